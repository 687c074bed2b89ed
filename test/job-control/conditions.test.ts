import { expect, test } from 'vitest';
import { newSystem } from '../support/system.js';

async function ran(deck) {
  const system = await newSystem({ cylinders: 20 });
  system.returning(0, 1, 2, 4, 8, 16);
  system.phase('FAIL', 'throw new Error("no good");');
  system.member('INNER.PROC', '// ON $RC = 2 GOTO OWN\n// EXEC RC&RC\n// EXEC RC1\n/. OWN\n/. OUT\n/+');
  const job = await system.run(deck.replaceAll('; ', '\n'));
  return `${job.programs.join(' ')}: ${job.status} ${job.maxRc}`;
}

test.each([
  ['a return code below 16 lets the job go on', '// EXEC RC8; // EXEC RC0', 'RC8 RC0: ended 8'],
  ['16 ends it', '// EXEC RC16; // EXEC RC0', 'RC16: ended 16'],
  ['unless ON says CONTINUE', '// ON $RC >= 16 CONT; // EXEC RC16; // EXEC RC0', 'RC16 RC0: ended 16'],
  ['IF skips one statement', '// EXEC RC4; // IF $RC = 0 THEN; // EXEC RC1; // EXEC RC2', 'RC4 RC2: ended 4'],
  ['IF passes comments on its way', '// IF $RC NE 0 THEN; * WHY; // EXEC RC1; // EXEC RC2', 'RC2: ended 2'],
  [
    '$MRC is the highest',
    '// EXEC RC8; // EXEC RC0; // IF $MRC GE 8 AND $RC=0 THEN; // EXEC RC1',
    'RC8 RC0 RC1: ended 8',
  ],
  ['OR', '// IF $RC > 0 | $MRC < 1 THEN; // EXEC RC1', 'RC1: ended 1'],
  ['numbers compare by value', '// SETPARM N=0010; // IF N > 9 THEN; // EXEC RC1', 'RC1: ended 1'],
  ['text compares as EBCDIC', '// SETPARM T=A; // IF T < 1 THEN; // EXEC RC1', 'RC1: ended 1'],
  ['an empty symbol', "// SETPARM T=; // IF T = '' THEN; // EXEC RC1", 'RC1: ended 1'],
  ['GOTO goes to the first label ahead', '/. A; // GOTO A; // EXEC RC1; /. A; // EXEC RC2; /. A', 'RC2: ended 2'],
  ['GOTO $EOJ', '// GOTO $EOJ; // EXEC RC1', ': ended 0'],
  ['a label that never comes cancels', '// GOTO NOWHERE; // EXEC RC1', ': cancelled 0'],
  [
    'the newest ON wins',
    '// ON $RC > 0 GOTO A; // ON $RC > 4 GOTO B; // EXEC RC16; /. A; // EXEC RC1; /. B',
    'RC16: ended 16',
  ],
  ['an abend ends the job', '// EXEC FAIL; // EXEC RC1', 'FAIL: abended 0'],
  [
    'or goes to its handler',
    '// ON $CANCEL OR $ABEND GOTO H; // EXEC FAIL; // EXEC RC1; /. H; // EXEC RC2',
    'FAIL RC2: abended 2',
  ],
  [
    'which may itself abend',
    '// ON $ABEND GOTO H; // EXEC FAIL; /. H; // EXEC FAIL; // EXEC RC2',
    'FAIL FAIL: abended 0',
  ],
  ['a missing phase cancels', '// EXEC NOPE; // EXEC RC1', ': cancelled 0'],
  ['$CANCEL catches that', '// ON $CANCEL GOTO H; // EXEC NOPE; // EXEC RC1; /. H; // EXEC RC2', 'RC2: cancelled 2'],
  [
    'but not under JCANCEL',
    '// OPTION JCANCEL; // ON $CANCEL GOTO H; // EXEC NOPE; /. H; // EXEC RC2',
    ': cancelled 0',
  ],
  [
    "IDCAMS' CANCEL JOB",
    '// EXEC IDCAMS;  IF MAXCC=0 THEN CANCEL JOB;  LISTCAT; /*; // EXEC RC1',
    'IDCAMS: cancelled 0',
  ],
  [
    "IDCAMS' CANCEL STEP",
    '// EXEC IDCAMS;  SET MAXCC=4;  CANCEL STEP;  SET MAXCC=8; /*; // EXEC RC1',
    'IDCAMS RC1: ended 4',
  ],
  ['SET MRCZERO', '// EXEC RC8; SET MRCZERO; // EXEC RC1', 'RC8 RC1: ended 1'],
  ["a procedure's ON ends with it", '// EXEC PROC=INNER,RC=2; // EXEC RC2; // EXEC RC0', 'RC2 RC2 RC0: ended 2'],
  [
    "a caller's ON seeks the caller's label",
    '// ON $RC = 8 GOTO OUT; // EXEC PROC=INNER,RC=8; // EXEC RC4; /. OUT; // EXEC RC0',
    'RC8 RC0: ended 8',
  ],
  ['a skip passes * $$ FLS', '// GOTO A; * $$ FLS; /. A; // EXEC RC1; * $$ FLS; // EXEC RC2', 'RC1: cancelled 1'],
  ['cards that nobody reads cancel', '// EXEC LSERV; A STRAY CARD; // EXEC RC1', 'LSERV: cancelled 0'],
  ['PAUSE goes on when nobody attends', '// PAUSE MOUNT IT; // EXEC RC1', 'RC1: ended 1'],
])('%s', async (_, deck, outcome) => {
  expect(await ran(deck)).toBe(outcome);
});

test('a failed job leaves the next of its entry to run, with nothing of its own', async () => {
  const system = await newSystem();
  system.phase(
    'SHOW',
    'step.print(JSON.stringify([step.upsi.map(Number).join(""), step.job.date.slice(0, 7), step.sysparm, step.symbols]));',
  );
  const jobs = await system.runAll(`
    * $$ JOB JNM=PAIR
    // JOB FIRST
    // UPSI 101
    // UPSI X1XXXXX1
    // DATE 02/28/1999
    // OPTION SYSPARM='TEST'
    // SETPARM A='IT''S',B=$RC
    // SETPARM PWRJOB,P=2
    // SETPARM SYSTEM,S=3
    // EXEC SHOW
    // EXEC NOPE
    // EXEC LIBR
     CATALOG INNER.PROC
    // JOB MEMBER
    /&
    /+
    /*
    /&
    // JOB SECOND
    // EXEC SHOW
    /&
    * $$ EOJ
    // JOB THIRD
    // EXEC SHOW
  `);
  const shown = jobs.map(({ listing }) => JSON.parse(/^\[.*/m.exec(listing)[0]));
  expect(jobs.map(({ name, status }) => `${name} ${status}`)).toEqual([
    'FIRST cancelled',
    'SECOND ended',
    'THIRD ended',
  ]);
  expect(shown[0]).toEqual(['11100001', '1999-02', 'TEST', { A: "IT'S", B: '0000', P: '2', S: '3' }]);
  expect(shown[1]).toEqual(['00000000', expect.not.stringContaining('1999'), '', { P: '2', S: '3' }]);
  expect(shown[2][3]).toEqual({ S: '3' });
  expect(jobs[0].listing).toMatch(/^1U53D PROGRAM NOPE NOT FOUND/m);
  expect(jobs[1].listing).toMatch(/^1S55I LAST RETURN CODE WAS 0000\nEOJ SECOND {4}MAX.RETURN CODE=0000/m);
});

test('an attending operator can correct a statement, skip one, enter one at a PAUSE, and answer a program', async () => {
  const system = await newSystem();
  system.returning(1, 2);
  system.phase('ASK', 'return Number(step.ask("HOW MANY?"));');
  const deck = system.hostFile('a.jcl', '// JOB A\n// EXCE RC1\n// BOGUS\n// PAUSE READY?\n// EXEC ASK\n/&');
  const attended = system.vse(['run', deck, '--attended', '--json'], { input: '// EXEC RC1\n\n// EXEC RC2\n\n3\n' });
  expect(attended.json().jobs[0].steps.map(({ rc }) => rc)).toEqual([1, 2, 3]);
  expect(attended.stderr).toContain('BG PAUSE READY?');
  expect((await system.run('// EXEC ASK')).status).toBe('cancelled');
});
