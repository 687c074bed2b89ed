// Statements for tapes and the linkage editor, which are checked; and those with no meaning here, or none yet.

import { CardError } from '../../../jcl/diagnostic.js';
import { addressOf, Operands } from '../../../jcl/operands.js';
import type { Statement } from '../../../jcl/statement.js';
import type { Interpreter, StatementEntry } from '../interpreter.js';
import { unitOf } from './assignments.js';
import { refuse } from './exec.js';

const TAPE_OPERATIONS = ['FSF', 'BSF', 'FSR', 'BSR', 'REW', 'RUN', 'WTM', 'ERG', 'DSE'];
const NO_TAPES = 'there are no tapes';
const NO_LINKER = 'there is no linkage editor';

function checked(
  summary: string,
  why: string,
  check: (statement: Statement, control: Interpreter) => void,
): StatementEntry {
  const run = (control: Interpreter, statement: Statement): void => {
    check(statement, control);
    control.hasNoEffect(statement, why);
  };
  return { summary, effect: 'later', run };
}

const accepted = (summary: string): StatementEntry => ({ summary, effect: 'none', run() {} });

const refused = (summary: string, advice: string): StatementEntry => ({
  summary,
  effect: 'refused',
  run: (_, statement) => refuse(statement, statement.verb, advice),
});

function checkMtc(statement: Statement): void {
  const operands = new Operands(statement, []).atMost(3);
  operands.required(0, 'an operation, such as REW').oneOf(TAPE_OPERATIONS);
  const drive = operands.required(1, 'a unit or an address');
  (drive.text.startsWith('SYS') ? unitOf : addressOf)(drive);
  operands.optional(2)?.number('the count', 1, 9999);
}

function checkVtape(statement: Statement): void {
  const operands = new Operands(statement, ['UNIT', 'LOC', 'FILE']);
  const action = operands.required(0, 'START, STOP or QUERY').oneOf(['START', 'STOP', 'QUERY']);
  operands.onlyFlags(['READ', 'WRITE', 'SCRATCH'], 1);
  const missing = { START: ['UNIT', 'LOC', 'FILE'], STOP: ['UNIT'], QUERY: [] }[action].find(
    (keyword) => operands.every(keyword).length === 0,
  );
  if (missing) throw new CardError(`VTAPE ${action} needs ${missing}=`, statement.at);
  for (const unit of operands.every('UNIT')) addressOf(unit);
  for (const file of operands.every('FILE')) file.string('FILE', 100);
}

function checkInclude(statement: Statement, control: Interpreter): void {
  const module = new Operands(statement, []).atMost(2).optional(0);
  module?.name('a module name');
  // With no name, an object deck follows.
  if (!module) control.skipData();
}

export const HARDWARE_STATEMENTS: Record<string, StatementEntry> = {
  MTC: checked('Moves a tape', NO_TAPES, checkMtc),
  VTAPE: checked('Mounts a virtual tape', NO_TAPES, checkVtape),
  PHASE: checked('Names the phase to link', NO_LINKER, (statement) =>
    new Operands(statement).required(0, 'a phase name').name('a phase name'),
  ),
  INCLUDE: checked('Names a module to link', NO_LINKER, checkInclude),
  ENTRY: checked('Names the entry point', NO_LINKER, (statement) =>
    new Operands(statement, []).atMost(1).optional(0)?.name('an entry point'),
  ),
  ACTION: checked('Sets options of the linkage editor', NO_LINKER, (statement) =>
    new Operands(statement, []).onlyFlags(
      ['MAP', 'NOMAP', 'NOAUTO', 'CANCEL', 'SMAP', 'CLEAR', 'REL', 'NOREL', 'ERRLMT', 'BG', 'F1', 'F2', 'F3', 'F4'],
      0,
    ),
  ),
  MODE: checked('Sets the addressing mode of a phase', NO_LINKER, (statement) => new Operands(statement)),
  ALLOC: accepted('Sizes partitions'),
  SIZE: accepted("Sizes a partition's program area"),
  NPGR: accepted('Shares out logical units'),
  SETPFIX: accepted('Limits fixed pages'),
  LBLTYP: accepted('Reserves space for labels'),
  SYSDEF: accepted('Sizes data spaces'),
  DVCDN: accepted('Takes a device offline'),
  DVCUP: accepted('Brings a device online'),
  LUCB: accepted("Loads a printer's character set"),
  UCS: accepted("Loads a printer's character set"),
  SETPRT: accepted('Sets up a 3800 printer'),
  ZONE: accepted("Sets the time zone. The host's is used"),
  VDISK: refused('Makes a disk in memory', 'put work files in the pool'),
  RSTRT: refused('Restarts from a checkpoint', 'run the job again from its last commit'),
  VOL: refused('A label card of DOS/360', 'use DLBL or TLBL'),
  DLAB: refused('A label card of DOS/360', 'use DLBL'),
  XTENT: refused('A label card of DOS/360', 'use EXTENT'),
  TPLAB: refused('A label card of DOS/360', 'use TLBL'),
};
