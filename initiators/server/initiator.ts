import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../host/errors.js';
import type { Logger } from '../../host/log.js';
import type { Dispatcher, Ticket } from '../../spool/dispatch/dispatcher.js';
import { inQueueOrder, isRunnable, type QueueEntry } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import { type Partition, PartitionLocks } from '../system/partitions.js';
import { PartitionPool } from './partition-pool.js';

const REVIEW_MS = 1000;
const RETRY_MS = 250;

/** Keeps the dispatcher's tickets in step with the reader queue, and gives each free partition its next job. */
export class Initiator {
  private readonly locks: PartitionLocks;
  private readonly pool: PartitionPool;
  private readonly running = new Map<string, Promise<void>>();
  /** The numbers of entries that have changed since their tickets were made. */
  private readonly changed = new Set<number>();
  private needsRebuild = true;
  private isWoken = false;
  private isStopping = false;
  private working?: Promise<void>;
  private watcher?: fs.FSWatcher;
  private reviewTimer?: NodeJS.Timeout;
  private retryTimer?: NodeJS.Timeout;
  private seenChangeMs = 0;
  private hasHeardChange = false;
  private lastTrouble = '';

  /** `partitions` is asked anew each time, since an IPL may change them. */
  constructor(
    private readonly spool: Spool,
    private readonly dispatcher: Dispatcher,
    private readonly partitions: () => Partition[],
    private readonly log: Logger,
  ) {
    this.locks = new PartitionLocks(spool.home);
    this.pool = new PartitionPool(spool.home);
  }

  /** Resolves once it takes work. */
  async start(): Promise<void> {
    try {
      this.watcher = fs.watch(this.spool.folder('RDR'), (_, name) => this.heard(name ?? '')).on('error', () => {});
    } catch (error) {
      this.log.warn(`the reader queue cannot be watched, so it is looked at every second: ${messageOf(error)}`);
    }
    this.reviewTimer = setInterval(() => this.review().catch((error) => this.trouble(error)), REVIEW_MS);
    this.wake();
    await this.working;
  }

  private heard(name: string): void {
    this.hasHeardChange = true;
    if (!/^\d+\.json$/.test(name)) return;
    this.changed.add(Number.parseInt(name, 10));
    this.wake();
  }

  /** Finds what no event told of: tickets that Redis lost, or a change to the queue from another host. */
  private async review(): Promise<void> {
    const { mtimeMs } = fs.statSync(this.spool.folder('RDR'));
    const isUnannounced = mtimeMs !== this.seenChangeMs && !this.hasHeardChange;
    [this.seenChangeMs, this.hasHeardChange] = [mtimeMs, false];
    if (!isUnannounced && (this.working || !(await this.dispatcher.hasLostTickets()))) return;
    this.needsRebuild = true;
    this.wake();
  }

  private trouble(error: unknown): void {
    if (messageOf(error) !== this.lastTrouble) this.log.warn(`no job can start for now: ${messageOf(error)}`);
    this.lastTrouble = messageOf(error);
    this.needsRebuild = true;
    this.wakeSoon();
  }

  private wakeSoon(): void {
    clearTimeout(this.retryTimer);
    if (!this.isStopping) this.retryTimer = setTimeout(() => this.wake(), RETRY_MS);
  }

  private wake(): void {
    this.isWoken = true;
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    // Lets `wake` store this promise before it can end.
    await undefined;
    while (this.isWoken && !this.isStopping) {
      this.isWoken = false;
      try {
        await this.offerChanges();
        await this.fillPartitions();
        this.lastTrouble = '';
      } catch (error) {
        this.trouble(error);
      }
    }
    this.working = undefined;
  }

  private async offerChanges(): Promise<void> {
    const { spool, dispatcher } = this;
    const isRebuilding = this.needsRebuild;
    this.needsRebuild = false;
    if (isRebuilding) await dispatcher.clear();
    const numbers = isRebuilding ? spool.keys('RDR').map(({ number }) => number) : [...this.changed];
    this.changed.clear();
    const entries = numbers.flatMap((number) => this.entry(number) ?? []).filter(isRunnable);
    for (const { number, revision, class: jobClass, priority } of entries.sort(inQueueOrder)) {
      await dispatcher.offer({ number, revision, class: jobClass, priority });
    }
  }

  private entry(number: number): QueueEntry | undefined {
    try {
      return this.spool.read({ queue: 'RDR', number });
    } catch (error) {
      this.log.error({ number }, messageOf(error));
      return undefined;
    }
  }

  private async fillPartitions(): Promise<void> {
    const exhausted = new Set<string>();
    for (const { name, classes } of this.partitions()) {
      const wanted = [...classes].filter((each) => !exhausted.has(each)).join('');
      if (this.running.has(name) || wanted === '' || this.isStopping) continue;
      // `vse run` has it, and gives no sign when it is done.
      if (!this.locks.tryTake(name)) this.wakeSoon();
      else if (!(await this.fill(name, wanted))) for (const each of wanted) exhausted.add(each);
    }
  }

  private async fill(partition: string, classes: string): Promise<boolean> {
    let ticket: Ticket | undefined;
    try {
      do ticket = await this.dispatcher.take(classes);
      while (ticket && this.entry(ticket.number)?.revision !== ticket.revision);
      if (ticket) this.running.set(partition, this.run(ticket, partition));
      return ticket !== undefined;
    } finally {
      if (!this.running.has(partition)) this.locks.release(partition);
    }
  }

  private async run(ticket: Ticket, partition: string): Promise<void> {
    const failure = await this.pool.run({ ticket, partition });
    if (failure) {
      this.log.error({ partition, number: ticket.number }, `the job was interrupted: ${failure}`);
      // Reading it holds it, if it had started. If not, it is offered again, but not in a tight loop.
      if (!this.entry(ticket.number)?.isInterrupted) await delay(RETRY_MS);
      this.changed.add(ticket.number);
    }
    this.running.delete(partition);
    this.locks.release(partition);
    this.wake();
  }

  /** Starts no more jobs, and resolves when those that run have ended. */
  async stop(): Promise<void> {
    this.isStopping = true;
    clearInterval(this.reviewTimer);
    clearTimeout(this.retryTimer);
    this.watcher?.close();
    await this.working;
    await Promise.all(this.running.values());
    await this.pool.close();
    this.locks.close();
  }
}
