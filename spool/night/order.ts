import { OperatingError } from '../../host/errors.js';
export interface Dependent {
  name: string;
  after?: string[];
}

/** Puts each job behind those that it waits for, and otherwise keeps the order. Refuses a cycle. */
export function predecessorsFirst<Job extends Dependent>(jobs: Job[]): Job[] {
  const byName = new Map<string, Job[]>();
  for (const job of jobs) byName.get(job.name)?.push(job) ?? byName.set(job.name, [job]);
  const ordered = new Set<Job>();
  const path = new Map<Job, Job[]>();
  const enter = (job: Job): void => {
    if (path.has(job)) {
      const cycle = [...path.keys()].slice([...path.keys()].indexOf(job)).concat(job);
      throw new OperatingError(
        `jobs cannot wait for each other: ${cycle.map(({ name }) => name).join(' waits for ')}. Remove an AFTER`,
      );
    }
    if (!ordered.has(job)) path.set(job, job.after?.flatMap((name) => byName.get(name) ?? []) ?? []);
    if (path.has(job)) stack.push(job);
  };
  // A chain may be longer than the call stack is deep.
  const stack: Job[] = [];
  for (const job of jobs) {
    for (enter(job); stack.length > 0; ) {
      const top = stack[stack.length - 1];
      const next = path.get(top)?.shift();
      if (next) enter(next);
      else {
        ordered.add(top);
        path.delete(top);
        stack.pop();
      }
    }
  }
  return [...ordered];
}
