import fs from 'node:fs';
import { expect, test } from 'vitest';
import { installedPath } from '../../host/installation.js';
import { continued, newSystem } from '../support/system.js';

async function systemWithEcho() {
  const system = await newSystem({ cylinders: 20 });
  system.phase('ECHO', 'step.print("ECHO " + (step.parm || [...step.cards()].join("|")));');
  return system;
}

const echoes = ({ listing }) => listing.match(/(?<=^ECHO ?).*/gm)?.map((line) => line.trim());

test('parameters have defaults, are local, and flow back when passed by name', async () => {
  const system = await systemWithEcho();
  system.member(
    'INNER.PROC',
    "// PROC A=DEFAULT,B=,OUT=\n// EXEC ECHO,PARM='&A &B..&X&N&&'\n// SETPARM OUT=BACK,A=LOCAL\n/+",
  );
  const job = await system.succeed(`
    // SETPARM PWRJOB,X=PART
    // SETPARM A=MINE,OUT=,N=2,PART2='A, B'
    // EXEC PROC=INNER,B='IT''S',N,OUT
    // SETPARM PART&N=BUILT
    ${continued(`// EXEC ECHO,PARM='&A &OUT &PART2 ${'-'.repeat(37)}`)}
                   END'
  `);
  expect(echoes(job)).toEqual(["DEFAULT IT'S.PART2&", `MINE BACK BUILT ${'-'.repeat(37)}END`]);
});

test("a procedure does not see its caller's other symbols", async () => {
  const system = await systemWithEcho();
  system.member('INNER.PROC', "// EXEC ECHO,PARM='&HIDDEN'");
  expect((await system.run('// SETPARM HIDDEN=1\n// EXEC PROC=INNER')).listing).toMatch(
    /the symbol HIDDEN is not defined[\s\S]*at PRD2.PROD\(INNER.PROC\), card 1/,
  );
});

test("data comes from the procedure under DATA=YES, else from the caller, and a plain file's cards say which", async () => {
  const system = await systemWithEcho();
  system.member('PLAIN.PROC', '// EXEC ECHO\nOWN\n/*\n// EXEC ECHO\n/+');
  const job = await system.succeed(`
    // EXEC LIBR
     ACCESS S=PRD2.PROD
     CATALOG YES.PROC DATA=YES
    // EXEC ECHO
    INSIDE
    /*
    /+
     CATALOG NO.PROC
    // EXEC ECHO
    // EXEC PROC=YES
    /+
    /*
    // EXEC PROC=NO
    OUTSIDE
    /*
    // EXEC PROC=PLAIN
    CALLERS
    /*
  `);
  expect(echoes(job)).toEqual(['OUTSIDE', 'INSIDE', 'OWN', 'CALLERS']);
});

test('procedures nest 15 deep, and one that calls itself fails its job', async () => {
  const system = await systemWithEcho();
  for (let level = 0; level < 15; level++) system.member(`P${level}.PROC`, `// EXEC PROC=P${level + 1}`);
  system.member('P15.PROC', "// EXEC ECHO,PARM='DEEP'");
  system.member('SELF.PROC', '// EXEC PROC=SELF\n'.repeat(10));
  expect(echoes(await system.succeed('// EXEC PROC=P1'))).toEqual(['DEEP']);
  expect((await system.run('// EXEC PROC=P0')).listing).toContain('procedures nest at most 15 levels deep');
  expect(await system.run('// EXEC PROC=SELF')).toMatchObject({
    status: 'cancelled',
    listing: expect.stringContaining('procedure SELF calls itself'),
  });
  expect((await system.check('// JOB J\n// EXEC PROC=SELF'))[0].message).toContain('calls itself');
});

test('procedures that fan out without end are stopped', async () => {
  const system = await systemWithEcho();
  for (let level = 0; level < 12; level++) system.member(`P${level}.PROC`, `// EXEC PROC=P${level + 1}\n`.repeat(8));
  system.member('P12.PROC', '/+');
  expect((await system.check('// JOB J\n// EXEC PROC=P0'))[0].message).toContain('a job calls at most');
});

test('SLI nests, takes data from the job, and acts within data', async () => {
  const system = await systemWithEcho();
  system.member('OUTER.JCL', '// EXEC ECHO\nFIRST\n* $$ SLI INNER\n* $$ DATA CARDS\nLAST\n/*');
  system.member('INNER.P', 'NESTED', 'PRD1.BASE');
  const job = await system.succeed('* $$ SLI MEM=OUTER.JCL,S=PRD2.PROD\n* $$ DATA CARDS\nFROM THE JOB\n/*$SLI');
  expect(echoes(job)).toEqual(['FIRST|NESTED|FROM THE JOB|LAST']);
});

test.each([
  ['includes itself', '* $$ SLI MEM=BAD.JCL', 'includes itself'],
  ['is missing', '* $$ SLI MEM=GONE.JCL', 'MEMBER GONE.JCL NOT FOUND'],
  ['has bad JECL', `${continued('* $$ LST CLASS=A,')}\nMORE`, 'marks a continuation, and none follows'],
  ['is binary', 'A\0B\0\0\0C', 'not a text file'],
])('an SLI member that %s cancels its job, and its half-read data is never committed', async (_, text, message) => {
  const system = await newSystem();
  system.member('BAD.JCL', text);
  system.phase(
    'LOAD',
    'const file = step.open("OUT", { mode: "output" }); try { for (const card of step.cards()) file.put(step.encode(card, 80)); } catch {}',
  );
  const jobs = await system.runAll(
    '// JOB BAD\n// DLBL OUT\n// EXEC LOAD\nONE\n* $$ SLI MEM=BAD.JCL\n/*\n/&\n// JOB NEXT\n/&',
  );
  expect(jobs.map(({ status }) => status)).toEqual(['cancelled', 'ended']);
  expect(jobs[0].listing).toContain(message);
  expect(() => system.read('OUT')).toThrow('NOT FOUND');
});

test('a label in an SLI member is found by a skip, unless OPTION SLISKIP', async () => {
  const system = await systemWithEcho();
  system.member('TAIL.JCL', '/. THERE');
  const deck = '// GOTO THERE\n* $$ SLI MEM=TAIL.JCL';
  expect([(await system.run(deck)).status, (await system.run(`// OPTION SLISKIP\n${deck}`)).status]).toEqual([
    'ended',
    'cancelled',
  ]);
});

test('the example job runs, fails at a step, and is restarted there', async () => {
  const system = await newSystem();
  const example = (name) => installedPath('examples', 'restart', name);
  const deck = fs.readFileSync(example('monthly.jcl'), 'utf8');
  const from = (label) => system.run(deck.replace('FROM=LOAD', `FROM=${label}`));
  system.vse(['lib', 'add', example('EXTRACT.proc'), example('LOAD.jcl')]);
  expect(await system.check(deck)).toEqual([]);
  expect((await from('NORTH')).listing).toContain('RUN IT WITH FROM=NORTH');
  expect((await from('LOAD')).programs).toEqual(['IDCAMS', 'SORT', 'SORT', 'SORT']);
  const restarted = await from('TOTALS');
  expect([restarted.codes, restarted.listing]).toEqual([
    [0],
    expect.stringMatching(/BELLS +29.85\nCHAINS +34.00\nSADDLES +120.50/),
  ]);
});
