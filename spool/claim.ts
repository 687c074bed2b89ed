import type { LockFile } from '../host/lock-file.js';
import { isRunnable, type QueueEntry } from './queue-entry.js';
import type { Spool } from './spool.js';
import type { Draft } from './submit.js';

/**
 * The right to run one entry. Its number's byte is locked, and the entry durably marked, before the first card is
 * read: whoever finds the mark without the lock knows that the job was started, and holds it.
 */
export class Claim {
  private constructor(
    private readonly spool: Spool,
    private readonly locks: LockFile,
    readonly entry: QueueEntry,
  ) {}

  private static take(
    spool: Spool,
    number: number,
    partition: string,
    find: () => QueueEntry | undefined,
  ): Claim | undefined {
    return spool.guard(number, () => {
      const entry = find();
      if (!entry) return undefined;
      const locks = spool.claimsFile();
      try {
        if (locks.tryLock(number, 'exclusive'))
          return new Claim(spool, locks, spool.write({ ...entry, partition, runs: (entry.runs ?? 0) + 1 }));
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
    partition: string,
  ): Claim | undefined {
    return Claim.take(spool, number, partition, () => {
      const entry = spool.read({ queue: 'RDR', number });
      return entry?.revision === revision && isRunnable(entry) ? entry : undefined;
    });
  }

  /** The entry appears in the queue already running, so that no initiator can take it. */
  static ofDraft(spool: Spool, { entry }: Draft, partition: string): Claim {
    return Claim.take(spool, entry.number, partition, () => ({
      ...entry,
      queuedAtMs: spool.home.clock.now().getTime(),
    })) as Claim;
  }

  /** The job has run: a kept entry is left, and any other deleted. */
  finish(): void {
    const { spool, entry } = this;
    spool.guard(entry.number, () => {
      try {
        const isKept = entry.disposition === 'K' || entry.disposition === 'L';
        if (isKept) spool.write({ ...entry, partition: undefined, disposition: 'L' });
        else spool.remove(entry);
      } finally {
        this.giveUp();
      }
    });
  }

  /** Without `finish`, this leaves the entry as interrupted. */
  giveUp(): void {
    this.locks.close();
  }
}
