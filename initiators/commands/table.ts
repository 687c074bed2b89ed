import { OperatingError } from '../../host/errors.js';
import { CardError, didYouMean, maskPasswords, startOf } from '../../jcl/diagnostic.js';
import type { Statement } from '../../jcl/statement.js';
import { readCommand } from '../../jcl/statement.js';
import type { CalendarRules } from '../../jcl/time-event.js';
import { tellOperator } from '../../spool/console-log.js';
import type { Spool } from '../../spool/spool.js';
import { calendarRules, storedState } from '../system/state.js';
import { PACCOUNT } from './account-command.js';
import type { CommandAction, CommandResult, OperatorCommand } from './command.js';
import { MEDIA_COMMANDS } from './media-commands.js';
import { PRIORITY_COMMANDS } from './priority-commands.js';
import { QUEUE_COMMANDS } from './queue-commands.js';
import { parseReply, RUNNING_JOB_COMMANDS } from './running-job-commands.js';
import { TASK_COMMANDS } from './task-commands.js';
/** Every operator command. It drives the console, `vse command`, decks and the support table alike. */
export const OPERATOR_COMMANDS: Record<string, OperatorCommand> = {
  ...QUEUE_COMMANDS,
  ...RUNNING_JOB_COMMANDS,
  ...TASK_COMMANDS,
  ...PRIORITY_COMMANDS,
  ...MEDIA_COMMANDS,
  PACCOUNT,
};

export interface ParsedCommand {
  name: string;
  statement: Statement;
  run: CommandAction;
}

export function parseCommand(statement: Statement, rules: CalendarRules): ParsedCommand {
  const { verb, at } = statement;
  if (/^\d+$/.test(verb)) return { name: 'the reply', statement, run: parseReply(statement) };
  const found = Object.entries(OPERATOR_COMMANDS).find(([long, { short }]) => verb === long || verb === short);
  if (found) return { name: found[0], statement, run: found[1].parse(statement, rules) };
  const names = Object.keys(OPERATOR_COMMANDS);
  const message = `the command ${verb} is not supported${didYouMean(verb, names, `use ${names.join(', ')}`)}`;
  throw new CardError(message, at, new OperatingError(message, { kind: 'feature', name: `the command ${verb}` }));
}

/** A command as an operator types it. It goes on the console's log with its answer. */
export function issueCommand(spool: Spool, text: string): CommandResult {
  const { home } = spool;
  const statement = readCommand(text, startOf({ text, file: 'the command', line: 1 }));
  const { run } = parseCommand(statement, calendarRules(home));
  tellOperator(home, maskPasswords(text), 'AR 0015');
  const result = run({ spool, state: storedState(home) });
  if (result.lines.length > 0) tellOperator(home, result.lines);
  return result;
}
