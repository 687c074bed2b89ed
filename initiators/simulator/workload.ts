// The jobs that a scenario gives under one seed.

import { DAY_MS } from '../../host/clock.js';
import type { Random } from './random.js';
import { draw, randomFor } from './random.js';
import type { Scenario, WorkPlan } from './scenario.js';
import { stepsOf } from './scenario.js';

/** How often a step that both computes and waits changes between the two. */
const DEFAULT_BURSTS = 10;

export interface Demand {
  cpuMs: number;
  ioMs: number;
  bursts: number;
  disk?: string;
}

export interface Arrival {
  /** Of the named job, or of the stream. */
  name: string;
  isNamed: boolean;
  class: string;
  priority: number;
  dueMs: number;
  after?: string[];
  steps: Demand[];
}

function arrivalOf(work: WorkPlan, dueMs: number, random: Random): Arrival {
  const steps = stepsOf(work).map(({ cpuMs = 0, ioMs = 0, bursts, disk }): Demand => {
    const [cpu, io] = [draw(cpuMs, random), draw(ioMs, random)];
    return { cpuMs: cpu, ioMs: io, bursts: bursts ?? (cpu > 0 && io > 0 ? DEFAULT_BURSTS : 1), disk };
  });
  const isNamed = !('perSecond' in work);
  return {
    name: work.name,
    isNamed,
    class: work.class,
    priority: work.priority,
    dueMs,
    after: isNamed ? work.after : undefined,
    steps,
  };
}

export const clockMs = (time: string): number =>
  60_000 * time.split(':').reduce((minutes, part) => 60 * minutes + Number(part), 0);

/** In the order of their times. */
export function* arrivalsOf({ streams, jobs, jobCount, begins = '0:00' }: Scenario, seed: number): Generator<Arrival> {
  const named = jobs
    .map((job) =>
      arrivalOf(
        job,
        job.due ? (clockMs(job.due) - clockMs(begins) + DAY_MS) % DAY_MS : (job.dueMs ?? 0),
        randomFor(seed, `job ${job.name}`),
      ),
    )
    .sort((a, b) => a.dueMs - b.dueMs)
    .reverse();
  const sources = streams.map((stream) => {
    const [random, gap] = [randomFor(seed, `stream ${stream.name}`), { exponential: 1000 / stream.perSecond }];
    return { stream, random, gap, nextMs: draw(gap, random) };
  });
  for (let left = streams.length > 0 ? jobCount : 0; left > 0; left--) {
    const source = sources.reduce((first, each) => (each.nextMs < first.nextMs ? each : first));
    while (named.length > 0 && named[named.length - 1].dueMs <= source.nextMs) yield named.pop() as Arrival;
    yield arrivalOf(source.stream, source.nextMs, source.random);
    source.nextMs += draw(source.gap, source.random);
  }
  yield* named.reverse();
}
