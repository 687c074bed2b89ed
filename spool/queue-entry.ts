// A queue entry is two files in its queue's folder: ID.json, replaced whole at each change, and ID.data.

import type { Disposition } from '../jcl/jecl.js';
import type { OutputAttributes } from '../jcl/output-card.js';
import type { Schedule } from '../jcl/time-event.js';

export const SPOOL_FORMAT = 1;
export const QUEUES = ['RDR', 'LST', 'PUN'] as const;
export type Queue = (typeof QUEUES)[number];

export const DEFAULTS = { class: 'A', priority: 3, disposition: 'D', okRc: 4, systemId: 1 } as const;

export interface EntryKey {
  queue: Queue;
  number: number;
  /** Of output: which run of the job made it, and its place among that run's output in this queue. From 1. */
  run?: number;
  part?: number;
}

export interface QueueEntry extends EntryKey {
  format: number;
  name: string;
  class: string;
  priority: number;
  disposition: Disposition;
  /** Cut short by a failure, and held until someone alters its disposition. Shown as X. */
  isInterrupted?: boolean;
  /** A writer could not write it, and it is held likewise. Shown as Y. */
  hasFailedWriting?: boolean;
  /** The partition that is running the job, or writing the output. */
  partition?: string;
  /** Goes up with every change, which voids the entry's earlier tickets. */
  revision: number;
  queuedAtMs: number;
  /** Cards or lines. */
  records: number;
  user?: string;
  /** Of a job: how often it has been started, and where its first card came from. */
  runs?: number;
  origin?: { file: string; line: number };
  /** The one system that may run or print it. */
  systemId?: number;
  /** The system on which it is active. */
  activeOn?: number;
  schedule?: Schedule;
  /** The jobs that must succeed first. */
  after?: string[];
  /** What keeps a job of disposition D or K from running. Only the scheduler and the operator end it. */
  waitsFor?: 'time' | 'jobs';
  dueAtMs?: number;
  /** In minutes after midnight. */
  deadline?: number;
  /** The highest return code that is a success. */
  okRc?: number;
  maxLines?: number;
  maxSeconds?: number;
  /** The failed run that this one goes on from. */
  restart?: { number: number; step: number; night: string };
  /** What a client has given the job. */
  symbols?: Record<string, string>;
  /** Of a z/OS job's output. */
  dd?: OutputAttributes['dd'];
  pages?: number;
  copies?: number;
  form?: string;
  /** Of output that was cut into several entries. From 1. */
  segment?: number;
  separators?: number;
  formLines?: number;
  expiresAtMs?: number;
}

export function idOf({ number, run, part }: EntryKey): string {
  return [String(number).padStart(5, '0'), run, part].filter((each) => each !== undefined).join('-');
}

export function keyFromId(queue: Queue, id: string): EntryKey {
  const [number, run, part] = id.split('-').map(Number);
  return { queue, number, run, part };
}

export function shownDisposition({ partition, isInterrupted, hasFailedWriting, disposition }: QueueEntry): string {
  return partition ? '*' : isInterrupted ? 'X' : hasFailedWriting ? 'Y' : disposition;
}

export const isKept = ({ disposition }: QueueEntry): boolean => disposition === 'K' || disposition === 'L';

/** Neither held nor active, though it may wait for its time or for other jobs. */
export const isFree = (entry: QueueEntry): boolean => ['D', 'K'].includes(shownDisposition(entry));

export const isRunnable = (entry: QueueEntry): boolean => isFree(entry) && !entry.waitsFor;

/** By class; within one, what is running, then what can run in the order that it will, then what waits, then what is held. */
export function inQueueOrder(a: QueueEntry, b: QueueEntry): number {
  const standing = (entry: QueueEntry): number => (entry.partition ? 0 : isRunnable(entry) ? 1 : isFree(entry) ? 2 : 3);
  return (
    a.class.charCodeAt(0) - b.class.charCodeAt(0) ||
    standing(a) - standing(b) ||
    (standing(a) === 2 ? (a.dueAtMs ?? 0) - (b.dueAtMs ?? 0) : 0) ||
    b.priority - a.priority ||
    a.queuedAtMs - b.queuedAtMs ||
    a.number - b.number ||
    (a.part ?? 0) - (b.part ?? 0)
  );
}
