// A scenario, its variants, and their results.

import { OperatingError } from '../../host/errors.js';
import type { Result } from './results.js';
import { overSeeds, resultOf } from './results.js';
import type { Scenario } from './scenario.js';
import { checkScenario, ScenarioError } from './scenario.js';
import type { Run } from './simulation.js';
import { simulate } from './simulation.js';

const MOST_VARIANTS = 500;
const MOST_CHARTED = 1500;

export interface Outcome {
  name: string;
  scenario: Scenario;
  result: Result;
  /** The earliest runs of the first seed, for a chart. */
  charted: Run[];
  runCount: number;
}

export function outcomeOf(name: string, scenario: Scenario, runs: Run[], slackMs = 0): Outcome {
  return {
    name,
    scenario,
    result: resultOf(scenario, runs, slackMs),
    charted: runs.slice(0, MOST_CHARTED),
    runCount: runs.length,
  };
}

export function predict(name: string, scenario: Scenario): Outcome {
  const first = outcomeOf(name, scenario, simulate(scenario, scenario.seed));
  const others = Array.from({ length: scenario.seeds - 1 }, (_, index) =>
    resultOf(scenario, simulate(scenario, scenario.seed + index + 1)),
  );
  return { ...first, result: overSeeds([first.result, ...others]) };
}

type Node = Record<string, unknown>;

/** A setting is a path with dots. In a list it goes by name, as in `streams.SHORT.priority`, or by place. */
function assign(root: Node, setting: string, value: unknown): void {
  const parts = setting.split('.');
  let node = root;
  for (const [depth, part] of parts.entries()) {
    const named = Array.isArray(node) ? node.findIndex((item) => item.name === part) : -1;
    const key = named < 0 ? part : String(named);
    const isLast = depth === parts.length - 1;
    if (
      key in Object.prototype ||
      (Array.isArray(node) && !(key in node)) ||
      (!isLast && !(node[key] instanceof Object))
    )
      throw new ScenarioError(parts.slice(0, depth + 1), 'the scenario has no such part to change');
    if (!isLast) node = node[key] as Node;
    else if (value === null) delete node[key];
    else node[key] = value;
  }
}

export function changed(scenario: Scenario, changes: Record<string, unknown>): Scenario {
  // Through JSON, which parts what YAML's aliases share.
  const copy = JSON.parse(JSON.stringify(scenario));
  for (const [setting, value] of Object.entries(changes)) assign(copy, setting, value);
  return checkScenario(copy);
}

/** Each variant at each value of each sweep. None if the scenario has neither. */
export function variantsOf(scenario: Scenario): { name: string; scenario: Scenario }[] {
  let all: [string, Node][] = Object.entries(scenario.variants);
  for (const [setting, values] of Object.entries(scenario.sweep)) {
    all = (all.length > 0 ? all : [['', {}] as [string, Node]]).flatMap(([name, changes]) =>
      values.map((value): [string, Node] => [
        `${name} ${setting}=${typeof value === 'object' ? JSON.stringify(value) : value}`.trim(),
        { ...changes, [setting]: value },
      ]),
    );
    if (all.length > MOST_VARIANTS) throw new ScenarioError(['sweep'], `it makes over ${MOST_VARIANTS} variants`);
  }
  return all.map(([name, changes]) => {
    try {
      return { name, scenario: changed(scenario, changes) };
    } catch (error) {
      throw error instanceof ScenarioError ? new OperatingError(`in the variant ${name}: ${error.message}`) : error;
    }
  });
}
