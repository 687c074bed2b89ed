import { DYNAMIC_CLASS, STATIC_PARTITIONS } from '../priorities/priorities.js';
import type { SystemState } from './state.js';

const DIGITS = '123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';

export const MOST_DYNAMIC_PARTITIONS = DIGITS.length;

export interface Partition {
  name: string;
  /** In the order in which it takes them. */
  classes: string;
}

const dynamicPartitions = (jobClass: string, count = MOST_DYNAMIC_PARTITIONS): Partition[] =>
  [...DIGITS.slice(0, count)].map((digit) => ({ name: jobClass + digit, classes: jobClass }));

export const EVERY_PARTITION = [
  ...STATIC_PARTITIONS,
  ...[...DIGITS]
    .filter((each) => DYNAMIC_CLASS.test(each))
    .flatMap((each) => dynamicPartitions(each).map(({ name }) => name)),
];

/** Those that take work. */
export function partitionsOf({
  started,
  dynamicClasses,
  stopped,
}: Pick<SystemState, 'started' | 'dynamicClasses' | 'stopped'>): Partition[] {
  const running = <Value>(table: Record<string, Value>): [string, Value][] =>
    Object.entries(table).filter(([name]) => !stopped.includes(name));
  return [
    ...running(started).map(([name, classes]) => ({ name, classes })),
    ...running(dynamicClasses).flatMap(([jobClass, count]) => dynamicPartitions(jobClass, count)),
  ];
}

/** For a job that is run at once: the partitions that serve its class, then dynamic ones, beyond their limits. */
export function partitionsFor(state: SystemState, jobClass: string): string[] {
  const spare = [...new Set([...Object.keys(state.dynamicClasses), 'C'])].flatMap((each) => dynamicPartitions(each));
  return [...partitionsOf(state).filter(({ classes }) => classes.includes(jobClass)), ...spare].map(({ name }) => name);
}
