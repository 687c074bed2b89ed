import fs from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../host/errors.js';
import { tellOperator } from '../../spool/console-log.js';
import type { Dispatcher } from '../../spool/dispatch/dispatcher.js';
import { Scheduler } from '../../spool/night/scheduler.js';
import type { QueueEntry } from '../../spool/queue-entry.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import { requestsPath } from '../../spool/requests.js';
import type { Spool } from '../../spool/spool.js';
import { Governor } from '../priorities/governor.js';
import { PartitionBoard } from '../system/partition-board.js';
import type { Partition } from '../system/partitions.js';
import { partitionsOf } from '../system/partitions.js';
import type { SystemState } from '../system/state.js';
import { statePath, storedState } from '../system/state.js';
import { OutputService } from './output-service.js';
import { PartitionPool } from './partition-pool.js';
import { systemsUp } from './presence.js';
import { Tickets } from './tickets.js';
import { watchFolder } from './watch-folder.js';

const REVIEW_MS = 1000;
const RETRY_MS = 250;

export interface InitiatorOptions {
  sysid?: number;
  cpus?: number;
  attended?: boolean;
  /** Static partitions and dynamic classes. By default all. */
  partitions?: string[];
}

export const isNamedIn = ({ name, classes }: Partition, wanted: string): boolean =>
  name === wanted || (name[0] === wanted && classes === wanted);

/** Gives each free partition its next job, once the scheduler has let it go. */
export class Initiator {
  partitions: Partition[] = [];
  private readonly systemId: number;
  private readonly board: PartitionBoard;
  private readonly pool: PartitionPool;
  private readonly tickets: Tickets;
  private readonly scheduler: Scheduler;
  private readonly governor: Governor;
  private readonly output: OutputService;
  private readonly running = new Map<string, { number: number; done: Promise<void> }>();
  private state: SystemState;
  private watchers: { close(): void }[] = [];
  private reviewTimer?: NodeJS.Timeout;
  private retryTimer?: NodeJS.Timeout;
  private working?: Promise<void>;
  private isWoken = false;
  private isStopping = false;
  private stateChangedMs = 0;
  private seenChangeMs: number;
  private hasHeardChange = false;
  private scheduleAtMs = 0;
  private lastTrouble = '';

  constructor(
    private readonly spool: Spool,
    private readonly dispatcher: Dispatcher,
    private readonly options: InitiatorOptions,
    private readonly log: Logger,
  ) {
    const { home } = spool;
    this.systemId = options.sysid ?? DEFAULTS.systemId;
    this.state = storedState(home).read();
    this.board = new PartitionBoard(home, this.systemId);
    this.pool = new PartitionPool(home);
    this.tickets = new Tickets(spool, dispatcher, options.sysid, log);
    this.scheduler = new Scheduler(spool, this.tickets.view, systemsUp(home).length > 1 ? 0 : spool.nowMs);
    this.governor = new Governor(home, this.state.priorities, options.cpus);
    this.seenChangeMs = fs.statSync(spool.folder('RDR')).mtimeMs;
    this.output = new OutputService(spool, async (chore) => {
      const failure = await this.pool.run({ ...chore, systemId: this.systemId });
      if (failure) log.error(`output could not be written or expired: ${failure}`);
    });
  }

  /** Resolves once it takes work. */
  async start(): Promise<void> {
    const { spool, dispatcher } = this;
    this.watchers = [
      watchFolder(spool.folder('RDR'), (name) => {
        this.hasHeardChange = true;
        if (!/^\d+\.json$/.test(name)) return;
        this.heard(Number.parseInt(name, 10));
        if (this.options.sysid) dispatcher.announce(Number.parseInt(name, 10)).catch(() => {});
      }),
      watchFolder(
        spool.home.root,
        (name) => name === basename(statePath(spool.home)) && this.attempt(() => this.readState()),
      ),
    ];
    if (this.options.sysid) await dispatcher.listen((number) => this.heard(number));
    this.readState();
    this.reviewTimer = setInterval(() => this.review().catch((error) => this.trouble(error)), REVIEW_MS);
    await this.working;
    this.attempt(() => this.output.review());
  }

  private heard(number: number): void {
    this.tickets.noteChange(number);
    this.wake();
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.trouble(error);
    }
  }

  private readState(): void {
    this.stateChangedMs = fs.statSync(statePath(this.spool.home)).mtimeMs;
    const [before, state] = [this.state, storedState(this.spool.home).read()];
    const partitions = partitionsOf(state).filter(
      (each) => this.options.partitions?.some((wanted) => isNamedIn(each, wanted)) ?? true,
    );
    if (JSON.stringify(partitions) !== JSON.stringify(this.partitions) || !this.reviewTimer) this.wake();
    [this.state, this.partitions] = [state, partitions];
    if (JSON.stringify(state.priorities) !== JSON.stringify(before.priorities))
      this.governor.setPriorities(state.priorities);
    this.output.setWriters(state.writers);
  }

  /** Finds what no event tells of: the time, tickets that Redis lost, another system's death, or a change from another host. */
  private async review(): Promise<void> {
    const { spool, tickets } = this;
    if (fs.statSync(statePath(spool.home)).mtimeMs !== this.stateChangedMs) this.readState();
    this.output.review();
    const { mtimeMs } = fs.statSync(spool.folder('RDR'));
    if (mtimeMs !== this.seenChangeMs && !this.hasHeardChange) {
      tickets.readAllAgain();
      this.wake();
    }
    [this.seenChangeMs, this.hasHeardChange] = [mtimeMs, false];
    for (const { number } of tickets.view.active) if (!this.isOurs(number)) this.heard(number);
    if (spool.nowMs >= this.scheduleAtMs) this.wake();
    if (this.isStopping || !(await this.dispatcher.hasLostTickets())) return;
    tickets.rebuild();
    this.wake();
  }

  private trouble(error: unknown): void {
    if (messageOf(error) !== this.lastTrouble) {
      this.log.warn(`no job can start for now: ${messageOf(error)}`);
      tellOperator(this.spool.home, `VB315I NO JOB CAN START FOR NOW: ${messageOf(error)}`);
    }
    this.lastTrouble = messageOf(error);
    this.tickets.rebuild();
    this.scheduleAtMs = 0;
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

  private isOurs(number: number): boolean {
    for (const running of this.running.values()) if (running.number === number) return true;
    return false;
  }

  private async work(): Promise<void> {
    // Lets `wake` store this promise before it can end.
    await undefined;
    while (this.isWoken && !this.isStopping) {
      this.isWoken = false;
      try {
        this.schedule();
        await this.tickets.offer();
        await this.fillPartitions();
        this.lastTrouble = '';
      } catch (error) {
        this.trouble(error);
      }
    }
    this.working = undefined;
  }

  private schedule(): void {
    const { tickets } = this;
    for (let changed: number[] | undefined; changed?.length !== 0; ) {
      tickets.read((number) => this.isOurs(number));
      if (!tickets.view.concernsScheduler && this.spool.nowMs < this.scheduleAtMs) return;
      ({ changed, nextAtMs: this.scheduleAtMs } = this.scheduler.review());
      for (const number of changed) tickets.noteChange(number);
    }
  }

  private async fillPartitions(): Promise<void> {
    const exhausted = new Set<string>();
    for (const { name, classes } of this.partitions) {
      if (this.running.has(name) || this.isStopping) continue;
      const lanes = this.tickets.lanesFor(classes).filter((lane) => !exhausted.has(lane));
      if (lanes.length === 0) continue;
      // `vse run` may have the partition, or another system the ticket, and neither gives a sign.
      if (!this.board.tryTake(name)) this.wakeSoon();
      else if (!(await this.fill(name, lanes))) {
        for (const lane of lanes) exhausted.add(lane);
        this.wakeSoon();
      }
    }
  }

  private async fill(partition: string, lanes: string[]): Promise<boolean> {
    try {
      const entry = await this.tickets.take(lanes);
      if (!entry) return false;
      this.tickets.set(entry.number, { ...entry, partition });
      this.running.set(partition, { number: entry.number, done: this.run(entry, partition) });
      return true;
    } finally {
      if (!this.running.has(partition)) this.board.release(partition);
    }
  }

  private async run({ number, revision, runs = 0 }: QueueEntry, partition: string): Promise<void> {
    const { systemId, governor } = this;
    const order = {
      kind: 'job',
      ticket: { number, revision },
      partition,
      systemId,
      isAttended: this.options.attended ?? false,
    } as const;
    const failure = await this.pool.run(order, {
      begin: (pid) => governor.add(partition, pid, requestsPath(this.spool, { number, runs: runs + 1 })),
      end: () => governor.remove(partition),
    });
    if (failure) {
      this.log.error({ partition, number }, `the job was interrupted: ${failure}`);
      // If it had not started, it is offered again, but not in a tight loop.
      await delay(RETRY_MS);
    }
    this.running.delete(partition);
    this.board.release(partition);
    this.heard(number);
  }

  /** Ends the running jobs at once, which become X. */
  abort(): void {
    this.pool.killAll();
  }

  /** Starts no more jobs, and resolves when those that run have ended. */
  async stop(): Promise<void> {
    this.isStopping = true;
    clearTimeout(this.retryTimer);
    await this.working;
    await Promise.all([...this.running.values()].map(({ done }) => done));
    clearInterval(this.reviewTimer);
    for (const watcher of this.watchers) watcher.close();
    await this.output.close();
    await this.pool.close();
    this.governor.close();
    this.board.close();
  }
}
