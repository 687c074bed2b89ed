// The commands that write, change and guard members.
import { basename } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import { type Card, startOf } from '../../jcl/diagnostic.js';
import { memberId, memberNamed } from '../library/sublibrary.js';
import { type Command, fail, memberPattern, type Word } from './command.js';
import { type CommandEntry, RC, type Session } from './session.js';

const SEQUENCE_COLUMNS = { source: [76, 80], other: [72, 80] };

const textOf = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');

function cardsUpTo(isEnd: (card: Card) => boolean, nextCard: () => Card | undefined, verb: Word, end: string): Card[] {
  const cards: Card[] = [];
  for (let card = nextCard(); card; card = nextCard()) {
    if (isEnd(card)) return cards;
    cards.push(card);
  }
  return fail(verb, `the cards of ${verb.text} never end: put ${end} after them`);
}

/** The member's cards are read even if the command is wrong, so that none is taken for a command or a statement. */
export function memberCards(command: Command, nextCard: () => Card | undefined): Card[] {
  const end = /[ ,]E(?:OD?)? *= *(\S\S)/i.exec(command.source.text)?.[1] ?? '/+';
  return cardsUpTo(({ text }) => text.startsWith(end), nextCard, command.verb, end);
}

const catalog: CommandEntry = {
  spelling: 'CAtalog',
  summary: 'Stores the cards that follow, up to `/+` or EOD=, as a member',
  keywords: ['Replace', 'Data', 'Eod'],
  prepare(command, nextCard) {
    const cards = memberCards(command, nextCard);
    const pattern = command.member();
    if (pattern.type === 'PHASE')
      fail(pattern, 'a phase is cataloged with its language as the type, as in NAME.TS, or with vse lib add');
    const member = memberNamed(pattern.text) ?? pattern;
    const [replace, hasData] = [command.isYes('REPLACE'), command.isYes('DATA')];
    return {
      run(session) {
        if (!session.mayStore(session.current, member, replace)) return;
        session.current.store(
          pattern.text,
          textOf(cards.map(({ text }) => text)),
          member.type === 'PROC' ? { hasData } : {},
        );
        session.print(
          `VB412I MEMBER ${memberId(member)} CATALOGED IN ${session.current.name}, ${cards.length} RECORDS`,
        );
      },
      foresee(inspection, { accessed }) {
        if (!accessed) fail(command.verb, 'put ACCESS SUBLIB=lib.sublib before CATALOG');
        inspection.provide({ kind: 'member', name: `${accessed}.${memberId(member)}` }, { cards, hasData });
      },
    };
  },
};

interface Edit {
  card: Card;
  verb: string;
  first: number;
  last: number;
  lines: string[];
}

function editsOf(cards: Card[]): Edit[] {
  const edits: Edit[] = [];
  for (const card of cards) {
    const [, verb, first, last = first] =
      /^\) ?(ADD|REP|DEL) +(\d+)(?:[, ]+(\d+)(?= |$))?/i.exec(card.text.slice(0, 72)) ?? [];
    const open = edits.at(-1);
    if (verb) edits.push({ card, verb: verb.toUpperCase(), first: Number(first), last: Number(last), lines: [] });
    else if (open && open.verb !== 'DEL' && !/^\) ?[A-Z]{3}\b/.test(card.text)) open.lines.push(card.text);
    else fail({ at: startOf(card) }, 'UPDATE takes )ADD n, )REP n[,m], )DEL n[,m] and )END');
  }
  return edits;
}

/** A member whose cards all have ascending sequence numbers is edited by those, and any other by line numbers. */
function sequenceNumbers(lines: string[], [from, to]: number[]): number[] | undefined {
  const numbers = lines.map((line) => (/^\d+$/.test(line.slice(from, to)) ? Number(line.slice(from, to)) : Number.NaN));
  return lines.length > 0 && numbers.every((number, index) => number > (numbers[index - 1] ?? -1))
    ? numbers
    : undefined;
}

function applyEdits(lines: string[], numbers: number[], edits: Edit[]): string[] {
  const edited: string[][] = [];
  let done = 0;
  for (const { card, verb, first, last, lines: added } of edits) {
    const [from, to] = [first, last].map((number) => numbers.indexOf(number));
    const isAtTop = verb === 'ADD' && first === 0;
    const kept = verb === 'ADD' ? from + 1 : from;
    if ((from < 0 && !isAtTop) || to < from || kept < done)
      fail({ at: startOf(card) }, 'the member has no such line after those that were edited already');
    edited.push(lines.slice(done, kept), added);
    done = to + 1;
  }
  return [...edited.flat(), ...lines.slice(done)];
}

const update: CommandEntry = {
  spelling: 'Update',
  summary: 'Edits a member by `)ADD`, `)REP` and `)DEL`, up to `)END`',
  keywords: ['SAve', 'SEquence', 'Column'],
  prepare(command, nextCard) {
    const edits = editsOf(cardsUpTo(({ text }) => /^\) ?END\b/i.test(text), nextCard, command.verb, ')END'));
    const columnWords = [...command.list('COLUMN'), ...command.words.splice(1)].filter(({ text }) => text !== ':');
    const pattern = command.member();
    const saved = command.value('SAVE') && memberPattern(command.value('SAVE') as Word);
    const [start, end] = columnWords.map((word) =>
      /^\d+$/.test(word.text) ? Number(word.text) : fail(word, 'write COLUMN=first:last'),
    );
    const columns = end ? [start - 1, end] : SEQUENCE_COLUMNS[pattern.type.length === 1 ? 'source' : 'other'];
    const step = command.value('SEQUENCE')?.text ?? '10';
    const run = (session: Session): void => {
      for (const member of session.matching(session.current, [pattern])) {
        if (session.isLocked(member) || (saved && !session.mayStore(session.current, saved, false))) return;
        const lines = session.lines(member);
        const numbers = sequenceNumbers(lines, columns);
        const [from, to] = columns;
        const renumber = (line: string, index: number): string =>
          line.padEnd(from).slice(0, from) +
          String((index + 1) * Number(step))
            .padStart(to - from, '0')
            .slice(from - to) +
          line.slice(to);
        const edited = applyEdits(lines, numbers ?? lines.map((_, index) => index + 1), edits);
        const attributes = member.sublibrary.attributes(member);
        if (saved) session.current.store(saved.text, textOf(lines), attributes);
        session.current.store(
          basename(member.path),
          textOf(numbers && Number(step) > 0 ? edited.map(renumber) : edited),
          attributes,
        );
      }
    };
    return { run };
  },
};

const lockIdOf = (command: Command): string =>
  (command.value('LOCKID') ?? fail(command.verb, `${command.verb.text} needs LOCKID=`)).text;

const lock: CommandEntry = {
  spelling: 'LOck',
  summary: "Guards a member against LIBR's changes",
  keywords: ['LOCKid'],
  prepare(command) {
    const [pattern, lockId] = [command.member(), lockIdOf(command)];
    const run = (session: Session): void => {
      for (const member of session.matching(session.current, [pattern])) {
        if (!session.isLocked(member))
          member.sublibrary.setAttributes(member, { ...member.sublibrary.attributes(member), lockId });
      }
    };
    return { run };
  },
};

const unlock: CommandEntry = {
  spelling: 'UNLock',
  summary: 'Frees members, or all in a library or sublibrary',
  keywords: ['LOCKid', 'Lib', 'Sublib'],
  prepare(command) {
    const [libraries, sublibraries] = [command.libraries(), command.sublibraries()];
    const patterns = libraries.length + sublibraries.length > 0 ? undefined : command.members();
    const wanted = patterns ? lockIdOf(command) : (command.value('LOCKID')?.text ?? '*');
    const run = (session: Session): void => {
      const whole = [
        ...libraries.flatMap(({ text }) => session.library(text)),
        ...sublibraries.map(({ text }) => session.sublibrary(text)),
      ];
      for (const member of patterns
        ? session.matching(session.current, patterns)
        : whole.flatMap((each) => each.members())) {
        const { lockId, ...rest } = member.sublibrary.attributes(member);
        const isOurs = wanted.endsWith('*') ? lockId?.startsWith(wanted.slice(0, -1)) : lockId === wanted;
        if (isOurs) member.sublibrary.setAttributes(member, rest);
        else if (patterns && lockId)
          throw new OperatingError(`VB402I MEMBER ${memberId(member)} IS LOCKED BY ${lockId}, NOT BY ${wanted}`);
        else if (patterns) session.report(RC.special, `VB413I MEMBER ${memberId(member)} IS NOT LOCKED`);
      }
    };
    return { run };
  },
};

export const MEMBER_COMMANDS = [catalog, update, lock, unlock];
