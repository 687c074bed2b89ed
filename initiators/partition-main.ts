// The process of a partition under an initiator. It runs one entry at a time, or does a chore, as it is told.

import { messageOf } from '../host/errors.js';
import { Home } from '../host/home.js';
import { openLog } from '../host/log.js';
import { Claim } from '../spool/claim.js';
import { expireOutput } from '../spool/output/expiry.js';
import { runWriters } from '../spool/output/printing.js';
import { Spool } from '../spool/spool.js';
import { ProgramProcesses } from './program-process.js';
import { runEntry } from './run/run-entry.js';
import type { PartitionOrder, PartitionReport } from './server/partition-pool.js';

/** A program's spare process is kept this long after the last job. */
const SPARE_MS = 2000;

const home = new Home(process.argv[2]);
const parts = { spool: new Spool(home), log: openLog(home, 'partition'), programs: new ProgramProcesses() };
let idleTimer: NodeJS.Timeout | undefined;

async function run(order: PartitionOrder): Promise<void> {
  const { spool } = parts;
  if (order.kind === 'expire') expireOutput(spool);
  else if (order.kind === 'write')
    await runWriters(spool, order.tasks, order.keys ?? [...spool.keys('LST'), ...spool.keys('PUN')], order.systemId);
  else {
    const claim = Claim.ofTicket(spool, order.ticket, { partition: order.partition, activeOn: order.systemId });
    if (claim) await runEntry(claim, { ...parts, operator: order.isAttended ? 'console' : undefined });
  }
}

process.on('disconnect', () => process.exit(1));
process.on('message', async (order: PartitionOrder) => {
  clearTimeout(idleTimer);
  const failure = await run(order).then(() => undefined, messageOf);
  idleTimer = setTimeout(() => parts.programs.close(), SPARE_MS);
  const report: PartitionReport = { failure, residentBytes: process.memoryUsage.rss() };
  process.send?.(report);
});
