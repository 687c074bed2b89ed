import { setTimeout as delay } from 'node:timers/promises';
import { Claim } from '../spool/claim.js';
import type { Draft } from '../spool/submit.js';
import { type PartitionParts, runEntry } from './run-entry.js';
import { PartitionLocks, partitionsFor } from './system/partitions.js';
import { storedState } from './system/state.js';

const RETRY_MS = 50;

/** Makes this process a partition, and runs a job in it whatever its class or hold. */
export async function runNow(draft: Draft, parts: PartitionParts): Promise<void> {
  const { home } = parts.spool;
  const locks = new PartitionLocks(home);
  try {
    const candidates = partitionsFor(storedState(home).read(), draft.entry.class);
    const take = (): string | undefined => candidates.find((name) => locks.tryTake(name));
    let partition = take();
    for (; !partition; partition = take()) await delay(RETRY_MS);
    await runEntry(Claim.ofDraft(parts.spool, draft, partition), parts);
  } finally {
    locks.close();
  }
}
