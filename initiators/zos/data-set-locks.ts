// A job takes all its data sets at once, or none, so two jobs never wait for each other.

import { createHash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Home } from '../../host/home.js';
import type { LockFile, LockMode } from '../../host/lock-file.js';
import type { ZosJob } from '../../jcl/zos/job.js';

const RETRY_MS = 25;

const byteOf = (name: string): number => createHash('sha256').update(name).digest().readUIntBE(0, 6);

function wantedBy({ steps }: ZosJob): Map<string, LockMode> {
  const wanted = new Map<string, LockMode>();
  for (const { dataSet, status, normal } of steps.flatMap(({ dds }) => [...dds.values()].flat())) {
    if (!dataSet || dataSet.name.startsWith('&')) continue;
    const name = dataSet.name.replace(/\.G\d{4}V00$/, '');
    if (wanted.get(name) !== 'exclusive')
      wanted.set(name, status === 'SHR' && normal !== 'DELETE' ? 'shared' : 'exclusive');
  }
  return wanted;
}

/** `waits` hears of the data set that another job has, and says whether to go on waiting. Closing the result frees them. */
export async function lockDataSets(
  home: Home,
  job: ZosJob,
  waits: (name: string) => boolean,
): Promise<LockFile | undefined> {
  const wanted = [...wantedBy(job)].sort();
  for (; ; await delay(RETRY_MS)) {
    const locks = home.lockFile('data-sets');
    const taken = wanted.find(([name, mode]) => !locks.tryLock(byteOf(name), mode));
    if (!taken) return locks;
    locks.close();
    if (!waits(taken[0])) return undefined;
  }
}
