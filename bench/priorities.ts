import { setTimeout as delay } from 'node:timers/promises';
import { Home } from '../host/home.js';
import { useOf } from '../host/process-use.js';
import { PartitionBoard } from '../initiators/system/partition-board.js';
import { Spool } from '../spool/spool.js';
import { familyCpuMs, table, Workplace } from './measure.js';

const MEASURED_MS = 20_000;

const PHASES = {
  BUSY: 'export default () => { for (;;); };',
  // A fifth of the time it computes.
  WAITING: `export default async () => {
    for (;;) {
      for (const end = performance.now() + 100; performance.now() < end; );
      await new Promise((resolve) => setTimeout(resolve, 400));
    }
  };`,
};

function measure(commands: string[], higher: string): Promise<(string | number)[]> {
  return Workplace.use((place) => {
    place.addPhases(PHASES);
    for (const command of commands) place.vse(['command', command]);
    place.vse(
      ['submit', '-'],
      [
        ['J', higher],
        ['A', 'BUSY'],
      ]
        .map(([jobClass, phase]) => `* $$ JOB CLASS=${jobClass}\n// JOB ${phase}\n// EXEC ${phase}\n/&\n* $$ EOJ\n`)
        .join(''),
    );
    return place.serving(['--cpus', '1'], async (pid) => {
      await delay(4000);
      const active = PartitionBoard.active(new Spool(new Home(place.home)));
      const read = (): number[] => [
        ...['F2', 'BG'].map((name) => familyCpuMs(active.find(({ partition }) => partition === name)?.pid ?? 0)),
        useOf(pid)?.cpuMs ?? 0,
      ];
      const before = read();
      await delay(MEASURED_MS);
      const [f2, bg, initiator] = read().map((cpuMs, index) => (100 * (cpuMs - before[index])) / MEASURED_MS);
      return [commands.join('; '), higher.toLowerCase(), f2, bg, (100 * f2) / (f2 + bg), initiator];
    });
  });
}

export async function priorities(): Promise<void> {
  table(
    'Two partitions under --cpus 1, in percent of a CPU',
    ['Commands', 'F2 is', 'F2', 'BG', "F2's part", 'Initiator'],
    [
      await measure(['PRTY BG,F2'], 'BUSY'),
      await measure(['PRTY BG=F2'], 'BUSY'),
      await measure(['PRTY SHARE,F2=300,BG=100'], 'BUSY'),
      await measure(['PRTY BG,F2'], 'WAITING'),
    ],
  );
}
