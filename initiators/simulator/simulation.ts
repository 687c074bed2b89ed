// The system on a virtual clock. WaitingJobs picks each partition's job and Balancer gives out the CPUs, as they do in the initiator.

import { OperatingError } from '../../host/errors.js';
import { WaitingJobs } from '../../spool/dispatch/selection.js';
import type { Standing } from '../priorities/balancer.js';
import { Balancer } from '../priorities/balancer.js';
import type { Partition } from '../system/partitions.js';
import type { Scenario } from './scenario.js';
import { prioritiesOf, scenarioPartitions } from './scenario.js';
import type { Arrival } from './workload.js';
import { arrivalsOf } from './workload.js';

const MOST_EVENTS = 200_000_000;

/** One job's way through a night, simulated or real. */
export interface Run {
  name: string;
  isNamed: boolean;
  class: string;
  partition: string;
  after?: string[];
  /** When it was due and its predecessors had ended. */
  readyMs: number;
  startMs: number;
  endMs: number;
  cpuMs: number;
  ioMs: number;
}

interface Waiting extends Arrival {
  readyMs: number;
}

/** A partition, and where its job is. */
interface Slot extends Partition {
  standing: Standing;
  job?: Waiting;
  startMs: number;
  step: number;
  /** Counts a step's turns of computing and of I/O. */
  turn: number;
  state: 'free' | 'cpu' | 'io' | 'queued';
  leftMs: number;
  hasCpu: boolean;
}

export class Simulation {
  private readonly runs: Run[] = [];
  private readonly reader = new WaitingJobs<Waiting>();
  private readonly balancer: Balancer;
  private readonly slots: Slot[];
  private readonly slotOf: Map<Standing, Slot>;
  /** The first in each line is using the disk. */
  private readonly diskLines = new Map<string, Slot[]>();
  private readonly ended = new Set<string>();
  /** By the predecessor that each waits for at present. */
  private readonly dependants = new Map<string, Arrival[]>();
  private nowMs = 0;
  private rankAtMs = Number.POSITIVE_INFINITY;
  private active = 0;
  private mayStartJob = false;

  constructor(private readonly scenario: Scenario) {
    this.balancer = new Balancer(prioritiesOf(scenario));
    this.slots = scenarioPartitions(scenario).map(({ name, classes }) => ({
      name,
      classes,
      standing: this.balancer.standingOf(name),
      job: undefined,
      startMs: 0,
      step: 0,
      turn: 0,
      state: 'free',
      leftMs: 0,
      hasCpu: false,
    }));
    this.slotOf = new Map(this.slots.map((slot) => [slot.standing, slot]));
    for (const disk of scenario.disks) this.diskLines.set(disk, []);
  }

  /** The runs, in the order of their ends. */
  run(arrivals: Iterator<Arrival>): Run[] {
    let next: Arrival | undefined = arrivals.next().value;
    for (let events = 0; next || this.active > 0; events++) {
      if (events > MOST_EVENTS)
        throw new OperatingError(
          `the scenario needs over ${MOST_EVENTS} events: lower jobCount or bursts, or raise msecs`,
        );
      this.advanceTo(Math.min(next?.dueMs ?? Number.POSITIVE_INFINITY, this.rankAtMs));
      for (; next && next.dueMs <= this.nowMs; next = arrivals.next().value) this.arrive(next);
      while (this.mayStartJob) this.startJobs();
      this.giveOutCpus();
    }
    return this.runs;
  }

  /** Or to the end of a turn, if one comes first. */
  private advanceTo(limitMs: number): void {
    let passedMs = limitMs - this.nowMs;
    for (const slot of this.slots)
      if ((slot.hasCpu || slot.state === 'io') && slot.leftMs < passedMs) passedMs = slot.leftMs;
    this.nowMs = passedMs === limitMs - this.nowMs ? limitMs : this.nowMs + passedMs;
    for (const slot of this.slots) {
      if (slot.hasCpu) slot.standing.cpuMs += passedMs;
      if (slot.hasCpu || slot.state === 'io') slot.leftMs -= passedMs;
    }
    for (const slot of this.slots) if (slot.state !== 'free' && slot.leftMs <= 0) this.endTurn(slot);
  }

  private arrive(job: Arrival): void {
    const awaited = job.after?.find((name) => !this.ended.has(name));
    if (awaited !== undefined) this.dependants.get(awaited)?.push(job) ?? this.dependants.set(awaited, [job]);
    else {
      this.reader.add(Object.assign(job, { readyMs: this.nowMs }));
      this.mayStartJob = true;
    }
  }

  private startJobs(): void {
    this.mayStartJob = false;
    for (const slot of this.slots) {
      if (slot.job) continue;
      slot.job = this.reader.take(slot.classes);
      if (!slot.job) continue;
      this.active++;
      slot.startMs = this.nowMs;
      slot.step = slot.turn = 0;
      this.beginTurn(slot, slot.job);
    }
  }

  private endTurn(slot: Slot): void {
    const job = slot.job as Waiting;
    const { disk } = job.steps[slot.step];
    if (slot.state === 'io' && disk) {
      const line = this.diskLines.get(disk) as Slot[];
      line.shift();
      if (line.length > 0) line[0].state = 'io';
    }
    this.beginTurn(slot, job);
  }

  private beginTurn(slot: Slot, job: Waiting): void {
    for (; slot.step < job.steps.length; slot.step++, slot.turn = 0) {
      const { cpuMs, ioMs, bursts, disk } = job.steps[slot.step];
      while (slot.turn < 2 * bursts) {
        const computes = slot.turn++ % 2 === 0;
        slot.leftMs = (computes ? cpuMs : ioMs) / bursts;
        if (slot.leftMs === 0) continue;
        slot.state = computes ? 'cpu' : disk && (this.diskLines.get(disk) as Slot[]).push(slot) > 1 ? 'queued' : 'io';
        return;
      }
    }
    this.endJob(slot, job);
  }

  private endJob(slot: Slot, job: Waiting): void {
    const { name, isNamed, after, readyMs, steps } = job;
    const run = {
      name,
      isNamed,
      class: job.class,
      partition: slot.name,
      after,
      readyMs,
      startMs: slot.startMs,
      endMs: this.nowMs,
      cpuMs: 0,
      ioMs: 0,
    };
    for (const { cpuMs, ioMs } of steps) {
      run.cpuMs += cpuMs;
      run.ioMs += ioMs;
    }
    this.runs.push(run);
    slot.job = undefined;
    slot.state = 'free';
    this.active--;
    this.mayStartJob = true;
    if (!isNamed) return;
    this.ended.add(name);
    for (const dependant of this.dependants.get(name) ?? []) this.arrive(dependant);
  }

  private readonly wantsCpu = (standing: Standing): boolean => this.slotOf.get(standing)?.state === 'cpu';

  /** As in the governor, balancing goes on only while there are more jobs than CPUs. */
  private giveOutCpus(): void {
    const { balancer, scenario } = this;
    const isContended = this.active > scenario.cpus;
    if (this.nowMs >= this.rankAtMs) balancer.rank();
    if (!isContended) this.rankAtMs = Number.POSITIVE_INFINITY;
    else if (this.nowMs >= this.rankAtMs || this.rankAtMs === Number.POSITIVE_INFINITY)
      this.rankAtMs = this.nowMs + balancer.intervalMs;
    for (const slot of this.slots) {
      slot.hasCpu = !isContended && slot.state === 'cpu';
      if (!isContended) slot.standing.cpuMs = 0;
    }
    if (isContended)
      for (const standing of balancer.choose(this.wantsCpu, scenario.cpus))
        (this.slotOf.get(standing) as Slot).hasCpu = true;
  }
}

export const simulate = (scenario: Scenario, seed: number): Run[] =>
  new Simulation(scenario).run(arrivalsOf(scenario, seed));
