import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import { exitOf } from '../host/child-process.js';
import { Home } from '../host/home.js';
import type { AccountRecord } from '../spool/accounts.js';
import { currentAccounts } from '../spool/accounts.js';
import { idOf } from '../spool/queue-entry.js';
import { familyCpuMs, median, table, timed, until, Workplace } from './measure.js';

const JOBS = 2000;

const emptyDeck = (count: number, operands: string): string =>
  `* $$ JOB JNM=EMPTY,${operands}\n// JOB EMPTY\n/&\n* $$ EOJ\n`.repeat(count);

const runsIn = (place: Workplace): AccountRecord[] => [...currentAccounts(new Home(place.home))];

/** A Redis that syncs every write before it answers, as the spool does. */
async function withDurableRedis<Result>(
  { folder }: Workplace,
  work: (socket: string) => Promise<Result>,
): Promise<Result> {
  const socket = join(folder, 'redis');
  const options = [
    '--port',
    '0',
    '--unixsocket',
    socket,
    '--dir',
    folder,
    '--save',
    '',
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
  ];
  const server = spawn('redis-server', options, { stdio: 'ignore' });
  try {
    await until(() => fs.existsSync(socket));
    return await work(socket);
  } finally {
    server.kill('SIGKILL');
    await exitOf(server);
    fs.rmSync(socket);
  }
}

/** Jobs a second, from the first submission to the last end. */
async function bareRate(path: string, concurrency: number): Promise<number> {
  let done = 0;
  const queue = new Queue('bare', { connection: { path } });
  const worker = new Worker('bare', async () => {}, { connection: { path }, concurrency }).on(
    'completed',
    () => done++,
  );
  await worker.waitUntilReady();
  const startedAt = performance.now();
  for (let count = 0; count < JOBS; count++) await queue.add('empty', {}, { priority: 7 });
  await until(() => done === JOBS);
  const rate = (1000 * JOBS) / (performance.now() - startedAt);
  await Promise.all([worker.close(), queue.close()]);
  return rate;
}

async function ourRate(place: Workplace, operands: string, count = JOBS): Promise<number> {
  const [home, startedAt] = [new Home(place.home), performance.now()];
  const { entries } = JSON.parse(place.vse(['submit', '-', '--json'], emptyDeck(count, operands)).output);
  for (const entry of entries) await until(() => !fs.existsSync(home.path('spool', 'rdr', `${idOf(entry)}.json`)));
  return (1000 * count) / (performance.now() - startedAt);
}

export async function emptyJobs(): Promise<void> {
  const rows = [];
  for (const [partitions, jobClass] of [
    [1, 'A'],
    [2, 'C'],
  ] as const) {
    const rounds: number[][] = [];
    for (let round = 0; round < 3; round++)
      rounds.push(
        await Workplace.use(async (place) => {
          place.vse(['command', 'PVARY DYNC,ENAB,C,2']);
          const bare = await withDurableRedis(place, (socket) => bareRate(socket, partitions));
          const ours = await place.serving([], () => ourRate(place, `CLASS=${jobClass}`));
          return [Math.round(ours), Math.round(bare), ours / bare];
        }),
      );
    rows.push([partitions, ...[0, 1, 2].map((column) => median(rounds.map((round) => round[column])))]);
  }
  table(`${JOBS} empty jobs, submitted and run`, ['Partitions', 'Jobs a second', 'Bare BullMQ', 'Ratio'], rows);
}

export function idleSystem(): Promise<void> {
  const idleMs = 20_000;
  return Workplace.use((place) =>
    place.serving([], async (pid) => {
      await delay(3000);
      const before = familyCpuMs(pid);
      await delay(idleMs);
      const percent = (100 * (familyCpuMs(pid) - before)) / idleMs;
      const bare: number[] = [];
      for (let round = 0; round < 9; round++) {
        await ourRate(place, 'CLASS=A', 1);
        bare.push(1000 * timed(process.execPath, ['-e', '0']).seconds);
        await delay(2500);
      }
      const waitMs = median(runsIn(place).flatMap((run) => (run.kind === 'job' ? run.waitMs : [])));
      table(
        'An idle system',
        ['CPU, % of one', 'From queued to started, ms', 'node -e 0, ms', 'Ratio'],
        [[percent, waitMs, median(bare), waitMs / median(bare)]],
      );
    }),
  );
}

export async function longQueue(): Promise<void> {
  const rows = [];
  for (const entries of [500, 50_000])
    rows.push(
      await Workplace.use((place) => {
        place.vse(['submit', '-'], emptyDeck(entries, 'CLASS=X'));
        return place.serving([], async () => {
          const submitMs = median(
            Array.from({ length: 9 }, () => 1000 * place.vse(['submit', '-'], emptyDeck(1, 'DISP=H')).seconds),
          );
          const rates = [];
          for (let round = 0; round < 3; round++) rates.push(await ourRate(place, 'CLASS=A', 1000));
          return [entries, submitMs, Math.round(median(rates))];
        });
      }),
    );
  table('A long reader queue', ['Entries', 'vse submit, ms', 'Jobs a second'], rows);
}
