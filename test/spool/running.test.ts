// The spool under a running system, with real processes and a real Redis.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { installedPath } from '../../host/installation.js';
import { Claim } from '../../spool/claim.js';
import { Spool } from '../../spool/spool.js';
import { mustRun } from '../support/media.js';
import { afterTest, isAlive, job, lacks, newSystem, privateRedis, until } from '../support/system.js';

const submit = (system, deck, ...flags) => system.vse(['submit', '-', '--json', ...flags], { input: deck });
const inOrderOfRunning = (system) =>
  system
    .queue('LST')
    .sort((a, b) => a.queuedAtMs - b.queuedAtMs)
    .map(({ name }) => name);

test.each([['--embedded'], ...(lacks('redis-server') ? [] : [['--partitions=BG']])])(
  '%s: jobs run by class, priority and age, and dispositions hold',
  async (flag) => {
    const system = await newSystem();
    submit(
      system,
      [
        job('ZERO', 'CLASS=0,PRI=9'),
        job('OLD'),
        job('HELD', 'DISP=H'),
        job('KEPT', 'DISP=K'),
        job('URGENT', 'PRI=8'),
        job('LEFT', 'DISP=L'),
        job('NOBODY', 'CLASS=X'),
      ].join(''),
    );
    expect(system.shown().split(',')).toEqual([
      'ZERO D',
      'URGENT D',
      'OLD D',
      'KEPT K',
      'HELD H',
      'LEFT L',
      'NOBODY D',
    ]);
    await system.start(flag);
    await until(() => system.queue('RDR').length === 4);
    expect(inOrderOfRunning(system)).toEqual(['URGENT', 'OLD', 'KEPT', 'ZERO']);
    expect(system.shown().split(',')).toEqual(['HELD H', 'KEPT L', 'LEFT L', 'NOBODY D']);

    expect(system.vse(['command', 'R RDR,HELD']).stdout).toContain('1R88I OK: 1 ENTRY');
    await system.succeed('// PWR PRELEASE RDR,KEPT');
    system.vse(['command', 'PALTER RDR,NOB*,CLASS=A']);
    system.vse(['command', 'PDELETE RDR,LEFT,6']);
    await until(() => system.shown() === 'KEPT L' && system.queue('LST').length === 8);
  },
);

test.skipIf(lacks('redis-server'))(
  'the example night gives the same bytes on Redis, several partitions at once, as run directly',
  async () => {
    const files = (pattern) =>
      fs
        .readdirSync(installedPath('examples', 'night'))
        .filter((name) => pattern.test(name))
        .map((name) => installedPath('examples', 'night', name));
    const [direct, served] = [await newSystem(), await newSystem()];
    for (let round = 0; round < 2; round++) mustRun(direct, 'demo');
    served.vse(['lib', 'add', ...files(/\.ts$/)]);
    expect(served.vse(['start', '--detach']).stdout).toContain('BullMQ on a private Redis');
    afterTest(() => served.vse(['stop']));
    for (const wave of [/^1-/, /^2-/, /^3-/]) expect(served.vse(['submit', '--wait', ...files(wave)]).status).toBe(0);
    expect(served.vse(['stop']).stdout).toContain('has stopped');

    const results = (system) =>
      ['SHOP.CUSTOMER.BACKUP', 'SHOP.PRODUCT', 'SHOP.JOURNAL'].map(
        (name) => system.vse(['export', name, '-'], { encoding: 'hex' }).stdout,
      );
    expect(results(served)).toEqual(results(direct));
    expect(served.vse(['output', 'NIGHTLY']).stdout).toContain('497 ORDERS POSTED FOR 104,593.16, 3 REFUSED');
    const partitions = fs
      .readFileSync(served.home.path('logs', 'vse.log'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).partition);
    expect(new Set(partitions.filter(Boolean))).toEqual(new Set(['BG', 'F2', 'F3']));
  },
);

test('two partitions run at once, and stop waits for their jobs', async () => {
  const system = await newSystem();
  system.member(
    'MEET.ts',
    `
    import fs from 'node:fs';
    export default function (step: any) {
      fs.writeFileSync(${JSON.stringify(system.folder)} + '/' + step.job.name, '');
      while (!['ONE', 'TWO', 'GO'].every((name) => fs.existsSync(${JSON.stringify(system.folder)} + '/' + name)));
    }`,
  );
  const initiator = await system.start('--embedded');
  expect(system.vse(['start', '--detach', '--embedded'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already running'),
  });
  submit(system, job('ONE', 'CLASS=C', '// EXEC MEET') + job('TWO', 'CLASS=C', '// EXEC MEET'));
  await until(() => system.shown() === 'ONE *,TWO *');
  const follower = system.spawn(['output', 'ONE', '--follow']);
  await until(() => follower.output.includes('// EXEC MEET'));
  const stopping = system.spawn(['stop']);
  system.hostFile('GO', 'now');
  expect(await Promise.all([stopping.exit, initiator.exit, follower.exit])).toEqual([0, 0, 0]);
  expect([system.shown(), follower.output]).toEqual(['', expect.stringContaining('EOJ ONE')]);
});

test.each(['partition', 'initiator'])(
  'when the %s is killed its job is held as X with its output so far, and never starts again by itself',
  async (victim) => {
    const system = await newSystem();
    system.phase('LOOP', 'step.print("PIDS " + process.ppid + " " + process.pid); for (;;);');
    const initiator = await system.start('--embedded');
    submit(system, job('PAYROLL', 'DISP=K', '// EXEC LOOP'));
    const pids = () =>
      /PIDS (\d+) (\d+)/
        .exec(system.vse(['output', 'PAYROLL']).stdout)
        ?.slice(1)
        .map(Number);
    await until(pids);
    const [partition, program] = pids();
    process.kill(victim === 'partition' ? partition : initiator.child.pid, 'SIGKILL');
    await until(() => system.shown() === 'PAYROLL X');
    await until(() => !isAlive(program));
    if (victim === 'initiator') await system.start('--embedded');
    expect(submit(system, job('NEXT'), '--wait').json().jobs).toEqual([
      expect.objectContaining({ name: 'NEXT', status: 'ended', number: 2 }),
    ]);
    expect([
      system.shown().split(','),
      system
        .queue('LST')
        .map(({ name }) => name)
        .sort(),
    ]).toEqual([['PAYROLL X'], ['NEXT', 'PAYROLL']]);

    system.phase('LOOP', '');
    system.vse(['command', 'PALTER RDR,PAYROLL,DISP=*']);
    await until(() => system.shown() === 'PAYROLL L');
  },
);

test.skipIf(lacks('redis-server'))('losing Redis, or all that it holds, loses no job', async () => {
  const system = await newSystem();
  const socket = await privateRedis(system);
  const redis = (...args) => execFileSync('redis-cli', ['-s', socket, ...args], { encoding: 'utf8' });
  system.member(
    'WAIT.ts',
    `import fs from 'node:fs';\nexport default () => { while (!fs.existsSync(${JSON.stringify(join(system.folder, 'GO'))})); };`,
  );
  await system.start('--redis', socket);
  submit(system, job('FIRST', '', '// EXEC WAIT') + job('SECOND'));
  await until(() => redis('KEYS', '*').includes('class-A:job-2-1'));
  redis('FLUSHALL');
  system.hostFile('GO', 'now');
  await until(() => system.queue('RDR').length === 0);
  redis('SHUTDOWN', 'NOSAVE');
  expect(submit(system, job('THIRD')).status).toBe(0);
  await until(() => system.queue('RDR').length === 0);
  expect(inOrderOfRunning(system)).toEqual(['FIRST', 'SECOND', 'THIRD']);
});

test('a Redis that is not there is reported', async () => {
  const system = await newSystem();
  expect(system.vse(['start', '--detach', '--redis', join(system.folder, 'none')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot reach Redis'),
  });
});

test('an entry can be claimed once, and not by the ticket of an earlier revision', async () => {
  const system = await newSystem();
  submit(system, job('ONCE'));
  const spool = new Spool(system.home);
  afterTest(() => spool.close());
  system.vse(['command', 'PALTER RDR,ONCE,PRI=9']);
  expect(Claim.ofTicket(spool, { number: 1, revision: 1 }, { partition: 'BG' })).toBeUndefined();
  const claim = Claim.ofTicket(spool, { number: 1, revision: 2 }, { partition: 'BG' });
  expect([2, 3].map((revision) => Claim.ofTicket(spool, { number: 1, revision }, { partition: 'F2' }))).toEqual([
    undefined,
    undefined,
  ]);
  claim.giveUp();
  expect(system.shown().split(',')).toEqual(['ONCE X']);
});

test('LST and PUN make entries of their own, purge them, and feed the reader', async () => {
  const system = await newSystem();
  system.phase(
    'PRINT',
    `step.open('SYS010', { mode: 'output' }).put(step.encode('THE REPORT')); for (const card of step.cards()) step.punch(card.slice(1));`,
  );
  const [ran] = await system.runAll(`
    * $$ JOB JNM=SPLIT,PRI=7
    * $$ LST CLASS=Q,PURGE=4
    * $$ LST LST=FEF,CLASS=R,DISP=H,JNM=REPORT,COPY=2,PRI=
    * $$ PUN DISP=I,CLASS=J
    // JOB SPLIT
    // ASSGN SYS010,FEF
    // EXEC PRINT
    -// JOB MADE
    /*
    * $$ LST CLASS=T
    /&
  `);
  expect(ran.listing).toMatch(/EOJ SPLIT.*\nTHE REPORT\n$/);
  const shown = (queue) =>
    system.queue(queue).map((entry) => `${entry.name} ${entry.class} ${entry.priority} ${entry.disposition}`);
  expect([shown('LST'), shown('PUN'), shown('RDR')]).toEqual([['REPORT R 7 H', 'SPLIT T 7 D'], [], ['MADE J 3 D']]);
});
