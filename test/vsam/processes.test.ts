// Sharing and recovery, with real processes.
import { expect, test } from 'vitest';
import { listed, newSystem, seededRandom, until } from '../support/system.js';

const cluster = (name, more) =>
  `DEFINE CLUSTER (NAME(${name}) VOL(DOSRES) TRK(5 5) KEYS(4 0) -\n RECSZ(100 100) ${more})`;

test('four partitions that add to one counter under share option 4 lose no update', async () => {
  const system = await newSystem();
  await system.idcams(`${cluster('COUNTER', 'SHR(4)')}\nREPRO INFILE(SYSIPT) ODS(COUNTER)\n|HITS0`);
  system.phase(
    'ADD',
    `
    const file = step.open('COUNTER', { mode: 'update' });
    for (let count = 0; count < 500; count++) {
      const hits = Number(step.decode(file.get('HITS')).slice(4));
      file.update(step.encode('HITS' + (hits + 1), 80));
    }`,
  );
  const deck = system.hostFile('add.jcl', "// JOB ADD\n// DLBL COUNTER,'COUNTER',,VSAM\n// EXEC ADD\n/&");
  expect(await Promise.all([1, 2, 3, 4].map(() => system.spawn(['run', deck]).exit))).toEqual([0, 0, 0, 0]);
  expect(system.text('COUNTER', 'VSAM')).toEqual(['HITS2000']);
  expect(listed(await system.idcams('LISTCAT ENT(COUNTER) ALL'), 'REC-UPDATED')[0]).toBe(2000);
});

test('a second writer is told which job holds the file', async () => {
  const system = await newSystem();
  await system.idcams(cluster('MASTER', 'SHR(2)'));
  system.phase('HOLD', `step.open('MASTER', { mode: 'update' }); step.print('OPEN'); if (step.parm) for (;;);`);
  const deck = (name, parm) => `// JOB ${name}\n// DLBL MASTER,'MASTER',,VSAM\n// EXEC HOLD${parm}\n/&`;
  const first = system.spawn(['run', system.hostFile('first.jcl', deck('FIRST', ",PARM='LOOP'"))]);
  await until(() => first.output.includes('\nOPEN'));
  const second = await system.run(deck('SECOND', ''));
  expect(second.status).toBe('abended');
  expect(second.listing).toMatch(/X'A8'\(168\): MASTER is in use by job FIRST \(number 2, program HOLD\) in BG/);
});

test('programs that are killed at random, while posting or while recovering, leave two clusters in step', async () => {
  const system = await newSystem();
  await system.idcams(`${cluster('DEBITS', '')}\n${cluster('CREDITS', '')}`);
  system.member(
    'POST.ts',
    `
    import fs from 'node:fs';
    export default function (step: any) {
      const [target, limit] = step.parm.split(',');
      const original = (fs as any)[target];
      let calls = 0;
      (fs as any)[target] = (fd: number, ...rest: unknown[]) => {
        if (fd > 3 && ++calls === Number(limit)) process.kill(process.pid, 'SIGKILL');
        return original(fd, ...rest);
      };
      const files = ['DEBITS', 'CREDITS'].map((name) => step.open(name, { mode: 'update' }));
      for (let count = [...files[0]].length; ; ) {
        for (let batch = 0; batch < 10; batch++, count++) {
          for (const file of files) file.put(step.encode(String((count * 7919) % 10000).padStart(4, '0'), 100));
        }
        step.commit();
        step.print('COMMITTED ' + count);
      }
    }`,
  );
  const random = seededRandom(5);
  let acknowledged = 0;
  for (let round = 0; round < 16; round++) {
    // A low limit stops the OPEN that recovers from the kill before.
    const parm = `${round % 4 < 2 ? 'writeSync' : 'fdatasyncSync'},${round % 2 ? 1 + random(3) : 20 + random(40)}`;
    const job = await system.run(`// DLBL DEBITS,,,VSAM\n// DLBL CREDITS,,,VSAM\n// EXEC POST,PARM='${parm}'`);
    expect(job.listing).toContain('ended by SIGKILL');
    acknowledged = Number([...job.listing.matchAll(/COMMITTED (\d+)/g)].at(-1)?.[1] ?? acknowledged);
    const [debits, , credits] = listed(await system.idcams('LISTCAT ENT(DEBITS CREDITS) ALL'), 'REC-TOTAL');
    expect([debits, debits % 10, debits >= acknowledged]).toEqual([credits, 0, true]);
  }
  expect(acknowledged).toBeGreaterThan(100);
  expect(system.text('DEBITS', 'VSAM')).toEqual(system.text('CREDITS', 'VSAM'));
});
