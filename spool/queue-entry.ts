// A queue entry is two files in its queue's folder: ID.json, replaced whole at each change, and ID.data.
import type { Disposition } from '../jcl/jecl.js';

export const SPOOL_FORMAT = 1;
export const QUEUES = ['RDR', 'LST', 'PUN'] as const;
export type Queue = (typeof QUEUES)[number];

export const DEFAULTS = { class: 'A', priority: 3, disposition: 'D' } as const;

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
  pages?: number;
  copies?: number;
  form?: string;
}

export function idOf({ number, run, part }: EntryKey): string {
  return [String(number).padStart(5, '0'), run, part].filter((each) => each !== undefined).join('-');
}

export function keyFromId(queue: Queue, id: string): EntryKey {
  const [number, run, part] = id.split('-').map(Number);
  return { queue, number, run, part };
}

export function shownDisposition({ partition, isInterrupted, disposition }: QueueEntry): string {
  return partition ? '*' : isInterrupted ? 'X' : disposition;
}

export const isRunnable = (entry: QueueEntry): boolean => ['D', 'K'].includes(shownDisposition(entry));

/** By class; within one, what is running, then what can run in the order that it will, then what is held. */
export function inQueueOrder(a: QueueEntry, b: QueueEntry): number {
  const standing = (entry: QueueEntry): number => (entry.partition ? 0 : isRunnable(entry) ? 1 : 2);
  return (
    a.class.charCodeAt(0) - b.class.charCodeAt(0) ||
    standing(a) - standing(b) ||
    b.priority - a.priority ||
    a.queuedAtMs - b.queuedAtMs ||
    a.number - b.number ||
    (a.part ?? 0) - (b.part ?? 0)
  );
}
