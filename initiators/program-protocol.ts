// What a partition and a program's process say to each other: lines of JSON, over descriptor 3.
import type { Card } from '../jcl/diagnostic.js';
import type { StepEnvironment, StepOutcome } from '../programs/environment.js';

export const CHANNEL_FD = 3;

/** The partition's first line. */
export interface StepOrder {
  environment: StepEnvironment;
  kind: 'phase' | 'utility';
  name: string;
}

export interface StepReport {
  outcome: StepOutcome;
  cpuMs: number;
  io: number;
}

/** `cards`, `ask` and `commit` wait for a reply. */
export type ProgramMessage =
  | ['print', address: string, line: string]
  | ['punch', address: string, card: string]
  | ['log', line: string]
  | ['tell', line: string]
  | ['cards']
  | ['ask', question: string]
  | ['commit', fileId: string]
  | ['end', report: StepReport, unreadCards: number];

/** No cards means the end of the job. */
export interface Reply {
  cards?: Card[];
  answer?: string;
  cancel?: string;
}
