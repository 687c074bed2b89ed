import type { LockFile } from '../host/lock-file.js';
import { afterItsTurn } from './night/waiting.js';
import { isKept, isRunnable, type QueueEntry } from './queue-entry.js';
import type { Spool } from './spool.js';
import type { Draft } from './submit.js';

type Place = Pick<QueueEntry, 'partition' | 'activeOn'>;

/**
 * The right to run one entry. Its number's byte is locked, and the entry durably marked, before the first card is
 * read: whoever finds the mark without the lock knows that the job was started, and holds it.
 */
export class Claim {
  private isGivenUp = false;

  private constructor(
    private readonly spool: Spool,
    private readonly locks: LockFile,
    readonly entry: QueueEntry,
  ) {}

  private static take(
    spool: Spool,
    number: number,
    place: Place,
    find: () => QueueEntry | undefined,
  ): Claim | undefined {
    return spool.guard(number, () => {
      const entry = find();
      if (!entry) return undefined;
      const locks = spool.claimsFile();
      try {
        if (locks.tryLock(number, 'exclusive'))
          return new Claim(spool, locks, spool.write({ ...entry, ...place, runs: (entry.runs ?? 0) + 1 }));
      } catch (error) {
        locks.close();
        throw error;
      }
      locks.close();
      return undefined;
    });
  }

  /** Undefined if the ticket is void: the entry has been altered, started or deleted since. */
  static ofTicket(
    spool: Spool,
    { number, revision }: { number: number; revision: number },
    place: Place,
  ): Claim | undefined {
    return Claim.take(spool, number, place, () => {
      const entry = spool.read({ queue: 'RDR', number });
      return entry?.revision === revision && isRunnable(entry) ? entry : undefined;
    });
  }

  /** The entry appears in the queue already running, so that no initiator can take it. */
  static ofDraft(spool: Spool, { entry }: Draft, place: Place): Claim {
    return Claim.take(spool, entry.number, place, () => ({
      ...entry,
      schedule: undefined,
      queuedAtMs: spool.nowMs,
    })) as Claim;
  }

  /** The job has run. A kept one waits for its next time, or is left; any other is deleted, unless it `isHeld`. */
  finish(isHeld = false): void {
    const { spool, entry } = this;
    spool.guard(entry.number, () => {
      try {
        const idle = { ...entry, partition: undefined, activeOn: undefined };
        if (isHeld) spool.write({ ...idle, disposition: isKept(entry) ? 'L' : 'H' });
        else if (isKept(entry)) spool.write(afterItsTurn(idle, spool.nowMs, spool.home.settings()));
        else spool.remove(entry);
      } finally {
        this.giveUp();
      }
    });
  }

  /** Without `finish`, this leaves the entry as interrupted. */
  giveUp(): void {
    if (!this.isGivenUp) this.locks.close();
    this.isGivenUp = true;
  }
}
