import type { StatementEntry } from '../interpreter.js';
import { ASSIGNMENT_STATEMENTS } from './assignments.js';
import { EXEC_STATEMENTS } from './exec.js';
import { FLOW_STATEMENTS } from './flow.js';
import { HARDWARE_STATEMENTS } from './hardware.js';
import { LABEL_STATEMENTS } from './labels.js';
import { CHAIN_STATEMENTS } from './library-chains.js';
import { LINKING_STATEMENTS } from './linking.js';
import { OPERATOR_STATEMENTS } from './operator.js';
import { OPTION_STATEMENTS } from './options.js';
import { TAPE_STATEMENTS } from './tapes.js';

/** Every statement of job control. It drives running, `vse check` and the support table alike. */
export const STATEMENTS: Record<string, StatementEntry> = {
  ...OPERATOR_STATEMENTS,
  ...EXEC_STATEMENTS,
  ...ASSIGNMENT_STATEMENTS,
  ...LABEL_STATEMENTS,
  ...OPTION_STATEMENTS,
  ...CHAIN_STATEMENTS,
  ...FLOW_STATEMENTS,
  ...LINKING_STATEMENTS,
  ...TAPE_STATEMENTS,
  ...HARDWARE_STATEMENTS,
};
