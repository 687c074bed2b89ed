import { expect, test } from 'vitest';
import { define } from '../support/cobol.js';
import { mustRun, numbered } from '../support/media.js';
import { newSystem } from '../support/system.js';

const RECORDS = numbered(500);

async function withVolumes() {
  const system = await newSystem();
  for (const volser of ['ONE', 'TWO'])
    mustRun(system, 'volume', 'create', volser, '--type', '3380', '--cylinders', '10');
  mustRun(
    system,
    'import',
    system.hostFile('in.txt', RECORDS.join('\n')),
    'DATA',
    '--text',
    '--lrecl',
    '80',
    '--volume',
    'ONE',
  );
  return system;
}

const onDisk = (unit, volser) => `// ASSGN ${unit},DISK,VOL=${volser},SHR`;
const textOn = (system, volser) =>
  mustRun(system, 'export', 'DATA', '-', '--text', '--volume', volser).stdout.trimEnd().split('\n');

test('DITTO copies cards to tape, to SAM, to VSAM, and prints', async () => {
  const system = await newSystem();
  await define(system, 'V', 'KEYS(2 0) RECORDSIZE(80 80)');
  const deck = `
    // JOB DITTO
    // UPSI 1
    // ASSGN SYS010,181
    // DLBL S
    // DLBL V,,,VSAM
    // EXEC DITTO
    $$DITTO CT OUTPUT=SYS010,BLKFACTOR=2
    K1 ONE
    K2 TWO
    K3 THREE
    /*
    $$DITTO REW OUTPUT=SYS010
    $$DITTO TS INPUT=SYS010,FILEOUT=S,RECSIZE=80,RECFMIN=FB
    $$DITTO SV FILEIN=S,FILEOUT=V
    $$DITTO VDP FILEIN=V,KEY=K2,NLRECS=1
    $$DITTO EOJ
    /*
    /&`;
  expect(await system.check(deck)).toEqual([]);
  const { listing } = await system.succeed(deck);
  expect([system.text('V', 'VSAM'), listing]).toEqual([
    ['K1 ONE', 'K2 TWO', 'K3 THREE'],
    expect.stringMatching(/D2F240E3[\s\S]*1 RECORDS PRINTED/),
  ]);
  expect(await system.utility('DITTO', '|$$DITTO OSP')).toMatchObject({
    codes: [8],
    listing: expect.stringContaining('OSP is not supported'),
  });
});

test('FCOPY and SNAP copy volumes, and a dump is restored in a new system', async () => {
  const system = await withVolumes();
  await system.idcams('SNAP SOURCEVOLUMES(ONE) TARGETVOLUMES(TWO)');
  expect(textOn(system, 'TWO')).toEqual(RECORDS);
  const disks = `${onDisk('SYS004', 'ONE')}\n${onDisk('SYS005', 'TWO')}`;
  expect((await system.utility('FCOPY', 'COPY VOLUME', disks)).listing).toContain('UNEXPIRED');
  expect((await system.utility('FCOPY', 'COPY VOLUME NOPROMPT NV=THREE', disks)).codes).toEqual([0]);
  expect(textOn(system, 'THREE')).toEqual(RECORDS);
  await system.utility(
    'FCOPY',
    'DUMP VOLUME',
    `${onDisk('SYS004', 'ONE')}\n// ASSGN SYS005,181\n// TLBL UOUT,'DUMP',,SAVE01`,
  );
  const other = await newSystem();
  mustRun(other, 'tape', 'attach', system.home.path('tapes', 'SAVE01.aws'));
  mustRun(other, 'volume', 'create', 'BACK', '--type', '3380', '--cylinders', '10');
  await other.utility(
    'FCOPY',
    'RESTORE VOLUME',
    `${onDisk('SYS005', 'BACK')}\n// ASSGN SYS004,181\n// TLBL UIN,'DUMP',,SAVE01`,
  );
  expect(textOn(other, 'BACK')).toEqual(RECORDS);
});

test('LVTOC lists a volume, ICKDSF empties it when told to purge, and CLRDK fills tracks', async () => {
  const system = await withVolumes();
  const list = async (volser) =>
    (await system.succeed(`${onDisk('SYS004', volser)}\n// ASSGN SYS005,SYSLST\n// EXEC LVTOC`)).listing;
  const init = async (more) =>
    (await system.utility('ICKDSF', `INIT SYSNAME(SYS002) VERIFY(ONE) VOLID(FRESH) ${more}`, onDisk('SYS002', 'ONE')))
      .codes;
  expect([await init(''), await list('ONE')]).toEqual([[null], expect.stringMatching(/^DATA +SAM/m)]);
  expect([await init('PURGE DOSVTOC(END)'), await list('FRESH')]).toEqual([[0], expect.not.stringMatching(/^DATA/m)]);
  await system.succeed(
    "// DLBL UOUT,'CLEAR'\n// EXTENT ,FRESH,1,0,30,2\n// EXEC CLRDK\n// UCL B=(K=0,D=11476),C'*'\n// END",
  );
  expect(system.text('CLEAR', 'DA')).toEqual(Array(8).fill('*'.repeat(11476)));
});

test('INTTP labels tapes, OBJMAINT copies cards, and IESVCLUP edits the standard labels', async () => {
  const system = await newSystem();
  await system.succeed('// ASSGN SYS000,181\n// ASSGN SYS001,182\n// EXEC INTTP\n// INTT SERIAL=(000100)');
  expect(
    mustRun(system, 'tape', 'list', '--json')
      .json()
      .tapes.map(({ volser }) => volser),
  ).toEqual(['000100', '000101']);
  await system.succeed("// DLBL UOUT,'CARDS'\n// EXEC OBJMAINT\n./ CARD DLM=$$\n./ COPY\nONE\n// TWO\n$$\n/*");
  expect(system.text('CARDS')).toEqual(['ONE', '// TWO']);
  await define(system, 'SOME.CLUSTER', 'NONINDEXED');
  await system.succeed(`// EXEC IESVCLUP\n${'A SOME.CLUSTER'.padEnd(47)}SOME\n/*`);
  mustRun(system, 'ipl');
  expect((await system.succeed('// EXEC LSERV')).listing).toMatch(/SOME[\s\S]*SOME.CLUSTER/);
});
