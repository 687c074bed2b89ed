// PRTY on real processes. How much CPU each gets is measured in bench/.

import { expect, test } from 'vitest';
import { useOf } from '../../host/process-use.js';
import { isAlive, job, newSystem, until } from '../support/system.js';

async function twoLoops() {
  const system = await newSystem();
  system.phase('LOW', `step.print("PID " + process.pid); for (;;);`);
  system.phase('HIGH', 'step.print("PID " + process.pid); for (;;);');
  system.command('PRTY BG,F2');
  const initiator = await system.start('--embedded', '--cpus', '1');
  const pids = [];
  for (const [name, jobClass] of [
    ['LOW', 'A'],
    ['HIGH', 'J'],
  ]) {
    system.submit(job(name, `CLASS=${jobClass}`, `// EXEC ${name}`));
    await until(() => system.listing(name).includes('PID'));
    pids.push(Number(/PID (\d+)/.exec(system.listing(name))[1]));
  }
  const paused = () => pids.map((pid) => useOf(pid)?.isStopped).join();
  await until(() => paused() === 'true,false');
  return { system, initiator, pids, paused };
}

test('the lower partition is paused, PRTY turns that round at once, and a paused one can be cancelled', async () => {
  const { system, paused } = await twoLoops();
  expect(system.vse(['top', '--json']).json().partitions.slice(0, 3)).toMatchObject([
    { partition: 'F2', name: 'HIGH', phase: 'HIGH', state: 'running' },
    { partition: 'BG', name: 'LOW', state: 'paused', cpuPercent: 0 },
    { partition: 'F3', state: 'free' },
  ]);
  system.command('PRTY F2,BELOW,BG');
  await until(() => paused() === 'false,true');
  system.command('CANCEL F2');
  await until(() => system.shown() === 'LOW *');
  system.command('CANCEL BG');
});

test('a paused partition does not outlive the initiator', async () => {
  const { initiator, pids } = await twoLoops();
  initiator.child.kill('SIGKILL');
  await until(() => !pids.some(isAlive));
});

test('while someone waits for a lock, whoever may hold it runs', async () => {
  const { system, paused, initiator } = await twoLoops();
  const lock = system.home.lockFile('spool-entries');
  lock.lock(0, 'exclusive');
  const waiter = system.spawn(['submit', system.hostFile('deck', job('HELD', 'DISP=H'))]);
  await until(() => paused() === 'false,false');
  lock.close();
  expect(await waiter.exit).toBe(0);
  await until(() => paused() === 'true,false');
  initiator.child.kill('SIGKILL');
});
