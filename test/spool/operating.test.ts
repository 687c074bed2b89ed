// An operator at a running system.

import fs from 'node:fs';
import { expect, test } from 'vitest';
import { job, newSystem, until } from '../support/system.js';

const isShown = (system, command, pattern) => until(() => pattern.test(system.command(command)));

test('a cancel ends a looping phase, host program or wait, and the job goes on at its ON $CANCEL', async () => {
  const system = await newSystem();
  system.phase('LOOP', 'for (;;);');
  system.set({ phases: { SHELL: { run: ['sh', '-c', 'while :; do :; done'] } } });
  await system.start('--embedded');
  for (const program of ['LOOP', 'SHELL', "IESWAIT,PARM='9999'"]) {
    const name = program.split(',')[0];
    system.submit(job(name, '', `// ON $CANCEL GOTO TIDY\n// EXEC ${program}\n* SKIPPED\n/. TIDY\n* TIDIED`));
    await isShown(system, 'MAP', new RegExp(`BG .*${name} +${name}`));
    system.command('CANCEL BG');
    await until(() => system.shown() === '');
    expect(system.listing(name)).toMatch(/OPERATOR INTERVENTION(?![\s\S]*SKIPPED)[\s\S]*TIDIED/);
  }
});

test('PFLUSH ends a whole entry and can hold it, PSEGMENT frees its output so far, and a writer takes that', async () => {
  const system = await newSystem();
  await system.start('--embedded');
  system.submit("* $$ JOB JNM=LONG\n// JOB ONE\n// EXEC IESWAIT,PARM='9999'\n/&\n// JOB TWO\n/&\n* $$ EOJ");
  await isShown(system, 'D CRE', /LONG .*PART=BG/);
  system.command('PSTART LST,00E,A');
  system.command('PSEGMENT BG,FEE,IMM');
  await until(() => system.console.includes('WROTE'));
  expect(fs.readFileSync(system.home.path('writers', '00E', 'LONG.00001-1-1.txt'), 'utf8')).toContain(
    '// EXEC IESWAIT',
  );
  system.command('PSTOP 00E');
  system.command('PFLUSH BG,HOLD');
  await until(() => system.shown() === 'LONG H');
  expect(system.console).not.toContain('JOB TWO');
  system.command('R RDR,LONG');
  await isShown(system, 'D A', /BG,FEC.*LONG/);
  system.command('C LONG');
  await until(() => system.shown() === '');
});

test('partitions stop and start, a dynamic class keeps to its limit, and PEND IMM leaves its jobs as X', async () => {
  const system = await newSystem();
  system.member('DTR$DYNT.Z', 'C 2\nY 1 D', 'PRD2.CONFIG');
  for (const command of ['PLOAD DYNC,ID=T', 'PSTOP BG']) system.command(command);
  system.submit(
    ['C', 'C', 'C', 'Y'].map((jobClass) => job('LONG', `CLASS=${jobClass}`, "// EXEC IESWAIT,PARM='9999'")).join('') +
      job('SHORT'),
  );
  const initiator = await system.start('--embedded');
  await isShown(system, 'D DYNC', /C +ENAB +2 +2\n.*Y +DISAB +0/);
  expect(system.shown()).toBe('SHORT D,LONG *,LONG *,LONG D,LONG D');
  system.command('PSTART F2,A');
  system.command('PVARY DYNC,ENAB,Y');
  await until(() => system.shown() === 'LONG *,LONG *,LONG D,LONG *');
  expect(system.console).toContain('1Q47I F2 SHORT');
  system.command('PEND IMM');
  expect([await initiator.exit, system.shown()]).toEqual([0, 'LONG D,LONG X,LONG X,LONG X']);
});

test('attended, questions wait for a reply at the console', async () => {
  const system = await newSystem();
  system.phase('ASK', 'step.print("HEARD " + step.ask("WHICH DAY?"));');
  await system.start('--embedded', '--attended');
  const console = system.spawn(['console']);
  system.submit(job('TALK', '', '// PAUSE LOAD THE CHEQUES\n// EXEC ASK'));
  for (const [question, reply] of [
    ['PAUSE LOAD THE CHEQUES', '0'],
    ['WHICH DAY?', '0 Monday'],
  ]) {
    await until(() => console.output.includes(`BG-0000 ${question}`) && system.command('REPLID').includes(question));
    console.child.stdin.write(`${reply}\n`);
  }
  await until(() => console.output.includes('EOJ TALK'));
  console.child.stdin.end('d lst\nnonsense\n');
  expect(await console.exit).toBe(0);
  expect(console.output).toMatch(/LIST QUEUE.*\n.*TALK[\s\S]*NONSENSE is not supported/);
  expect(system.listing('TALK')).toContain('HEARD Monday');
});
