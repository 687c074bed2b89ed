import fs from 'node:fs';
import { expect, test } from 'vitest';
import { cards, job, newSystem } from '../support/system.js';

async function withQueue() {
  const system = await newSystem();
  system.submit(job('PAY1', 'PRI=5') + job('PAY2', 'DISP=K,CLASS=J') + job('STOCK', 'DISP=H,UINF=ANN'));
  return system;
}

test("PDISPLAY has POWER's layout", async () => {
  expect((await withQueue()).command('PDISPLAY RDR')).toBe(
    cards(`
      1R46I  READER QUEUE   P D C S  CARDS
      1R46I  PAY1     00001 5 D A        4
      1R46I  STOCK    00003 3 H A        4
      1R46I  PAY2     00002 3 K J        4`).trimEnd(),
  );
});

test.each([
  ['H RDR,ALL', 'PAY1 H,STOCK H,PAY2 L'],
  ['phold rdr,*PAY', 'PAY1 H,STOCK H,PAY2 L'],
  ['R RDR,A', 'PAY1 D,STOCK D,PAY2 K'],
  ['L RDR,PAY*', 'STOCK H'],
  ['L RDR,PAY1,2', 'PAY1 D,STOCK H,PAY2 K'],
  ['L RDR,CPRI=3,CDISP=K', 'PAY1 D,STOCK H'],
  ['L RDR,CUINF=ANN', 'PAY1 D,PAY2 K'],
  ['A RDR,PAY2,CLASS=A,PRI=9,DISP=D', 'PAY2 D,PAY1 D,STOCK H'],
])('%s leaves %s', async (command, left) => {
  const system = await withQueue();
  system.command(command);
  expect(system.shown()).toBe(left);
});

test.each([
  ['PDELETE RDR', 2, 'a job name, a class or ALL'],
  ['PALTER RDR,PAY1', 2, 'needs something to change'],
  ['PDISPLY RDR', 2, 'PDISPLAY'],
  ['PSTART RDR,00C', 2, 'PSTART RDR is not supported'],
  ['PCANCEL PAY1', 1, 'NOTHING TO DO'],
])('%s is refused', async (command, status, message) => {
  const system = await withQueue();
  const result = system.vse(['command', command]);
  expect([result.status, result.stdout + result.stderr, system.queue('RDR').length]).toEqual([
    status,
    expect.stringContaining(message),
    3,
  ]);
});

test('decks give commands, wait, and list their console messages', async () => {
  const system = await withQueue();
  const { listing, steps } = await system.succeed(
    "// EXEC DTRIATTN,PARM='R RDR,STOCK'\n// EXEC IESWAIT,PARM='0.1'\n* HALF WAY\n// EXEC LISTLOG",
  );
  expect([system.shown(), steps[1].elapsedMs >= 99]).toEqual(['PAY1 D,STOCK D,PAY2 K', true]);
  expect(listing).toMatch(/CONSOLE MESSAGES OF JOB TEST[\s\S]*1R88I OK[\s\S]*HALF WAY/);
});

test('each step and job is accounted for, until PACCOUNT takes the records away', async () => {
  const system = await newSystem();
  system.phase('BURN', 'while (process.cpuUsage().user < 250_000); step.print("A"); step.print("B"); return 4;');
  await system.succeed('// EXEC BURN\n// EXEC IDCAMS\n LISTCAT\n/*', 4);
  const { records } = system.vse(['accounting', '--json']).json();
  expect(records).toMatchObject([
    { kind: 'step', step: 1, program: 'BURN', rc: 4, lines: 2, partition: 'BG' },
    { kind: 'step', step: 2, program: 'IDCAMS', rc: 0 },
    {
      kind: 'job',
      name: 'TEST',
      rc: 4,
      succeeded: true,
      cpuMs: records[0].cpuMs + records[1].cpuMs,
      lines: system.queue('LST')[0].records,
    },
  ]);
  expect([records[0].cpuMs > 50, records[1].io > 0]).toEqual([true, true]);
  expect(system.vse(['accounting', 'test']).stdout).toMatch(/TEST +1 +1 BURN +BG .* RC 4/);
  const csv = system.vse(['accounting', '--csv']).stdout;
  expect(system.command('J DISK,JAN')).toContain('3 ACCOUNT RECORDS SAVED');
  expect([
    fs.readFileSync(system.home.path('accounting', 'saved', 'JAN.csv'), 'utf8'),
    system.vse(['accounting', '--json']).json().records,
  ]).toEqual([csv, []]);
});

test.each([
  ['MAXLINES=500', {}, 'for (;;) step.print("AGAIN");', '500 LINES'],
  ['', { maxSeconds: 1 }, 'for (;;);', '1 SECONDS'],
])('a runaway job stops at its limit: %s %j', async (operands, settings, body, limit) => {
  const system = await newSystem();
  system.set(settings);
  system.phase('RUNAWAY', body);
  const ran = await system.run(job('WILD', operands, '// EXEC RUNAWAY\n// EXEC RUNAWAY'));
  expect([ran.status, ran.programs, ran.listing]).toEqual([
    'cancelled',
    ['RUNAWAY'],
    expect.stringContaining(`ITS LIMIT OF ${limit}`),
  ]);
  expect(system.queue('LST')[0].records).toBeLessThan(520);
});
