// For Prometheus.

import { isoDate } from '../../host/clock.js';
import type { Home } from '../../host/home.js';
import { PartitionBoard } from '../../initiators/system/partition-board.js';
import { AccountReader, endOf } from '../../spool/accounts.js';
import { diskUse } from '../../spool/output/expiry.js';
import { QUEUES, shownDisposition } from '../../spool/queue-entry.js';
import type { Route } from './http.js';
import { Reply } from './http.js';
import { entriesOf } from './queues.js';

let accounts: AccountReader | undefined;
const totals = { jobs: { succeeded: 0, failed: 0 }, cpuSeconds: 0, waitSeconds: 0 };
const startedAtMs = Date.now();

function countNewJobs(home: Home): void {
  accounts ??= new AccountReader(home);
  for (const record of accounts.since(isoDate(new Date(startedAtMs)))) {
    if (record.kind !== 'job' || endOf(record) < startedAtMs) continue;
    totals.jobs[record.succeeded ? 'succeeded' : 'failed']++;
    totals.cpuSeconds += record.cpuMs / 1000;
    totals.waitSeconds += record.waitMs / 1000;
  }
}

function metric(name: string, help: string, samples: number | [labels: string, value: number][]): string {
  const lines =
    typeof samples === 'number'
      ? [`${name} ${samples}`]
      : samples.map(([labels, value]) => `${name}{${labels}} ${value}`);
  return [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...lines,
    '',
  ].join('\n');
}

export const METRICS_ROUTE: Route = {
  at: 'GET /metrics',
  summary: 'Queue depths, active partitions, questions, jobs, CPU, waits and disk use, for Prometheus',
  answer({ spool }) {
    countNewJobs(spool.home);
    const active = PartitionBoard.active(spool);
    const depths = QUEUES.flatMap((queue) =>
      [...'DHKLXY*'].map((shown): [string, number] => [
        `queue="${queue}",disposition="${shown}"`,
        entriesOf(spool, queue).filter((entry) => shownDisposition(entry) === shown).length,
      ]),
    );
    const text = [
      metric('vse_queue_entries', 'Entries in the queues.', depths),
      metric('vse_partitions_active', 'Partitions that run a job.', active.length),
      metric('vse_questions', 'Jobs that wait for a reply.', active.filter(({ question }) => question).length),
      metric(
        'vse_jobs_total',
        'Queue entries that have run.',
        Object.entries(totals.jobs).map(([outcome, count]) => [`outcome="${outcome}"`, count]),
      ),
      metric('vse_job_cpu_seconds_total', 'Their CPU time.', totals.cpuSeconds),
      metric('vse_job_wait_seconds_total', 'Their time in the reader queue.', totals.waitSeconds),
      metric('vse_disk_used_ratio', "Of the system folder's disk.", diskUse(spool.home).percent / 100),
    ];
    return new Reply('text/plain; version=0.0.4', text.join(''));
  },
};
