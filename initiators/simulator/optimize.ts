// A search of classes, priorities and PRTY for a shorter night.

import type { Random } from './random.js';
import { randomFor } from './random.js';
import { sumOf } from './results.js';
import type { Scenario, WorkPlan } from './scenario.js';
import { prioritiesOf, scenarioPartitions, stepsOf } from './scenario.js';
import { simulate } from './simulation.js';
import { arrivalsOf } from './workload.js';

/** What the search may simulate in all, in turns of computing and I/O. */
const BUDGET = 40_000_000;
const TRIES = { least: 100, most: 3000 };
const SEARCH_SEEDS = 3;
const MOST_STREAM_JOBS = 5000;
/** How much worse a scenario the search will go on from, at first. It lets it out of a dead end. */
const TOLERANCE = 0.03;
/** So little that turnaround only settles ties. */
const TURNAROUND_WEIGHT = 0.01;

type Changes = Record<string, string | number>;

function applied(scenario: Scenario, changes: Changes): Scenario {
  const altered = <Work extends WorkPlan>(list: Work[], kind: string): Work[] =>
    list.map((work, index) => ({
      ...work,
      class: changes[`${kind}.${index}.class`] ?? work.class,
      priority: changes[`${kind}.${index}.priority`] ?? work.priority,
    }));
  return {
    ...scenario,
    prty: (changes.prty as string) ?? scenario.prty,
    streams: altered(scenario.streams, 'streams'),
    jobs: altered(scenario.jobs, 'jobs'),
  };
}

function moveFrom(scenario: Scenario, random: Random): Changes {
  const below = (limit: number): number => Math.floor(limit * random());
  const pick = <Item>(items: Item[]): Item => items[below(items.length)];
  const chance = random();
  if (chance < 0.2) {
    const members = [...Object.keys(scenario.partitions), ...Object.keys(scenario.dynamic)];
    const moved = pick(members);
    const groups = prioritiesOf(scenario).groups.map((group) =>
      group.filter((name) => name !== moved && members.includes(name)),
    );
    if (random() < 0.5) pick(groups).push(moved);
    else groups.splice(below(groups.length + 1), 0, [moved]);
    return {
      prty: groups
        .filter((group) => group.length > 0)
        .map((group) => group.join('='))
        .join(),
    };
  }
  const place = below(scenario.streams.length + scenario.jobs.length);
  const work = place < scenario.streams.length ? `streams.${place}` : `jobs.${place - scenario.streams.length}`;
  return chance < 0.7
    ? { [`${work}.priority`]: below(10) }
    : { [`${work}.class`]: pick([...pick(scenarioPartitions(scenario)).classes]) };
}

function commandsFor(before: Scenario, after: Scenario): string[] {
  const old = [...before.streams, ...before.jobs];
  const alterations = [...after.streams, ...after.jobs].flatMap((work, index) => {
    const operands = [
      work.class !== old[index].class && `CLASS=${work.class}`,
      work.priority !== old[index].priority && `PRI=${work.priority}`,
    ].filter(Boolean);
    return operands.length > 0 ? `PALTER RDR,${work.name},${operands.join()}` : [];
  });
  return [...(after.prty === before.prty ? [] : [`PRTY ${after.prty}`]), ...alterations];
}

/** It searches under other seeds than the scenario's, so that the scenario's own give a fair figure for the result. */
export function optimize(scenario: Scenario): { scenario: Scenario; commands: string[] } {
  const sample = { ...scenario, jobCount: Math.min(scenario.jobCount, MOST_STREAM_JOBS) };
  const isRandom =
    sample.streams.length > 0 ||
    sample.jobs.flatMap(stepsOf).some(({ cpuMs, ioMs }) => typeof cpuMs === 'object' || typeof ioMs === 'object');
  const seeds = Array.from({ length: isRandom ? SEARCH_SEEDS : 1 }, (_, index) => scenario.seed - 1 - index);
  const costOf = (changes: Changes): number =>
    sumOf(seeds, (seed) => {
      const runs = simulate(applied(sample, changes), seed);
      return (
        runs[runs.length - 1].endMs + (TURNAROUND_WEIGHT * sumOf(runs, (run) => run.endMs - run.readyMs)) / runs.length
      );
    });
  const turns = sumOf(arrivalsOf(sample, seeds[0]), ({ steps }) =>
    sumOf(steps, ({ bursts, cpuMs }) => 2 * bursts + cpuMs / sample.msecs),
  );
  const tries = Math.min(TRIES.most, Math.max(TRIES.least, BUDGET / (turns * seeds.length)));
  const random = randomFor(scenario.seed, 'search');
  let current = { changes: {} as Changes, cost: costOf({}) };
  let best = current;
  for (let tried = 0; tried < tries; tried++) {
    const changes = { ...current.changes, ...moveFrom(applied(sample, current.changes), random) };
    const cost = costOf(changes);
    if (cost <= current.cost * (1 + TOLERANCE * random() * Math.max(0, 1 - (1.5 * tried) / tries) ** 2))
      current = { changes, cost };
    if (cost < best.cost) best = { changes, cost };
  }
  // An operator should not have to type what gains a thousandth.
  let { changes } = best;
  for (const setting of [...Object.keys(changes), ...Object.keys(changes)]) {
    const { [setting]: dropped, ...fewer } = changes;
    if (dropped !== undefined && costOf(fewer) <= best.cost * 1.001) changes = fewer;
  }
  const found = applied(scenario, changes);
  return { scenario: found, commands: commandsFor(scenario, found) };
}
