import { formatTime } from '../../host/clock.js';
import type { Settings } from '../../host/settings.js';
import { jobTitle, tellOperator } from '../console-log.js';
import { notifyOnce } from '../notify.js';
import type { QueueEntry } from '../queue-entry.js';
import type { Spool } from '../spool.js';
import { nextDueMs, nightBeginsMs } from './due-times.js';
import type { ReaderView } from './reader-view.js';
import { afterItsTurn, armed, lateAtMs, obstaclesOf } from './waiting.js';
/** Lets waiting jobs go when their time has come and their predecessors have succeeded, and tells of late ones. */
export class Scheduler {
  /** What the operator has been told of each entry. */
  private readonly told = new WeakMap<QueueEntry, string>();

  /** `upSinceMs` is since when some system has been running: a time before it was missed. */
  constructor(
    private readonly spool: Spool,
    private readonly view: ReaderView,
    private readonly upSinceMs: number,
  ) {}

  /** Returns the numbers of the entries that it changed, and when it must look again at the latest. */
  review(): { changed: number[]; nextAtMs: number } {
    const { spool, view } = this;
    const { nowMs } = spool;
    const changed: number[] = [];
    let nextAtMs = Number.POSITIVE_INFINITY;
    let settings: Settings | undefined;
    view.concernsScheduler = false;
    for (const entry of view.watched) {
      const lateMs = lateAtMs(entry);
      if (lateMs !== undefined && lateMs > nowMs) nextAtMs = Math.min(nextAtMs, lateMs);
      if (entry.waitsFor === 'time' && (entry.dueAtMs ?? 0) > nowMs) nextAtMs = Math.min(nextAtMs, entry.dueAtMs ?? 0);
      else if (entry.waitsFor && !entry.partition) {
        settings ??= spool.home.settings();
        const next =
          entry.waitsFor === 'time' ? this.atItsTime(entry, settings) : this.afterItsPredecessors(entry, settings);
        if (next) {
          spool.change(entry, ({ revision }) => (revision === entry.revision ? next : undefined));
          changed.push(entry.number);
          continue;
        }
      }
      if (lateMs !== undefined && lateMs <= nowMs)
        notifyOnce(
          spool,
          entry,
          'late',
          lateMs,
          `IS LATE: IT SHOULD HAVE ENDED BY ${formatTime(new Date(lateMs), ':')}`,
        );
    }
    return { changed, nextAtMs };
  }

  private atItsTime(entry: QueueEntry, settings: Settings): QueueEntry {
    const { spool } = this;
    const { dueAtMs = 0, schedule } = entry;
    if (schedule?.skipsMissed && dueAtMs < Math.max(this.upSinceMs, entry.queuedAtMs)) {
      notifyOnce(spool, entry, 'missed', dueAtMs, 'WAS DUE WHILE THE SYSTEM WAS DOWN, AND HAS RERUN=NO');
      return afterItsTurn(entry, spool.nowMs, settings);
    }
    // The day may have been made a holiday since.
    if (schedule && nextDueMs(schedule, dueAtMs - 1, settings) !== dueAtMs) return armed(entry, dueAtMs - 1, settings);
    return { ...entry, waitsFor: entry.after && 'jobs', queuedAtMs: spool.nowMs };
  }

  private afterItsPredecessors(entry: QueueEntry, settings: Settings): QueueEntry | undefined {
    const { spool } = this;
    const obstacles = obstaclesOf(entry, this.view, settings);
    if (obstacles.length === 0) return { ...entry, waitsFor: undefined, queuedAtMs: spool.nowMs };
    const overtaken = obstacles.find(({ laterNight }) => laterNight);
    if (overtaken?.laterNight) {
      notifyOnce(spool, entry, 'missed', entry.dueAtMs ?? 0, `HAS MISSED ITS NIGHT: ${overtaken.why}`);
      return armed(entry, nightBeginsMs(overtaken.laterNight, settings) - 1, settings);
    }
    const why = obstacles
      .filter(({ isFailure }) => isFailure)
      .map((obstacle) => obstacle.why)
      .join('; ');
    if (why && this.told.get(entry) !== why) tellOperator(spool.home, `VB310I ${jobTitle(entry)} IS HELD UP: ${why}`);
    this.told.set(entry, why);
    return undefined;
  }
}
