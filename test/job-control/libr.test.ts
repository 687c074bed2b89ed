import fs from 'node:fs';
import { expect, test } from 'vitest';
import { newSystem } from '../support/system.js';

const codesOf = ({ listing }) =>
  [...listing.matchAll(/L113I RETURN CODE OF (\w+) IS (\d+)/g)].map(([, verb, rc]) => `${verb} ${rc}`).join(', ');
const filesOf = (system, ...folder) =>
  fs.readdirSync(system.home.path('libraries', ...folder)).filter((name) => name[0] !== '.');

test('members are cataloged, listed, copied, compared, renamed and deleted, as plain files', async () => {
  const system = await newSystem();
  const job = await system.utility(
    'LIBR',
    `
    DEF LIB=SHOP
    DEFINE S=SHOP.TEST SHOP.PROD  /* TWO AT ONCE */
    ACC S = SHOP.TEST
    CATALOG PAY.A EOD=/$
    |FIRST
    /*
    /&
    /$
    CAT PAY.A
    |NOT THIS
    /+
    CATALOG PAYDAY.PROC -
       DATA=YES,R=Y
    /+
    CONNECT S=SHOP.TEST:=.PROD
    COMPARE *.*
    COPY PAY*.*
    COM S=SHOP.TEST : SHOP.PROD DATA=M
    REN PAY.A:WAGE.=
    DEL PAYDAY.PROC NONE.A
    L WAGE.A
    LD S=SHOP.PROD
    SEARCH WAGE.* LIB=SHOP
    ACCESS S=SHOP.NONE
    DELETE *.*
  `,
  );
  expect(codesOf(job)).toBe(
    'DEFINE 0, DEFINE 0, ACCESS 0, CATALOG 0, CATALOG 4, CATALOG 0, CONNECT 0, COMPARE 2, COPY 0, COMPARE 0, RENAME 0, DELETE 4, LIST 0, LISTDIR 0, SEARCH 0, ACCESS 8, DELETE 8',
  );
  expect(job.maxRc).toBe(8);
  expect([filesOf(system, 'SHOP', 'TEST'), filesOf(system, 'SHOP', 'PROD')]).toEqual([
    ['WAGE.A'],
    ['PAY.A', 'PAYDAY.PROC'],
  ]);
  expect(job.listing).toContain('\nFIRST\n/*\n/&\n');
  expect(job.listing).toMatch(/^PAYDAY +PROC +\d\d-\d\d-\d\d .* 0 R .*DATA=YES/m);
  expect(job.listing).toMatch(/L082I MEMBER NONE.A NOT FOUND[\s\S]*L042I SUBLIBRARY SHOP.NONE NOT FOUND/);
});

test('whole libraries and sublibraries are copied, moved, renamed and deleted, but never the system sublibrary', async () => {
  const system = await newSystem();
  system.member('A.X', 'ONE', 'OLD.ONE');
  const job = await system.run(
    `// EXEC LIBR,PARM='COPY L=OLD:NEW;MOVE S=OLD.ONE:OLD.TWO'\n REN S=NEW.ONE:NEW.UNO\n DEL L=OLD\n DEL S=IJSYSRS.SYSLIB\n BACKUP L=OLD T=180\n/*`,
  );
  expect(codesOf(job)).toBe('COPY 0, MOVE 0, RENAME 0, DELETE 0, DELETE 8, BACKUP 8');
  expect([filesOf(system, 'NEW', 'UNO'), filesOf(system).includes('OLD')]).toEqual([['A.X'], false]);
  expect(job.listing).toContain('OLD NOT FOUND, so nothing is backed up');
});

test('UPDATE edits by line, a lock guards, and ON and GOTO steer', async () => {
  const system = await newSystem();
  system.member('TEXT.JCL', 'ONE\nTWO\nTHREE\nFOUR');
  const job = await system.utility(
    'LIBR',
    `
    A S=PRD2.PROD
    UPDATE TEXT.JCL SAVE=OLD.JCL
    |)ADD 0
    |ZERO
    |)REP 2
    |DOS
    |)DEL 3,4
    |)END
    LOCK TEXT.JCL LOCKID=ME
    ON $RC > 4 GOTO LOCKED
    DELETE TEXT.JCL
    DELETE OLD.JCL
    /. LOCKED
    UNLOCK TEXT.JCL LOCKID=ME
    GOTO $EOJ
    DELETE TEXT.JCL
  `,
  );
  expect(codesOf(job)).toBe('ACCESS 0, UPDATE 0, LOCK 0, DELETE 8, UNLOCK 0');
  const text = (name) => fs.readFileSync(system.home.path('libraries', 'PRD2', 'PROD', name), 'utf8');
  expect([text('TEXT.JCL'), text('OLD.JCL')]).toEqual(['ZERO\nONE\nDOS\n', 'ONE\nTWO\nTHREE\nFOUR\n']);
});

test('what PUNCH punches catalogs the member again, and a phase can be cataloged in the stream', async () => {
  const system = await newSystem();
  await system.succeed(
    '// EXEC LIBR\n ACCESS S=PRD2.PROD\n CATALOG SEVEN.TS\nexport default (): number => 7;\n/+\n PUNCH SEVEN.PHASE\n DELETE SEVEN.PHASE\n/*',
  );
  const punched = fs.readFileSync(system.home.path('spool', 'pun', '00001-1-1.data'), 'utf8');
  expect((await system.run(`// EXEC LIBR\n ACCESS S=PRD2.PROD\n${punched}// EXEC SEVEN`)).codes).toEqual([0, 7]);
});

test("a wrong CATALOG's cards are never taken for commands, and one with no end stores nothing", async () => {
  const system = await newSystem();
  const job = await system.run(
    '// EXEC LIBR\n ACCESS S=PRD2.PROD\n CATALOG A.X REPLAEC=YES\n DELETE LIB=PRD1\n/+\n CATALOG B.X\nTEXT\n/*',
  );
  expect(codesOf(job)).toBe('ACCESS 0, CATALOG 8, CATALOG 8');
  expect([filesOf(system, 'PRD2', 'PROD'), filesOf(system, 'PRD1')]).toEqual([[], ['BASE']]);
});
