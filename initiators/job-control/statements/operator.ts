// The statements that begin a job, or speak to the operator and POWER.

import { CardError } from '../../../jcl/diagnostic.js';
import { addressOf, Operands } from '../../../jcl/operands.js';
import { readCommand, type Statement } from '../../../jcl/statement.js';
import type { CalendarRules } from '../../../jcl/time-event.js';
import type { ParsedCommand } from '../../commands/table.js';
import { OPERATOR_COMMANDS, parseCommand } from '../../commands/table.js';
import type { StatementEntry } from '../interpreter.js';

const JOB_NAME = /^[A-Z0-9@#$/._-]{1,8}$/;

/** The command that stands as the operands of PWR. */
function powerCommand({ operands, at }: Statement, rules: CalendarRules): ParsedCommand {
  const inner = readCommand(operands.text, operands.positionAt(0));
  if (!['PRELEASE', 'PHOLD', 'R', 'H'].includes(inner.verb))
    throw new CardError('PWR takes PRELEASE or PHOLD: DTRIATTN issues any command', inner.verb ? inner.at : at);
  const command = parseCommand(inner, rules);
  const selector = new Operands(inner).required(1, 'a job name');
  if (selector.text === 'ALL' || selector.text.length === 1)
    selector.fail('PWR selects by job name, not by class or ALL');
  return command;
}

const asCommand = (verb: string): StatementEntry => ({
  summary: OPERATOR_COMMANDS[verb].summary,
  run: (control, statement) => control.command(parseCommand(statement, control.calendarRules)),
});

export const OPERATOR_STATEMENTS: Record<string, StatementEntry> = {
  JOB: {
    summary: 'Begins a job, and ends one that had no `/&`',
    isText: true,
    run(control, { operands, cards }) {
      const name = operands.text.toUpperCase();
      control.beginJob(name.slice(0, 8) || 'NO NAME', cards[0]);
      if (JOB_NAME.test(name)) return;
      throw new CardError(
        name ? `${name} is no job name: use 1 to 8 letters or digits` : 'JOB needs a name',
        operands.positionAt(0),
      );
    },
  },
  PAUSE: {
    summary: 'Waits for the operator, who may enter statements. Without `//`, it waits when the next step ends',
    isText: true,
    run(control, { operands, isCommand }) {
      if (isCommand) control.job.pendingPause = operands.text;
      else control.pause(operands.text);
    },
  },
  CANCEL: { summary: 'Cancels the job', run: (control) => control.cancel('CANCEL COMMAND') },
  PWR: {
    summary: 'Passes PRELEASE or PHOLD to POWER',
    run: (control, statement) => control.command(powerCommand(statement, control.calendarRules)),
  },
  PRTY: asCommand('PRTY'),
  MSECS: asCommand('MSECS'),
  MAP: asCommand('MAP'),
  VOLUME: asCommand('VOLUME'),
  LFCB: {
    summary: 'Loads a printer with forms from the settings, for all output that begins later',
    run(control, statement) {
      const operands = new Operands(statement, ['FORMS', 'LPI']);
      const [address, fcb] = [
        addressOf(operands.required(0, "a printer's address")),
        operands.required(1, 'an FCB name'),
      ];
      const name = fcb.name('an FCB name');
      control.formsOf(fcb);
      control.state.change(({ fcbs }) => Object.assign(fcbs, { [address]: name }));
    },
  },
  ID: {
    summary: 'USER and PWD are accepted, and the password is never shown. There is no access control',
    effect: 'none',
    run(_, statement) {
      const operands = new Operands(statement, ['USER', 'PWD']).atMost(0);
      (operands.keyword('USER') ?? operands.required(0, 'USER=')).name('a user');
    },
  },
};
