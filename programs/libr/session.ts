import fs from 'node:fs';
import { OperatingError } from '../../host/errors.js';
import type { Card } from '../../jcl/diagnostic.js';
import { textLines } from '../../records/text-lines.js';
import type { Libraries } from '../library/libraries.js';
import { type Member, memberId, type Sublibrary } from '../library/sublibrary.js';
import type { StepContext } from '../step-context.js';
import type { Inspection } from '../utility.js';
import type { Command, MemberPattern } from './command.js';

export const RC = { done: 0, special: 2, warning: 4, failed: 8, severe: 16 };

/** A command whose operands and cards have been read, and found good. */
export interface Prepared {
  run(session: Session): void;
  /** `accessed` is the sublibrary of the last ACCESS. */
  foresee?(inspection: Inspection, state: { accessed?: string }): void;
}

export interface CommandEntry {
  /** Its capitals are the shortest form. */
  spelling: string;
  summary: string;
  keywords: readonly string[];
  /** `nextCard` gives the cards that follow the command, whatever they hold. */
  prepare(command: Command, nextCard: () => Card | undefined): Prepared;
}

export function matches(pattern: string, name: string): boolean {
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

/** One run of the librarian. */
export class Session {
  readonly libraries: Libraries;
  accessed?: string;
  connected?: [from: string, to: string];
  /** Of the command in hand. */
  rc = RC.done;

  constructor(readonly context: StepContext) {
    this.libraries = context.libraries;
  }

  print(line: string): void {
    this.context.print(line);
  }

  /** Where a command's UNIT= sends its output. */
  printerFor(unit: string | undefined): (line: string) => void {
    return unit === 'SYSLOG' ? (line) => this.context.services.tell(line) : (line) => this.print(line);
  }

  report(rc: number, message: string): void {
    this.rc = Math.max(this.rc, rc);
    this.print(message);
  }

  sublibrary(name: string): Sublibrary {
    this.library(name.split('.')[0]);
    const sublibrary = this.libraries.find(name);
    if (!sublibrary) throw new OperatingError(`L042I SUBLIBRARY ${name} NOT FOUND: it does not exist`);
    return sublibrary;
  }

  library(name: string): Sublibrary[] {
    if (!this.libraries.has(name)) throw new OperatingError(`L252I LIBRARY ${name} NOT FOUND: it does not exist`);
    return this.libraries.sublibraries(name);
  }

  get current(): Sublibrary {
    if (!this.accessed)
      throw new OperatingError('VB401I NO SUBLIBRARY IS ACCESSED: put ACCESS SUBLIB=lib.sublib before this command');
    return this.sublibrary(this.accessed);
  }

  /** Warns of each pattern that nothing matches. */
  matching(sublibrary: Sublibrary, patterns: MemberPattern[]): Member[] {
    const members = sublibrary.members();
    return patterns.flatMap((pattern) => {
      const found = members.filter(({ name, type }) => matches(pattern.name, name) && matches(pattern.type, type));
      if (found.length === 0)
        this.report(RC.warning, `L082I MEMBER ${pattern.text} NOT FOUND IN SUBLIBRARY ${sublibrary.name}`);
      return found;
    });
  }

  /** Says so if it is. */
  isLocked(member: Member | undefined): boolean {
    const lockId = member?.sublibrary.attributes(member).lockId;
    if (member && lockId)
      this.report(
        RC.failed,
        `VB402I MEMBER ${memberId(member)} IN ${member.sublibrary.name} IS LOCKED BY ${lockId}: UNLOCK it first`,
      );
    return lockId !== undefined;
  }

  /** Whether a member may be stored under this name. Says why not. */
  mayStore(target: Sublibrary, member: { name: string; type: string }, replace: boolean): boolean {
    const existing = target.find(member.name, member.type);
    if (existing && !replace)
      this.report(
        RC.warning,
        `VB403I MEMBER ${memberId(member)} IS ALREADY IN ${target.name}, AND STAYS: give REPLACE=YES`,
      );
    return !existing || (replace && !this.isLocked(existing));
  }

  lines(member: Member): string[] {
    return [...textLines([fs.readFileSync(member.path)], { codePage: this.context.codePage })];
  }
}
