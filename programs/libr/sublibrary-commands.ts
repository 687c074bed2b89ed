// The commands that choose, make and remove libraries and sublibraries.
import { OperatingError } from '../../host/errors.js';
import { SYSTEM_SUBLIBRARY } from '../library/libraries.js';
import { memberId, type Sublibrary } from '../library/sublibrary.js';
import type { Inspection } from '../utility.js';
import { type Command, fail, memberPattern, pairsOf, sublibraryName, type Word } from './command.js';
import { type CommandEntry, matches, RC, type Session } from './session.js';
import { fileNameFor, transfer } from './transfer-commands.js';

const needSublibrary = (inspection: Inspection, { text, at }: Word): void =>
  inspection.need({ kind: 'sublibrary', name: text }, at);

function objectsOf(command: Command): { libraries: Word[]; sublibraries: Word[] } {
  const [libraries, sublibraries] = [command.libraries(), command.sublibraries()];
  if (libraries.length + sublibraries.length === 0) fail(command.verb, `${command.verb.text} needs LIB= or SUBLIB=`);
  if (command.words.length > 0)
    fail(command.words[0], `${command.words[0].text} is out of place: is its keyword missing?`);
  return { libraries, sublibraries };
}

/** Whether these may be emptied or removed. Says why not. */
function mayRemove(session: Session, sublibraries: Sublibrary[]): boolean {
  if (sublibraries.some(({ name }) => name === SYSTEM_SUBLIBRARY))
    throw new OperatingError(`VB404I ${SYSTEM_SUBLIBRARY} IS THE SYSTEM'S, AND STAYS`);
  return !sublibraries.some((sublibrary) => sublibrary.members().some((member) => session.isLocked(member)));
}

const access: CommandEntry = {
  spelling: 'Access',
  summary: 'Chooses the sublibrary for member commands',
  keywords: ['Sublib'],
  prepare(command) {
    const word = command.value('SUBLIB') ?? command.words[0] ?? fail(command.verb, 'ACCESS needs SUBLIB=lib.sublib');
    if (word.text === '?')
      return { run: (session) => session.print(`VB405I ACCESSED SUBLIBRARY IS ${session.accessed ?? 'NONE'}`) };
    const { text } = sublibraryName(word);
    return {
      run(session) {
        // After a failure, later commands must not act on the sublibrary before.
        session.accessed = undefined;
        session.accessed = session.sublibrary(text).name;
      },
      foresee(inspection, state) {
        needSublibrary(inspection, word);
        state.accessed = text;
      },
    };
  },
};

const connect: CommandEntry = {
  spelling: 'CONnect',
  summary: 'Chooses the two sublibraries for member COPY, MOVE and COMPARE',
  keywords: ['Sublib'],
  prepare(command) {
    if (command.words[0]?.text === '?')
      return {
        run: (session) =>
          session.print(`VB405I CONNECTED SUBLIBRARIES ARE ${session.connected?.join(' : ') ?? 'NONE'}`),
      };
    const [from, to] = pairsOf(command.list('SUBLIB'), command.verb)[0].map(sublibraryName);
    return {
      run(session) {
        session.connected = undefined;
        session.connected = [session.sublibrary(from.text).name, session.sublibrary(to.text).name];
      },
      foresee: (inspection) => [from, to].map((word) => needSublibrary(inspection, word)),
    };
  },
};

const define: CommandEntry = {
  spelling: 'DEFine',
  summary: 'Makes libraries or sublibraries. With REPLACE=YES it empties one that exists',
  keywords: ['Lib', 'Sublib', 'Replace', 'REUse', 'EXtents'],
  prepare(command) {
    const { libraries, sublibraries } = objectsOf(command);
    const replace = command.isYes('REPLACE');
    const isInTheWay = (session: Session, name: string): boolean => {
      if (!replace)
        session.report(RC.warning, `VB406I ${name} ALREADY EXISTS, AND STAYS AS IT IS: REPLACE=YES would empty it`);
      return !replace;
    };
    return {
      run(session) {
        for (const { text } of libraries) {
          if (session.libraries.has(text) && (isInTheWay(session, text) || !mayRemove(session, session.library(text))))
            continue;
          session.libraries.deleteLibrary(text);
          session.libraries.defineLibrary(text);
        }
        for (const { text } of sublibraries) {
          const existing = session.libraries.find(text);
          if (existing && (isInTheWay(session, text) || !mayRemove(session, [existing]))) continue;
          existing?.delete();
          session.libraries.define(text);
        }
      },
      foresee: (inspection) => sublibraries.map(({ text }) => inspection.provide({ kind: 'sublibrary', name: text })),
    };
  },
};

function deleteObjects(session: Session, { libraries, sublibraries }: ReturnType<typeof objectsOf>): void {
  for (const { text } of libraries) {
    if (!session.libraries.has(text)) session.report(RC.warning, `L252I LIBRARY ${text} NOT FOUND: it does not exist`);
    else if (mayRemove(session, session.library(text))) session.libraries.deleteLibrary(text);
  }
  for (const { text } of sublibraries) {
    const sublibrary = session.libraries.find(text);
    if (!sublibrary) session.report(RC.warning, `L042I SUBLIBRARY ${text} NOT FOUND: it does not exist`);
    else if (mayRemove(session, [sublibrary])) sublibrary.delete();
  }
}

const remove: CommandEntry = {
  spelling: 'DELete',
  summary: 'Removes libraries, sublibraries or members',
  keywords: ['Lib', 'Sublib'],
  prepare(command) {
    if (command.words.length === 0) {
      const objects = objectsOf(command);
      return { run: (session) => deleteObjects(session, objects) };
    }
    const patterns = command.members();
    return {
      run(session) {
        for (const member of session.matching(session.current, patterns)) {
          if (session.isLocked(member)) continue;
          member.sublibrary.remove(member);
          session.print(`VB407I MEMBER ${memberId(member)} DELETED`);
        }
      },
    };
  },
};

function renameSublibrary(session: Session, from: Word, to: Word): void {
  const sublibrary = session.sublibrary(from.text);
  if (session.libraries.find(to.text)) session.report(RC.failed, `VB406I ${to.text} ALREADY EXISTS`);
  else if (mayRemove(session, [sublibrary])) session.libraries.rename(sublibrary, to.text);
}

/** A `*` in the new name keeps what the `*` of the old one matched. */
const renamed = (name: string, from: string, to: string): string =>
  to.endsWith('*') ? to.slice(0, -1) + name.slice(from.endsWith('*') && matches(from, name) ? from.length - 1 : 0) : to;

const rename: CommandEntry = {
  spelling: 'REName',
  summary: 'Renames sublibraries or members',
  keywords: ['Sublib'],
  prepare(command) {
    if (command.words.length === 0) {
      const pairs = pairsOf(command.list('SUBLIB'), command.verb).map((pair) => pair.map(sublibraryName));
      return {
        run: (session) => pairs.map(([from, to]) => renameSublibrary(session, from, to)),
        foresee: (inspection) => pairs.map(([, to]) => inspection.provide({ kind: 'sublibrary', name: to.text })),
      };
    }
    const pairs = pairsOf(command.words, command.verb).map((pair) => pair.map(memberPattern));
    return {
      run(session) {
        const { current } = session;
        for (const [from, to] of pairs) {
          for (const member of session.matching(current, [from])) {
            const target = {
              name: renamed(member.name, from.name, to.name),
              type: renamed(member.type, from.type, to.type),
            };
            if (current.find(target.name, target.type))
              session.report(RC.failed, `VB403I MEMBER ${memberId(target)} IS ALREADY IN ${current.name}`);
            else if (!session.isLocked(member)) transfer(member, current, fileNameFor(member, target), true);
          }
        }
      },
    };
  },
};

/** They tune or verify the blocks of a real library. Only the names are checked. */
function withoutEffect(spelling: string, keywords: string[]): CommandEntry {
  return {
    spelling,
    summary: 'Accepted, with no effect on a folder',
    keywords: ['Lib', 'Sublib', ...keywords],
    prepare(command) {
      const [libraries, sublibraries] = [command.libraries(), command.sublibraries()];
      return {
        run(session) {
          for (const { text } of libraries) session.library(text);
          for (const { text } of sublibraries) session.sublibrary(text);
        },
      };
    },
  };
}

export const SUBLIBRARY_COMMANDS = [
  access,
  connect,
  define,
  remove,
  rename,
  withoutEffect('CHange', ['REUse']),
  withoutEffect('RELease', ['SPace']),
  withoutEffect('Test', ['Area', 'Repair', 'Trace', 'Unit']),
];
