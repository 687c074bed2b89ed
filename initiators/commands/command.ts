import type { Operand } from '../../jcl/operands.js';
import type { Statement } from '../../jcl/statement.js';
import type { CalendarRules } from '../../jcl/time-event.js';
import type { Spool } from '../../spool/spool.js';
import { EVERY_PARTITION } from '../system/partitions.js';
import type { StateStore, SystemState } from '../system/state.js';
export interface CommandContext {
  spool: Spool;
  state: StateStore;
  /** Of a command that a job gives, which then has that job's tape drives. */
  run?: string;
}

export interface CommandResult {
  lines: string[];
  /** It found nothing to act on. */
  isIdle?: boolean;
}

export type CommandAction = (context: CommandContext) => CommandResult;

export interface OperatorCommand {
  short?: string;
  summary: string;
  /** Refuses a wrong command, and does nothing yet. */
  parse(statement: Statement, rules: CalendarRules): CommandAction;
}

export const OK: CommandResult = { lines: ['1R88I OK'] };

export function processed(verb: string, count: number): CommandResult {
  if (count === 0) return { lines: [`1R88I NOTHING TO DO FOR ${verb}`], isIdle: true };
  return { lines: [`1R88I OK: ${count} ${count === 1 ? 'ENTRY' : 'ENTRIES'} PROCESSED BY ${verb}`] };
}

export const changingState =
  (work: (state: SystemState) => void): CommandAction =>
  ({ state }) => {
    state.change(work);
    return OK;
  };

export const partitionOf = (operand: Operand): string =>
  EVERY_PARTITION.includes(operand.text)
    ? operand.text
    : operand.fail(`${operand.raw} is no partition: name one such as BG, F2 or C1`);
