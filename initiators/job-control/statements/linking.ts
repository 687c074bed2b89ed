// The cards of the linkage editor, which job control collects on SYSLNK, and the programs that use them.

import type { Card } from '../../../jcl/diagnostic.js';
import { Operands } from '../../../jcl/operands.js';
import { isEndOfData, isJobControl } from '../../../jcl/source.js';
import type { LinkingJob } from '../../../programs/cobol/steps.js';
import type { Interpreter, StatementEntry, SystemProgram } from '../interpreter.js';

const ACTIONS = [
  'MAP',
  'NOMAP',
  'NOAUTO',
  'CANCEL',
  'SMAP',
  'CLEAR',
  'REL',
  'NOREL',
  'ERRLMT',
  'BG',
  'F1',
  'F2',
  'F3',
  'F4',
];

function linkCard(summary: string, check: (operands: Operands, control: Interpreter) => unknown): StatementEntry {
  return {
    summary,
    run(control, statement) {
      control.job.linkInput.push(` ${statement.verb} ${statement.operands.text.toUpperCase()}`);
      check(new Operands(statement), control);
    },
  };
}

/** With no name, an object deck follows. */
function include(operands: Operands, { stream, job }: Interpreter): void {
  if (operands.atMost(2).optional(0)?.name('a module name')) return;
  const data = stream.data();
  for (let card = data.peek(); card && !isJobControl(card) && !isEndOfData(card); card = data.peek())
    job.linkInput.push((data.next() as Card).text);
}

export const LINKING_STATEMENTS: Record<string, StatementEntry> = {
  PHASE: linkCard('Names the phase to link. Its origin has no effect', (operands) =>
    operands.required(0, 'a phase name').name('a phase name'),
  ),
  INCLUDE: linkCard('Links a module of the OBJ chain, or the deck that follows', include),
  ENTRY: linkCard('Names the entry point', (operands) => operands.atMost(1).optional(0)?.name('an entry point')),
  ACTION: linkCard("NOAUTO keeps called modules out. The linkage editor's other options have no effect", (operands) =>
    operands.onlyFlags(ACTIONS, 0),
  ),
  MODE: { summary: 'Sets the addressing mode of a phase', effect: 'none', run() {} },
};

function linkingJob(control: Interpreter): LinkingJob {
  const { job } = control;
  return {
    option: (name) => control.option(name),
    linkInput: job.linkInput,
    catalog: job.chains.PHASE?.catalog ?? control.state.partition.chains.PHASE?.catalog,
    onLinked(cards) {
      job.linked = cards;
    },
  };
}

const steps = (): Promise<typeof import('../../../programs/cobol/steps.js')> =>
  import('../../../programs/cobol/steps.js');

export const LINKING_PROGRAMS: Record<string, SystemProgram> = {
  IGYCRCTL: { summary: 'Compiles COBOL', of: async (control) => (await steps()).compiler(linkingJob(control), false) },
  FCOBOL: {
    summary: 'Compiles COBOL, with NOADV as the default',
    of: async (control) => (await steps()).compiler(linkingJob(control), true),
  },
  LNKEDT: {
    summary: 'Links modules into a phase, and under OPTION CATAL stores it',
    of: async (control) => (await steps()).linkageEditor(linkingJob(control)),
  },
};
