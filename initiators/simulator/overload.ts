import type { Time } from './random.js';
import { meanOf } from './random.js';
import type { Scenario, StepPlan } from './scenario.js';
import { scenarioPartitions, stepsOf } from './scenario.js';
import type { Run } from './simulation.js';

const BACKLOG = { leastJobs: 50, leastPart: 0.05 };

/** Where the streams bring work faster than it can be done. The waits then grow with jobCount, and mean little. */
export function overloads(scenario: Scenario, runs: Run[]): string[] {
  const { streams, cpus, disks } = scenario;
  const load = (chosen: Scenario['streams'], time: (step: StepPlan) => (Time | undefined)[]): number =>
    chosen
      .flatMap((stream) =>
        stepsOf(stream)
          .flatMap(time)
          .map((each) => (stream.perSecond * meanOf(each ?? 0)) / 1000),
      )
      .reduce((sum, each) => sum + each, 0);
  const serving = (jobClass: string): string[] =>
    scenarioPartitions(scenario)
      .filter(({ classes }) => classes.includes(jobClass))
      .map(({ name }) => name);
  const loads = new Map([['the CPUs', load(streams, ({ cpuMs }) => [cpuMs]) / cpus]]);
  for (const name of disks)
    loads.set(
      `the disk ${name}`,
      load(streams, ({ disk, ioMs }) => (disk === name ? [ioMs] : [])),
    );
  for (const group of streams.map((stream) => serving(stream.class))) {
    const confined = streams.filter((stream) => serving(stream.class).every((name) => group.includes(name)));
    loads.set(group.join(', '), load(confined, ({ cpuMs, ioMs }) => [cpuMs, ioMs]) / group.length);
  }
  const reasons = [...loads]
    .filter(([, part]) => part >= 1)
    .map(([what, part]) => `the streams ask ${Math.round(100 * part)}% of ${what}`);
  // A job that waits for a CPU or a disk holds its partition meanwhile, which no sum of means shows.
  const lastArrivalMs = runs.reduce((last, run) => (run.isNamed ? last : Math.max(last, run.readyMs)), 0);
  const backlog = runs.filter((run) => !run.isNamed && run.startMs > lastArrivalMs).length;
  if (reasons.length === 0 && backlog > Math.max(BACKLOG.leastJobs, BACKLOG.leastPart * runs.length))
    reasons.push(`${backlog} jobs were waiting when the last came`);
  return reasons.length > 0 ? [`the system is overloaded: ${reasons.join('; ')}. Waits grow with jobCount`] : [];
}
