// BACKUP and RESTORE of libraries, sublibraries and members, on tape.

import { basename } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import type { TapeLabel } from '../environment.js';
import { ARCHIVE_REQUEST, ArchiveWriter, archiveItems } from '../files/archive.js';
import type { FileRequest } from '../files/file-request.js';
import { openTape } from '../files/open-tape.js';
import type { StepFile } from '../files/step-file.js';
import type { MemberAttributes } from '../library/sublibrary.js';
import { memberChunks, memberNamed } from '../library/sublibrary.js';
import { type Command, fail } from './command.js';
import type { CommandEntry } from './session.js';
import { matches, RC, type Session } from './session.js';

interface Heading {
  id?: string;
  sublibrary: string;
  /** Of a member. */
  fileName?: string;
  attributes?: MemberAttributes;
}

/** As library, sublibrary, name and type, each of which may end in `*`. */
type Pattern = string[];

function patternsOf(command: Command): { from: Pattern; to?: Pattern }[] {
  const words = [...command.list('LIB'), ...command.list('SUBLIB'), ...command.words];
  if (words.length === 0)
    fail(command.verb, `${command.verb.text} needs LIB=, SUBLIB=, or members as lib.sublib.name.type`);
  return words.flatMap(({ text }, index) =>
    text === ':' || words[index - 1]?.text === ':'
      ? []
      : { from: text.split('.'), to: words[index + 1]?.text === ':' ? words[index + 2]?.text.split('.') : undefined },
  );
}

const isAmong = (pattern: Pattern, parts: string[]): boolean =>
  pattern.every((part, place) => place < parts.length && matches(part, parts[place]));

function partsOf({ sublibrary, fileName }: Heading): string[] {
  const member = fileName && memberNamed(fileName);
  return [...sublibrary.split('.'), ...(member ? [member.name, member.type] : [])];
}

function tapeOpener(command: Command): (session: Session, request: FileRequest) => StepFile {
  const unit = (command.value('TAPE') ?? fail(command.verb, `${command.verb.text} needs TAPE=SYSnnn`)).text;
  const name = command.value('TAPELABEL')?.text;
  return ({ context }, request) => {
    const label = name === undefined ? undefined : context.label(name);
    if (name && label?.kind !== 'tape')
      throw new OperatingError(`4181I NO LABEL INFORMATION: FILE ${name} NOT FOUND among the TLBLs`);
    return context.files.add(openTape(context, name ?? unit, label as TapeLabel | undefined, { ...request, unit }));
  };
}

const backup: CommandEntry = {
  spelling: 'Backup',
  summary: 'Writes libraries, sublibraries or members on a tape, behind what the job has written there',
  keywords: ['Lib', 'Sublib', 'Tape', 'TAPELabel', 'ID', 'Restore', 'Header', 'INClude', 'RESETLock'],
  prepare(command) {
    const [patterns, open, id] = [patternsOf(command), tapeOpener(command), command.value('ID')?.text];
    const run = (session: Session): void => {
      const { libraries } = session;
      const all = libraries.names().flatMap((library) => libraries.sublibraries(library));
      const items = all.flatMap((sublibrary) =>
        [undefined, ...sublibrary.members()].map((member) => ({
          member,
          heading: {
            id,
            sublibrary: sublibrary.name,
            fileName: member && basename(member.path),
            attributes: member && sublibrary.attributes(member),
          },
        })),
      );
      const missing = patterns.find(({ from }) => !items.some(({ heading }) => isAmong(from, partsOf(heading))));
      if (missing) throw new OperatingError(`L042I ${missing.from.join('.')} NOT FOUND, so nothing is backed up`);
      const writer = new ArchiveWriter(
        open(session, { mode: 'output', ...ARCHIVE_REQUEST, rewind: false }),
        'libraries',
      );
      const chosen = items.filter(({ heading }) => patterns.some(({ from }) => isAmong(from, partsOf(heading))));
      for (const { member, heading } of chosen) {
        writer.heading(heading);
        for (const chunk of member ? memberChunks(member) : []) writer.record(chunk);
      }
      writer.close();
      session.print(`VB420I ${chosen.filter(({ member }) => member).length} MEMBERS BACKED UP`);
    };
    return { run: (session) => session.context.files.within(() => run(session)) };
  },
};

/** The whole of one backup, so that a damaged one restores nothing. */
function readBackup(file: StepFile): { heading: Heading; chunks: Buffer[] }[] {
  const items: { heading: Heading; chunks: Buffer[] }[] = [];
  for (const item of archiveItems<Heading>(file, 'libraries'))
    Buffer.isBuffer(item) ? items.at(-1)?.chunks.push(item) : items.push({ heading: item, chunks: [] });
  while (file.next());
  file.close();
  return items;
}

const restore: CommandEntry = {
  spelling: 'REStore',
  summary:
    'Brings back the next backup on a tape, or the one with ID=: all (`*`) or some, with `:target`. SCAN=YES only lists it',
  keywords: ['Lib', 'Sublib', 'Tape', 'TAPELabel', 'ID', 'Replace', 'SCan', 'LISt', 'DAte', 'TLock', 'RESETLock'],
  prepare(command) {
    const [onlyScans, replace, lists] = [command.isYes('SCAN'), command.isYes('REPLACE'), command.isYes('LIST')];
    const patterns =
      onlyScans && command.words.length + command.list('LIB').length + command.list('SUBLIB').length === 0
        ? [{ from: ['*'] }]
        : patternsOf(command);
    const [open, id = '*'] = [tapeOpener(command), command.value('ID')?.text];
    const run = (session: Session): void => {
      const next = (): ReturnType<typeof readBackup> =>
        readBackup(open(session, { mode: 'input', recordFormat: 'undefined', rewind: false }));
      let items = next();
      while (id !== '*' && items[0]?.heading.id !== id) items = next();
      for (const { from, to = [] } of patterns as ReturnType<typeof patternsOf>) {
        const chosen = items.filter(({ heading }) => isAmong(from, partsOf(heading)));
        if (chosen.length === 0) session.report(RC.failed, `L042I ${from.join('.')} NOT FOUND on the tape`);
        for (const { heading, chunks } of chosen) {
          const [library, sublibrary, name, type] = partsOf(heading).map((part, place) =>
            place > 1 || (to[place] ?? '=') === '=' ? part : to[place],
          );
          if (onlyScans || lists) session.print(`VB421I ${partsOf(heading).join('.')}`);
          const target = onlyScans ? undefined : session.libraries.define(`${library}.${sublibrary}`);
          if (target && heading.fileName && session.mayStore(target, { name, type }, replace))
            target.store(heading.fileName, Buffer.concat(chunks), { hasData: heading.attributes?.hasData });
        }
      }
    };
    return {
      run: (session) => session.context.files.within(() => run(session)),
      foresee(inspection) {
        for (const { from, to = from } of patterns as ReturnType<typeof patternsOf>)
          if (to.length > 1) inspection.provide({ kind: 'sublibrary', name: to.slice(0, 2).join('.') });
      },
    };
  },
};

export const BACKUP_COMMANDS = [backup, restore];
