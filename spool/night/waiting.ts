// How a job begins to wait for its time and its predecessors, and what it still waits for.

import type { JobAccount } from '../accounts.js';
import type { QueueEntry } from '../queue-entry.js';
import { isFree, isKept } from '../queue-entry.js';
import type { NightSettings } from './due-times.js';
import { nextDueMs, nightOf, repeats } from './due-times.js';

/** The job waits for its first time after `afterMs`, then for its predecessors. With no time left, it is held. */
export function armed(entry: QueueEntry, afterMs: number, settings: NightSettings): QueueEntry {
  if (!entry.schedule) return { ...entry, dueAtMs: undefined, waitsFor: entry.after && 'jobs' };
  const dueAtMs = nextDueMs(entry.schedule, afterMs, settings);
  return dueAtMs === undefined ? held(entry) : { ...entry, dueAtMs, waitsFor: 'time' };
}

const held = (entry: QueueEntry): QueueEntry => ({
  ...entry,
  disposition: isKept(entry) ? 'L' : 'H',
  waitsFor: undefined,
  dueAtMs: undefined,
});

/** A job that has run, or has missed its time. */
export function afterItsTurn(entry: QueueEntry, nowMs: number, settings: NightSettings): QueueEntry {
  if (repeats(entry.schedule) && entry.disposition !== 'L')
    return armed(entry, Math.max(nowMs, entry.dueAtMs ?? 0), settings);
  return held({ ...entry, schedule: repeats(entry.schedule) ? entry.schedule : undefined });
}

/** The night that a job belongs to: that of its due time, or else of `timeMs`. */
export const nightOfJob = ({ restart, dueAtMs }: QueueEntry, timeMs: number, settings: NightSettings): string =>
  restart?.night ?? nightOf(dueAtMs ?? timeMs, settings);

/** What the reader queue and the accounts know of jobs, by name. */
export interface NightView {
  named(name: string): Iterable<QueueEntry>;
  /** The run that ended last, of those that belong to this night or a later one. */
  lastRun(
    name: string,
    night: string,
  ): Pick<JobAccount, 'night' | 'succeeded' | 'status' | 'rc' | 'number'> | undefined;
}

export interface Obstacle {
  name: string;
  /** For the operator. */
  why: string;
  /** Only the operator can remove it. */
  isFailure?: boolean;
  /** The predecessor has gone on to this later night, so the job has missed its own. */
  laterNight?: string;
}

function obstacleOf(entry: QueueEntry, name: string, view: NightView, settings: NightSettings): Obstacle | undefined {
  const night = nightOfJob(entry, entry.queuedAtMs, settings);
  const last = view.lastRun(name, night);
  if (last && last.night > night && repeats(entry.schedule))
    return { name, why: `${name} HAS RUN FOR A LATER NIGHT`, laterNight: last.night };
  // A job that is due again and again in a night holds up only those that are due after it.
  const isAhead = ({ dueAtMs = 0, schedule }: QueueEntry): boolean =>
    schedule?.repeat && last ? dueAtMs <= (entry.dueAtMs ?? entry.queuedAtMs) : nightOf(dueAtMs, settings) <= night;
  for (const other of view.named(name)) {
    if (other.isInterrupted && (!last || last.number <= other.number))
      return { name, why: `${name} WAS INTERRUPTED`, isFailure: true };
    if (other.partition) return { name, why: `${name} IS RUNNING` };
    if (isFree(other) && isAhead(other)) return { name, why: `${name} HAS YET TO RUN` };
    if (other.disposition === 'H' && other.number > (last?.number ?? 0)) return { name, why: `${name} IS HELD` };
  }
  if (!last) return { name, why: `${name} HAS NOT RUN THIS NIGHT` };
  const how = last.status === 'ended' ? `ENDED WITH RETURN CODE ${last.rc}` : `WAS ${last.status.toUpperCase()}`;
  return last.succeeded ? undefined : { name, why: `${name} FAILED: IT ${how}`, isFailure: true };
}

export const obstaclesOf = (entry: QueueEntry, view: NightView, settings: NightSettings): Obstacle[] =>
  entry.after?.flatMap((name) => obstacleOf(entry, name, view, settings) ?? []) ?? [];

/** The first DEADLINE after the job was due, or queued. */
export function lateAtMs({ deadline, dueAtMs, queuedAtMs }: QueueEntry): number | undefined {
  return deadline === undefined ? undefined : nextDueMs({ time: deadline }, dueAtMs ?? queuedAtMs, {});
}
