// Labels, assignments, chains, options, start-up and the phase map.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { newSystem } from '../support/system.js';

const fileIds = (listing) => listing.match(/(?<=FILE IDENTIFIER ')MY[^']*/g);

test('temporary labels last until the first label after a step', async () => {
  const system = await newSystem();
  const { listing } = await system.succeed(
    "// DLBL A,'MY.A'\n// DLBL B,'MY.B'\n// EXEC LSERV\n// EXEC LSERV\n// TLBL C,'MY.C'\n// EXEC LSERV",
  );
  expect(fileIds(listing)).toEqual(['MY.A', 'MY.B', 'MY.A', 'MY.B', 'MY.C']);
});

test('labels are sought in the temporary, partition, class and system areas, which ADD and DELETE change', async () => {
  const system = await newSystem();
  const areas = ['USER', 'PARTITION', 'CLASS', 'SYSTEM'];
  for (const area of areas) system.write(`MY.${area}`, [area]);
  const found = async (jobClass, before = '') => {
    const [job] = await system.runAll(
      `* $$ JOB CLASS=${jobClass}\n// JOB J\n${before}\n// EXEC IDCAMS\n PRINT INFILE(FILE) CHAR\n/*`,
    );
    return /NUMBER - 1\n(\w+)/.exec(job.listing)?.[1];
  };
  await system.succeed(`
    // OPTION STDLABEL=ADD
    // DLBL FILE,'MY.SYSTEM'
    // OPTION CLASSTD=(C,ADD)
    // DLBL FILE,'MY.CLASS'
    // OPTION PARSTD
    // DLBL FILE,'MY.PARTITION'
    /*
  `);
  expect([await found('A', "// DLBL FILE,'MY.USER'"), await found('A'), await found('C'), await found('J')]).toEqual(
    areas,
  );
  expect(await found('C', "// OPTION PARSTD\n// DLBL FILE,'MY.PARTITION'")).toBe('PARTITION');
  expect(await found('C')).toBe('CLASS');
  expect(await found('A', '// OPTION PARSTD')).toBe('SYSTEM');
  expect(await found('A', '// OPTION STDLABEL=DELETE\nFILE\n/*')).toBeUndefined();
});

test('a temporary assignment hides the permanent one until RESET or the end of the job', async () => {
  const system = await newSystem();
  const listings = (job) => job.listing.match(/^SYS010 .*/gm).map((line) => line.split(/ +/).slice(1, 3).join(' '));
  const first = await system.succeed(
    'ASSGN SYS010,140\n// ASSGN SYS010,DISK,VOL=SYSWK2,SHR\n// LISTIO SYS010\n// RESET PROG\n// LISTIO PROG\n// ASSGN SYS010,SYSLST\n// LISTIO SYS010',
  );
  expect(listings(first)).toEqual(['TEMP 142', 'PERM 140', 'TEMP FEE']);
  expect(listings(await system.succeed('// LISTIO ALL\n// CLOSE SYS010,UA\n// LISTIO SYS010'))).toEqual([
    'PERM 140',
    'PERM **',
  ]);
  expect((await system.run('// ASSGN SYS010,DISK,VOL=GONE,SHR')).listing).toContain('VOLUME GONE NOT FOUND');
});

test('a unit gives a program cards, a printer, a punch, nothing under IGN, and a cancel under UA', async () => {
  const system = await newSystem();
  system.phase(
    'COPY',
    'const out = step.open("SYS006", { mode: "output" }); for (const card of step.open("SYS005", { mode: "input" })) out.put(card);',
  );
  const copy = (device) =>
    system.run(`* $$ PUN CLASS=P\n// ASSGN SYS005,SYSIPT\n// ASSGN SYS006,${device}\n// EXEC COPY\nTHE CARD\n/*`);
  expect((await copy('SYSLST')).listing).toContain('\nTHE CARD\n');
  expect(await copy('IGN')).toMatchObject({ status: 'ended', listing: expect.not.stringContaining('THE CARD') });
  expect(await copy('UA')).toMatchObject({
    status: 'cancelled',
    listing: expect.stringContaining('SYS006 NOT ASSIGNED'),
  });
  await copy('PUNCH');
  await copy('SYSPCH');
  expect(system.queue('PUN').map((entry) => [entry.class, entry.records])).toEqual([
    ['A', 1],
    ['P', 1],
  ]);
});

test("a job's chain comes before the permanent one, and a member that is edited is seen at once", async () => {
  const system = await newSystem();
  system.member('WHICH.ts', 'export default () => 1;');
  system.member('WHICH.js', 'module.exports = () => 2;', 'TEST.NEW');
  const job = await system.run(
    '// EXEC WHICH\n// LIBDEF PHASE,SEARCH=(TEST.NEW,SDL)\n// LIBLIST PHASE\n// EXEC WHICH\n// LIBDROP *\n// EXEC WHICH',
  );
  expect(job.codes).toEqual([1, 2, 1]);
  expect(job.listing).toMatch(/PHASE +BG TEMP SEARCH +TEST.NEW\nPHASE +BG PERM SEARCH +PRD2.CONFIG/);
  fs.writeFileSync(system.home.path('libraries', 'PRD2', 'PROD', 'WHICH.ts'), 'export default () => 3;');
  expect((await system.run('// EXEC WHICH')).codes).toEqual([3]);
  expect((await system.run('// LIBDEF *,SEARCH=NO.SUCH')).listing).toContain('SUBLIBRARY NO.SUCH NOT FOUND');
});

test('NOLOG leaves statements out, LOGSRC shows them before and after, and passwords never show', async () => {
  const system = await newSystem();
  const { listing } = await system.succeed(
    '// ID USER=ME,PWD=SECRET\n// SETPARM A=1\n// OPTION LOGSRC\n// UPSI &A\n// OPTION NOLOG,NOLOGSRC\n// UPSI 0',
  );
  expect(listing).toContain(
    '// ID USER=ME,PWD=******\n// SETPARM A=1\n// OPTION LOGSRC\n// UPSI &A\n// UPSI 1\n// OPTION NOLOG,NOLOGSRC\nEOJ',
  );
});

test('editing a start-up procedure and running ipl changes the system, and a wrong one changes nothing', async () => {
  const system = await newSystem();
  const edit = (name, from, to) => {
    const path = system.home.path('libraries', 'IJSYSRS', 'SYSLIB', name);
    fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace(from, to));
  };
  const labels = async () => fileIds((await system.succeed('// EXEC LSERV')).listing);
  edit('STDLABUS.PROC', '/*', "// DLBL MINE,'MY.STANDARD'\n/*");
  edit('$0JCL.PROC', 'DATE=MDY', 'DATE=DMY');
  expect(await labels()).toBeNull();
  expect(system.vse(['ipl']).status).toBe(0);
  expect(await labels()).toEqual(['MY.STANDARD']);
  await system.succeed('// DATE 31/01/27');
  edit('STDLABUS.PROC', 'DLBL', 'DBLL');
  expect(system.vse(['ipl'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('IJSYSRS.SYSLIB(STDLABUS.PROC), card 3'),
  });
  expect(await labels()).toEqual(['MY.STANDARD']);
});

test('the phase map makes an alias, a skipped step and a host program, and the listing says so', async () => {
  const system = await newSystem();
  const script = system.hostFile(
    'tool.sh',
    '#!/bin/sh\necho "ARGS $# $2"\ncat\ntr A-Z a-z < "$DD_IN" > "$DD_OUT"\necho TROUBLE >&2\nexit 3',
  );
  fs.chmodSync(script, 0o755);
  system.write('MY.IN', ['HELLO'], { recordLength: 10 });
  const phases = {
    CASORT: { alias: 'sort' },
    DYNAM: { skip: 2 },
    TOOL: { run: script, text: true },
    LOOP: { alias: 'LOOP' },
    GONE: { run: '/no/such' },
  };
  system.home.changeSettings((settings) => Object.assign(settings, { phases }));
  const job = await system.run(`
    // EXEC DYNAM
    ITS DATA
    /*
    // DLBL IN,'MY.IN'
    // DLBL OUT,'MY.OUT'
    // EXEC TOOL,PARM='ONE "AND TWO"'
    A CARD
    /*
    // EXEC CASORT
     OPTION COPY,FILNM=(,OUT),SORTOUT=LST
    /*
    // EXEC LOOP
  `);
  expect(job.codes).toEqual([2, 3, 0]);
  for (const line of [
    'DYNAM IS SKIPPED',
    'TOOL IS THE HOST PROGRAM',
    'ARGS 2 AND TWO\nA CARD',
    'TROUBLE',
    'CASORT IS AN ALIAS OF SORT',
    '\nhello\n',
    'round in a circle',
  ])
    expect(job.listing).toContain(line);
  expect((await system.run('// EXEC GONE')).listing).toContain('/no/such, which is NOT FOUND');
});
