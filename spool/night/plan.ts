// What will run, when, and after what.

import type { Settings } from '../../host/settings.js';
import type { QueueEntry } from '../queue-entry.js';
import { isFree, shownDisposition } from '../queue-entry.js';
import type { Spool } from '../spool.js';
import { nightBeginsMs, nightOf } from './due-times.js';
import { predecessorsFirst } from './order.js';
import { ReaderView } from './reader-view.js';
import { afterItsTurn, nightOfJob, obstaclesOf } from './waiting.js';

export interface PlannedRun {
  name: string;
  number: number;
  class: string;
  /** ISO. The earliest that it can start: its own due time, or a predecessor's. */
  at: string;
  night: string;
  after: string[];
  state: 'running' | 'ready' | 'waiting' | 'blocked' | 'held';
  /** Why it is blocked or held, or what it waits for. */
  reason?: string;
}

/** Each entry as it will be at each of its turns. */
function* turnsOf(entry: QueueEntry, untilMs: number, nowMs: number, settings: Settings): Generator<QueueEntry> {
  if (entry.disposition === 'L' && !entry.isInterrupted) return;
  for (let turn = entry; (turn.dueAtMs ?? 0) < untilMs; ) {
    yield turn;
    if (turn.disposition !== 'K' || turn.isInterrupted) return;
    turn = afterItsTurn({ ...turn, partition: undefined }, nowMs, settings);
    if (!isFree(turn)) return;
  }
}

/** From now to the end of so many nights, the present one among them. `isServed` tells whether a partition takes a class. */
export function planOf(
  spool: Spool,
  entries: QueueEntry[],
  nights: number,
  isServed: (jobClass: string) => boolean,
): PlannedRun[] {
  const { nowMs } = spool;
  const settings = spool.home.settings();
  const view = ReaderView.of(spool, entries);
  const untilMs = nightBeginsMs(nightOf(nowMs, settings), settings, nights);
  const planned = new Map<string, PlannedRun[]>();
  const plan = (turn: QueueEntry): PlannedRun => {
    const { name, number, after = [] } = turn;
    const night = nightOfJob(turn, turn.queuedAtMs, settings);
    const run = {
      name,
      number,
      class: turn.class,
      at: new Date(Math.max(nowMs, turn.dueAtMs ?? 0)).toISOString(),
      night,
      after,
    };
    if (turn.partition) return { ...run, state: 'running' };
    if (!isFree(turn)) return { ...run, state: 'held', reason: `DISPOSITION ${shownDisposition(turn)}` };
    if (!isServed(turn.class)) return { ...run, state: 'blocked', reason: `NO PARTITION TAKES CLASS ${turn.class}` };
    if (!turn.waitsFor) return { ...run, state: 'ready' };
    const obstacles = obstaclesOf(turn, view, settings);
    for (const obstacle of obstacles) {
      const before = planned
        .get(obstacle.name)
        ?.find((each) => each.night === night || !turn.schedule || each.state === 'running');
      if (!before || before.state === 'held')
        return {
          ...run,
          state: 'blocked',
          reason: obstacle.isFailure || before ? obstacle.why : `${obstacle.name} IS NOT DUE THIS NIGHT`,
        };
      if (before.state === 'blocked') return { ...run, state: 'blocked', reason: `${obstacle.name} IS BLOCKED` };
      if (before.at > run.at) [run.at, run.night] = [before.at, turn.schedule ? night : before.night];
    }
    return { ...run, state: 'waiting' };
  };
  const runs = predecessorsFirst(entries).flatMap((entry) => {
    const own = [...turnsOf(entry, untilMs, nowMs, settings)].map(plan);
    const namesakes = planned.get(entry.name) ?? [];
    planned.set(entry.name, namesakes);
    for (const run of own) namesakes.push(run);
    return own;
  });
  return runs.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
}
