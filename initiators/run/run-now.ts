import { setTimeout as delay } from 'node:timers/promises';
import { Claim } from '../../spool/claim.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import type { Draft } from '../../spool/submit.js';
import { PartitionBoard } from '../system/partition-board.js';
import { partitionsFor } from '../system/partitions.js';
import { storedState } from '../system/state.js';
import type { PartitionParts } from './run-entry.js';
import { runEntry } from './run-entry.js';

const RETRY_MS = 50;

/** Makes this process a partition, and runs a job in it whatever its class, hold or due time. */
export async function runNow(draft: Draft, parts: PartitionParts): Promise<void> {
  const { home } = parts.spool;
  const board = new PartitionBoard(home, DEFAULTS.systemId);
  try {
    const candidates = partitionsFor(storedState(home).read(), draft.entry.class);
    const take = (): string | undefined => candidates.find((name) => board.tryTake(name));
    let partition = take();
    for (; !partition; partition = take()) await delay(RETRY_MS);
    await runEntry(Claim.ofDraft(parts.spool, draft, { partition, activeOn: DEFAULTS.systemId }), parts);
  } finally {
    board.close();
  }
}
