import type { Logger } from 'pino';
import { messageOf } from '../../host/errors.js';
import type { Dispatcher } from '../../spool/dispatch/dispatcher.js';
import { ReaderView } from '../../spool/night/reader-view.js';
import { notifyOnce } from '../../spool/notify.js';
import type { QueueEntry } from '../../spool/queue-entry.js';
import { inQueueOrder, isRunnable } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import { SYSTEM_IDS } from '../system/partition-board.js';

/** A ticket may be on its way to another system for this long. */
const MISSING_MS = 1000;

const laneOf = (entry: QueueEntry): string => entry.class + (entry.systemId ?? '');

/** Keeps the view of the reader queue, and the dispatcher's tickets, in step with the spool. */
export class Tickets {
  readonly view: ReaderView;
  private readonly changed = new Set<number>();
  /** The runnable entries, by their tickets' class. */
  private readonly lanes = new Map<string, Set<number>>();
  private readonly emptySinceMs = new Map<string, number>();
  private readonly unoffered = new Set<number>();
  private needsReading = true;
  private needsRebuild = true;

  /** A system with no `systemId` of its own also runs the jobs that name one. */
  constructor(
    private readonly spool: Spool,
    private readonly dispatcher: Dispatcher,
    private readonly systemId: number | undefined,
    private readonly log: Logger,
  ) {
    this.view = new ReaderView(spool);
  }

  noteChange(number: number): void {
    this.changed.add(number);
  }

  readAllAgain(): void {
    this.needsReading = true;
  }

  rebuild(): void {
    this.needsRebuild = true;
  }

  set(number: number, entry: QueueEntry | undefined): void {
    const old = this.view.entries.get(number);
    if (old && entry?.revision === old.revision && entry.partition === old.partition) return;
    if (old) this.lanes.get(laneOf(old))?.delete(number);
    this.view.set(number, entry);
    if (entry?.isInterrupted)
      notifyOnce(this.spool, entry, 'interrupted', entry.runs ?? 0, 'WAS INTERRUPTED, AND IS HELD WITH DISPOSITION X');
    if (!entry || !isRunnable(entry)) return;
    this.lanes.set(laneOf(entry), (this.lanes.get(laneOf(entry)) ?? new Set()).add(number));
    this.unoffered.add(number);
  }

  /** Reads what has changed, but for the jobs that this system is running. */
  read(isOurs: (number: number) => boolean): void {
    const all = this.needsReading
      ? [...this.view.entries.keys(), ...this.spool.keys('RDR').map(({ number }) => number)]
      : [];
    const numbers = new Set([...all, ...this.changed]);
    this.needsReading = false;
    this.changed.clear();
    for (const number of numbers) {
      try {
        if (!isOurs(number)) this.set(number, this.spool.read({ queue: 'RDR', number }));
      } catch (error) {
        this.log.error({ number }, messageOf(error));
      }
    }
  }

  async offer(): Promise<void> {
    const { dispatcher, view, unoffered } = this;
    if (this.needsRebuild) {
      await dispatcher.clear();
      for (const lane of this.lanes.values()) for (const number of lane) unoffered.add(number);
      this.needsRebuild = false;
    }
    const entries = [...unoffered]
      .flatMap((number) => view.entries.get(number) ?? [])
      .filter(isRunnable)
      .sort(inQueueOrder);
    unoffered.clear();
    for (const entry of entries)
      await dispatcher.offer({
        number: entry.number,
        revision: entry.revision,
        class: laneOf(entry),
        priority: entry.priority,
      });
  }

  /** Of these classes, those that have work for this system, in the order to ask. */
  lanesFor(classes: string): string[] {
    const systems = this.systemId === undefined ? SYSTEM_IDS : [this.systemId];
    const withWork = (jobClass: string): string[] =>
      [...systems.map((id) => jobClass + id), jobClass].filter((lane) => this.lanes.get(lane)?.size);
    return [...classes].flatMap(withWork);
  }

  /** The entry of the best ticket that is not void. */
  async take(lanes: string[]): Promise<QueueEntry | undefined> {
    for (let ticket = await this.dispatcher.take(lanes); ticket; ticket = await this.dispatcher.take(lanes)) {
      const { number, revision } = ticket;
      // Another system may have seen a change before this one.
      if ((this.view.entries.get(number)?.revision ?? 0) < revision)
        this.set(number, this.spool.read({ queue: 'RDR', number }));
      const entry = this.view.entries.get(number);
      this.emptySinceMs.delete(ticket.class);
      if (entry?.revision === revision && isRunnable(entry)) return entry;
    }
    for (const lane of lanes) this.noteMissing(lane);
    return undefined;
  }

  /** Work without a ticket was taken by a system that died, or by one whose start of it we have not heard of. */
  private noteMissing(lane: string): void {
    const sinceMs = this.emptySinceMs.get(lane) ?? performance.now();
    this.emptySinceMs.set(lane, sinceMs);
    if (performance.now() - sinceMs < MISSING_MS) return;
    this.emptySinceMs.delete(lane);
    for (const number of this.lanes.get(lane) ?? []) {
      this.changed.add(number);
      this.unoffered.add(number);
    }
  }
}
