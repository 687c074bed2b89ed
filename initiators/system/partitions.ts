import type { Home } from '../../host/home.js';
import type { LockFile } from '../../host/lock-file.js';
import type { SystemState } from './state.js';

const DIGITS = '123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';

export const MOST_DYNAMIC_PARTITIONS = DIGITS.length;

export interface Partition {
  name: string;
  /** In the order in which it takes them. */
  classes: string;
}

const dynamicPartitions = (jobClass: string, count: number): Partition[] =>
  [...DIGITS.slice(0, count)].map((digit) => ({ name: jobClass + digit, classes: jobClass }));

export function partitionsOf({ started, dynamicClasses }: SystemState): Partition[] {
  return [
    ...Object.entries(started).map(([name, classes]) => ({ name, classes })),
    ...Object.entries(dynamicClasses).flatMap(([jobClass, count]) => dynamicPartitions(jobClass, count)),
  ];
}

/** For a job that is run at once: the partitions that serve its class, then dynamic ones, beyond their limits. */
export function partitionsFor(state: SystemState, jobClass: string): string[] {
  const spare = [...new Set([...Object.keys(state.dynamicClasses), 'C'])].flatMap((each) =>
    dynamicPartitions(each, MOST_DYNAMIC_PARTITIONS),
  );
  return [...partitionsOf(state).filter(({ classes }) => classes.includes(jobClass)), ...spare].map(({ name }) => name);
}

/** A partition runs one job at a time, whichever process asks. */
export class PartitionLocks {
  private readonly file: LockFile;

  constructor(home: Home) {
    this.file = home.lockFile('partitions');
  }

  tryTake(name: string): boolean {
    return this.file.tryLock(Number.parseInt(name, 36), 'exclusive');
  }

  release(name: string): void {
    this.file.unlock(Number.parseInt(name, 36));
  }

  close(): void {
    this.file.close();
  }
}
