// A real night's accounting records, as runs and as a scenario.

import { availableParallelism } from 'node:os';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import type { AccountRecord, JobAccount } from '../../spool/accounts.js';
import { endOf } from '../../spool/accounts.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import { prtyText } from '../priorities/priorities.js';
import type { SystemState } from '../system/state.js';
import { storedState } from '../system/state.js';
import type { Outcome } from './experiment.js';
import { outcomeOf } from './experiment.js';
import { sumOf } from './results.js';
import type { Scenario } from './scenario.js';
import { checkScenario } from './scenario.js';
import type { Run } from './simulation.js';
import { simulate } from './simulation.js';

const FITTINGS = 20;
/** A real job starts this soon after whatever it waited for. */
export const START_SLACK_MS = 250;

export interface RecordedRun extends Run {
  priority: number;
  steps: { name: string; cpuMs: number; ioMs: number }[];
}

/** In the order of their ends, and timed from `originMs`: by default from when the first could run. */
export function recordedRuns(records: AccountRecord[], originMs?: number): RecordedRun[] {
  const readyAtMs = (job: JobAccount): number => Date.parse(job.startedAt) - job.waitMs;
  const zeroMs =
    originMs ??
    records.reduce(
      (first, each) => (each.kind === 'job' ? Math.min(first, readyAtMs(each)) : first),
      Number.POSITIVE_INFINITY,
    );
  const stepsByNumber = new Map<number, RecordedRun['steps']>();
  /** A name that comes again gets its count after it. */
  const counts = new Map<string, number>();
  const latest = (name: string): string => (counts.get(name) === 1 ? name : `${name}/${counts.get(name)}`);
  const runs: RecordedRun[] = [];
  for (const record of records) {
    const { name, number, elapsedMs } = record;
    const steps = stepsByNumber.get(number) ?? [];
    // A process's helper threads can add up to more than the clock.
    const cpuMs = Math.min(record.cpuMs, elapsedMs);
    if (record.kind === 'step') {
      stepsByNumber.set(number, [
        ...(record.step > 1 ? steps : []),
        { name: record.program, cpuMs, ioMs: elapsedMs - cpuMs },
      ]);
      continue;
    }
    stepsByNumber.delete(number);
    const after = record.after?.filter((each) => counts.has(each)).map(latest);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    if (steps.length === 0) steps.push({ name: 'JCL', cpuMs: 0, ioMs: 0 });
    steps[0].ioMs += Math.max(0, elapsedMs - sumOf(steps, (step) => step.cpuMs + step.ioMs));
    const times = {
      readyMs: readyAtMs(record) - zeroMs,
      startMs: Date.parse(record.startedAt) - zeroMs,
      endMs: endOf(record) - zeroMs,
    };
    const partition = record.partition + (record.sysid === DEFAULTS.systemId ? '' : `S${record.sysid}`);
    runs.push({
      name: latest(name),
      isNamed: true,
      class: record.class,
      priority: record.priority,
      partition,
      after,
      ...times,
      cpuMs,
      ioMs: elapsedMs - cpuMs,
      steps,
    });
  }
  return runs.sort((a, b) => a.endMs - b.endMs);
}

/** The records cannot tell a wait for I/O from one for a CPU, so each job's I/O is cut until it lasts as long as it did. */
function fitWaits(scenario: Scenario, runs: RecordedRun[]): void {
  const byName = new Map(runs.map((run) => [run.name, { run, part: 1 }]));
  for (let round = 0; round < FITTINGS; round++) {
    for (const { name, startMs, endMs } of simulate(scenario, 1)) {
      const fit = byName.get(name) as { run: RecordedRun; part: number };
      const excessMs = endMs - startMs - (fit.run.endMs - fit.run.startMs);
      fit.part = Math.min(1, Math.max(0, fit.part - excessMs / 2 / (fit.run.ioMs || 1)));
    }
    for (const job of scenario.jobs) {
      const { run, part } = byName.get(job.name) as { run: RecordedRun; part: number };
      job.steps = run.steps.map((step) => ({ ...step, ioMs: Math.round(part * step.ioMs) }));
    }
  }
}

/** With the partitions and priorities that the system has now, as far as the night's classes use them. */
function scenarioOfNight(runs: RecordedRun[], state: SystemState, cpus: number): Scenario {
  const used = new Set(runs.map((run) => run.class));
  const dynamic = Object.fromEntries(Object.entries(state.dynamicClasses).filter(([jobClass]) => used.has(jobClass)));
  const partitions = Object.fromEntries(
    Object.entries(state.started).filter(([, classes]) => [...classes].some((each) => used.has(each))),
  );
  // `vse run` takes any class, and another system has partitions of its own.
  for (const { partition, class: jobClass } of runs) {
    const isDynamic = partition.length === 2 && Number.parseInt(partition[1], 36) <= dynamic[partition[0]];
    const [name, isServed] = isDynamic
      ? [`${partition}R`, partition[0] === jobClass]
      : [partition, partitions[partition]?.includes(jobClass)];
    if (!isServed && !partitions[name]?.includes(jobClass)) partitions[name] = (partitions[name] ?? '') + jobClass;
  }
  const isMember = (name: string): boolean => name in partitions || name in dynamic;
  const { groups, shares, intervalMs } = state.priorities;
  const ranked = groups.map((group) => group.filter(isMember)).filter((group) => group.length > 0);
  const endsMs = new Map(runs.map(({ name, endMs }) => [name, endMs]));
  const jobs = runs
    .toSorted((a, b) => a.readyMs - b.readyMs || a.startMs - b.startMs)
    .map((run) => {
      const isReleased = run.after?.some((name) => (endsMs.get(name) ?? 0) >= run.readyMs - START_SLACK_MS);
      return {
        name: run.name,
        class: run.class,
        priority: run.priority,
        dueMs: isReleased ? undefined : run.readyMs,
        after: run.after,
        steps: run.steps,
      };
    });
  const scenario = checkScenario({
    cpus,
    partitions,
    dynamic,
    jobs,
    prty: ranked.length > 1 ? prtyText({ ...state.priorities, groups: ranked }) : undefined,
    shares: Object.fromEntries(Object.entries(shares).filter(([name]) => isMember(name))),
    msecs: intervalMs,
  });
  fitWaits(scenario, runs);
  return scenario;
}

export function lastNightOf(
  home: Home,
  records: AccountRecord[],
  cpus = availableParallelism(),
): { night: string; outcome: Outcome } {
  const jobs = records.filter(({ kind }) => kind === 'job');
  const night =
    jobs
      .map((job) => job.night)
      .sort()
      .at(-1) ?? '';
  const numbers = new Set(jobs.filter((job) => job.night === night).map(({ number }) => number));
  if (numbers.size === 0)
    throw new OperatingError('there are no records of such a night: vse accounting shows what there is');
  const own = records.filter(
    (record) => numbers.has(record.number) && (record.kind === 'step' || record.night === night),
  );
  const runs = recordedRuns(own);
  const scenario = scenarioOfNight(runs, storedState(home).read(), cpus);
  const outcome = outcomeOf(night, scenario, runs, START_SLACK_MS);
  return { night, outcome };
}
