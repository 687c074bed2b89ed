// COPY, MOVE and COMPARE, on libraries, sublibraries or members.
import fs from 'node:fs';
import { basename, extname } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import { isModule, type Member, memberId, type Sublibrary } from '../library/sublibrary.js';
import { type Command, libraryName, pairsOf, sublibraryName } from './command.js';
import { type CommandEntry, type Prepared, RC, type Session } from './session.js';

/** A module keeps its extension, since that says how to load it. */
export function fileNameFor(member: Member, target: { name: string; type: string }): string {
  return isModule(member) && target.type === 'PHASE' ? target.name + extname(member.path) : memberId(target);
}

export function transfer(member: Member, target: Sublibrary, fileName: string, isMove: boolean): void {
  target.store(fileName, fs.readFileSync(member.path), { hasData: member.sublibrary.attributes(member).hasData });
  if (isMove) member.sublibrary.remove(member);
}

interface Operation {
  sublibraries(session: Session, from: Sublibrary, to: string): void;
  member(session: Session, member: Member, to: Sublibrary): void;
  createsTarget: boolean;
}

function prepareOn(command: Command, operation: Operation): Prepared {
  if (command.list('LIB').length > 0) {
    const pairs = pairsOf(command.list('LIB'), command.verb).map((pair) => pair.map(libraryName));
    const each = (session: Session, from: string, to: string): unknown =>
      session.library(from).map((sublibrary) =>
        operation.sublibraries(
          session,
          sublibrary,
          sublibrary.name.replace(/^[^.]+/, () => to),
        ),
      );
    return { run: (session) => pairs.map(([from, to]) => each(session, from.text, to.text)) };
  }
  if (command.list('SUBLIB').length > 0) {
    const pairs = pairsOf(command.list('SUBLIB'), command.verb).map((pair) => pair.map(sublibraryName));
    return {
      run: (session) =>
        pairs.map(([from, to]) => operation.sublibraries(session, session.sublibrary(from.text), to.text)),
      foresee(inspection) {
        for (const [from, to] of pairs) {
          if (operation.createsTarget) inspection.provide({ kind: 'sublibrary', name: to.text });
          for (const { text, at } of [from, to]) inspection.need({ kind: 'sublibrary', name: text }, at);
        }
      },
    };
  }
  const patterns = command.members();
  return {
    run(session) {
      if (!session.connected)
        throw new OperatingError(
          'VB408I NO SUBLIBRARIES ARE CONNECTED: put CONNECT SUBLIB=from:to before this command',
        );
      const [from, to] = session.connected.map((name) => session.sublibrary(name));
      for (const member of session.matching(from, patterns)) operation.member(session, member, to);
    },
  };
}

function copying(spelling: string, summary: string, isMove: boolean): CommandEntry {
  const done = isMove ? 'MOVED' : 'COPIED';
  const prepare = (command: Command): Prepared => {
    const [replace, lists] = [command.isYes('REPLACE'), command.isYes('LIST')];
    const keepsDate = command.choice('DATE', ['New', 'Old']) === 'OLD';
    const member = (session: Session, source: Member, to: Sublibrary): void => {
      if (source.sublibrary.name === to.name) throw new OperatingError(`VB409I ${to.name} IS BOTH SOURCE AND TARGET`);
      if (!session.mayStore(to, source, replace) || (isMove && session.isLocked(source))) return;
      const { atime, mtime } = fs.statSync(source.path);
      transfer(source, to, basename(source.path), isMove);
      if (keepsDate) fs.utimesSync((to.find(source.name, source.type) as Member).path, atime, mtime);
      if (lists) session.print(`VB410I MEMBER ${memberId(source)} ${done} TO ${to.name}`);
    };
    const sublibraries = (session: Session, from: Sublibrary, name: string): void => {
      if (from.name === name) throw new OperatingError(`VB409I ${name} IS BOTH SOURCE AND TARGET`);
      const existing = session.libraries.find(name)?.members() ?? [];
      if (existing.length > 0 && !replace) {
        session.report(RC.warning, `VB406I ${name} ALREADY HAS MEMBERS, AND STAYS AS IT IS: give REPLACE=YES`);
        return;
      }
      if (existing.some((each) => session.isLocked(each))) return;
      const to = session.libraries.define(name);
      const stale = existing.filter((each) => !from.find(each.name, each.type));
      for (const source of from.members()) member(session, source, to);
      for (const each of stale) to.remove(each);
    };
    return prepareOn(command, { member, sublibraries, createsTarget: true });
  };
  return { spelling, summary, keywords: ['Lib', 'Sublib', 'Replace', 'LISt', 'DAte', 'TLock'], prepare };
}

const compare: CommandEntry = {
  spelling: 'COMpare',
  summary:
    'Finds members that the target lacks, or with DATA=MEMBER those that differ. Gives return code 2 if there are any',
  keywords: ['Lib', 'Sublib', 'Data', 'Punch'],
  prepare(command) {
    const readsContents = command.choice('DATA', ['Directory', 'Member']) === 'MEMBER';
    const punches = command.isYes('PUNCH');
    const member = (session: Session, source: Member, to: Sublibrary | undefined, toName = to?.name): void => {
      const twin = to?.find(source.name, source.type);
      const text = (each: Member): string =>
        session
          .lines(each)
          .map((line) => line.trimEnd())
          .join('\n');
      if (twin && (!readsContents || text(source) === text(twin))) return;
      session.report(RC.special, `VB411I MEMBER ${memberId(source)} ${twin ? 'DIFFERS' : 'IS NOT'} IN ${toName}`);
      if (punches) session.context.punch(` COPY ${memberId(source)} REPLACE=YES`);
    };
    const sublibraries = (session: Session, from: Sublibrary, name: string): void => {
      const to = command.list('LIB').length > 0 ? session.libraries.find(name) : session.sublibrary(name);
      for (const source of from.members()) member(session, source, to, name);
    };
    return prepareOn(command, { member, sublibraries, createsTarget: false });
  },
};

export const TRANSFER_COMMANDS = [
  copying('COPy', 'Copies libraries, sublibraries or members', false),
  copying('Move', 'Copies, and deletes the source members', true),
  compare,
];
