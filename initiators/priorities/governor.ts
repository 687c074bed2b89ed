// Makes the balancer's choice real, by pausing and resuming partitions' process groups.

import { availableParallelism } from 'node:os';
import type { Home } from '../../host/home.js';
import { LineFollower } from '../../host/line-file.js';
import { LockFile, WAITS_FILE } from '../../host/lock-file.js';
import { familyOfProcess, signalProcess, useOf } from '../../host/process-use.js';
import type { Standing } from './balancer.js';
import { Balancer } from './balancer.js';
import type { Priorities } from './priorities.js';

const TICK_MS = 50;
/** A partition that used this much of a tick wants a CPU, even if it is caught between two bursts. */
const BUSY_FRACTION = 0.6;
const LONG_WAIT_MS = 25;

interface Governed {
  pid: number;
  /** Exists once the operator has asked something of the job. */
  requests: LineFollower;
  cpuMsByProcess: Map<number, number>;
  measuredAtMs: number;
  busyPid?: number;
  wantsCpu: boolean;
  isPaused: boolean;
  /** Until when it runs whatever its rank, to do what the operator has asked. */
  favouredUntilMs: number;
}

/** Time enough to notice a request and end a job. */
const FAVOUR_MS = 1000;

export class Governor {
  private readonly governed = new Map<string, Governed>();
  private readonly balancer: Balancer;
  private readonly waits: LockFile;
  private timer?: NodeJS.Timeout;
  private tickedAtMs = 0;
  private rankedAtMs = 0;

  /** Without `cpus`, it is all the cores, and partitions that are all equal are left to the kernel. */
  constructor(
    home: Home,
    priorities: Priorities,
    private readonly cpus?: number,
  ) {
    this.balancer = new Balancer(priorities);
    this.waits = home.lockFile(WAITS_FILE);
    LockFile.beforeWait = () => this.resumeAll();
  }

  setPriorities(priorities: Priorities): void {
    this.balancer.setPriorities(priorities);
    this.review();
  }

  add(partition: string, pid: number, requestsPath: string): void {
    const cpuMsByProcess = new Map<number, number>();
    this.governed.set(partition, {
      pid,
      requests: new LineFollower(requestsPath),
      cpuMsByProcess,
      measuredAtMs: performance.now(),
      wantsCpu: true,
      isPaused: false,
      favouredUntilMs: 0,
    });
    this.review();
  }

  remove(partition: string): void {
    const governed = this.governed.get(partition);
    if (governed) this.setPaused(governed, false);
    this.governed.delete(partition);
    this.review();
  }

  private get limit(): number {
    return this.cpus ?? availableParallelism();
  }

  /** The clock runs only while there is something to decide. */
  private review(): void {
    const places = [...this.governed.keys()]
      .map((name) => this.balancer.standingOf(name))
      .map(({ level, share }) => `${level} ${share}`);
    if (this.governed.size > this.limit && (this.cpus !== undefined || new Set(places).size > 1)) {
      if (!this.timer) [this.tickedAtMs, this.rankedAtMs] = [performance.now(), performance.now()];
      this.timer ??= setInterval(() => this.tick(), TICK_MS);
      return;
    }
    clearInterval(this.timer);
    this.timer = undefined;
    this.resumeAll();
    for (const { cpuMsByProcess } of this.governed.values()) cpuMsByProcess.clear();
  }

  /** Reading /proc is most of what balancing costs, so between rankings one busy process answers for its family. */
  private measure(governed: Governed, standing: Standing, elapsedMs: number, isThorough: boolean): void {
    const before = governed.cpuMsByProcess;
    if (!isThorough && before.size > 0 && governed.busyPid && useOf(governed.busyPid)?.wantsCpu) return;
    const sinceMs = performance.now() - governed.measuredAtMs;
    let cpuMs = 0;
    governed.measuredAtMs += sinceMs;
    governed.cpuMsByProcess = new Map();
    governed.busyPid = undefined;
    for (const pid of familyOfProcess(governed.pid)) {
      const use = useOf(pid);
      if (!use) continue;
      governed.cpuMsByProcess.set(pid, use.cpuMs);
      cpuMs += Math.min(use.cpuMs - (before.get(pid) ?? 0), before.size > 0 ? Number.POSITIVE_INFINITY : elapsedMs);
      if (use.wantsCpu) governed.busyPid = pid;
    }
    if (!governed.isPaused)
      governed.wantsCpu =
        governed.busyPid !== undefined || (sinceMs < 2 * elapsedMs && cpuMs >= BUSY_FRACTION * sinceMs);
    standing.cpuMs += cpuMs;
  }

  private tick(): void {
    const { balancer, governed } = this;
    const nowMs = performance.now();
    const ranks = nowMs - this.rankedAtMs > balancer.intervalMs - TICK_MS / 2;
    for (const [name, each] of governed) {
      if (ranks || !each.isPaused) this.measure(each, balancer.standingOf(name), nowMs - this.tickedAtMs, ranks);
      if (each.isPaused && [...each.requests.lines()].length > 0) each.favouredUntilMs = nowMs + FAVOUR_MS;
    }
    this.tickedAtMs = nowMs;
    if (ranks) {
      balancer.rank();
      this.rankedAtMs = nowMs;
    }
    const chosen = balancer
      .choose(({ partition }) => governed.get(partition)?.wantsCpu ?? false, this.limit)
      .map(({ partition }) => partition);
    // Whoever holds the lock that someone waits for may be any of those that are paused.
    const isLockWanted = this.waits.hasWaitLongerThan(LONG_WAIT_MS);
    for (const [name, each] of governed)
      this.setPaused(each, each.wantsCpu && !chosen.includes(name) && !isLockWanted && nowMs > each.favouredUntilMs);
  }

  private setPaused(governed: Governed, isPaused: boolean): void {
    if (governed.isPaused !== isPaused) signalProcess(-governed.pid, isPaused ? 'SIGSTOP' : 'SIGCONT');
    governed.isPaused = isPaused;
  }

  private resumeAll(): void {
    for (const each of this.governed.values()) this.setPaused(each, false);
  }

  close(): void {
    clearInterval(this.timer);
    this.resumeAll();
    LockFile.beforeWait = undefined;
    this.waits.close();
  }
}
