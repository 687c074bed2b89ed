import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TapeImage } from '../../dasd/tape/tape-image.js';
import { TapeLibrary } from '../../dasd/tape/tape-library.js';
import { hostStorage } from '../../host/storage.js';
import { withHostStep } from '../../initiators/system/host-step.js';
import { openTape } from '../../programs/files/open-tape.js';
import { tapeMap } from '../../programs/tools/tape-map.js';
import { define, go, needsCobol } from '../support/cobol.js';
import { damaged, hercules, isRefused, mustRun, needsHercules, numbered } from '../support/media.js';
import { ebcdic, job, newSystem, seededRandom } from '../support/system.js';

const RECORDS = numbered(1000);
const TO_TAPE = 'REPRO INFILE(IN) OUTFILE(T ENV(PDEV(2400) RECFM(FB) -\n RECSZ(80) BLKSZ(800)))';
const FROM_TAPE = 'REPRO INFILE(T ENV(PDEV(2400))) OUTFILE(OUT)';

async function withRecords() {
  const system = await newSystem();
  system.write('IN', RECORDS, { recordLength: 80 });
  const write = (label, more = '') =>
    system.idcams(TO_TAPE, `// DLBL IN\n// ASSGN SYS005,181\n${more}// TLBL T,${label}`);
  return { system, write };
}

const read = (system, label, maxcc = 0) =>
  system.idcams(FROM_TAPE, `// DLBL OUT,,0\n// ASSGN SYS004,180\n// TLBL T,${label}`, maxcc);

/** A new system with every tape of the old. */
async function elsewhere(system) {
  const other = await newSystem();
  for (const { name, path } of mustRun(system, 'tape', 'list', '--json').json().tapes)
    mustRun(other, 'tape', 'attach', path, '--name', name);
  return other;
}

needsHercules('hetmap and hetget read a labelled tape of two files, and its HET copy attaches', async () => {
  const { system, write } = await withRecords();
  await write("'FIRST',,TAPE01");
  await write("'SECOND',,TAPE01,,2");
  mustRun(system, 'tape', 'export', 'TAPE01', 'out.aws');
  expect(hercules(system, 'hetmap', 'out.aws')).toMatch(
    /Volume Serial +: 'TAPE01'[\s\S]*'FIRST +'[\s\S]*Block Count Low +: '000100'[\s\S]*'SECOND +'/,
  );
  hercules(system, 'hetget', '-a', '-s', 'out.aws', 'second.txt', '2');
  expect(fs.readFileSync(join(system.folder, 'second.txt'), 'utf8').trimEnd().split(/ *\n/)).toEqual(RECORDS);
  for (const method of ['-z', '-b']) {
    const other = await newSystem();
    hercules(system, 'hetupd', method, 'out.aws', `het${method}.het`);
    mustRun(other, 'tape', 'attach', join(system.folder, `het${method}.het`));
    await read(other, "'SECOND',,TAPE01");
    expect(other.text('OUT')).toEqual(RECORDS);
  }
});

test("a TLBL's checks, and expiry, guard a tape", async () => {
  const { system, write } = await withRecords();
  await write("'KEPT',30,TAPE01,1,1,7");
  expect((await system.utility('IDCAMS', TO_TAPE, "// DLBL IN\n// TLBL T,'OTHER',,TAPE01")).listing).toContain(
    "4119D FILE UNEXPIRED: 'KEPT'",
  );
  expect(await read(system, "'LOST',,TAPE01", 12)).toContain("NOT FOUND on the tape TAPE01, which has 'KEPT'");
  expect(await read(system, "'KEPT',,TAPE01,1,1,8", 12)).toContain('the generation on the tape TAPE01 is 7');
  expect(await read(system, "'KEPT',,TAPE02", 12)).toContain('TAPE TAPE02 NOT FOUND');
  await read(system, "'KEPT'");
  expect(system.text('OUT')).toEqual(RECORDS);
  const path = system.home.path('tapes', 'TAPE01.aws');
  const image = fs.readFileSync(path);
  ebcdic.encode('000101').copy(image, image.indexOf(ebcdic.encode('EOF1')) + 54);
  fs.writeFileSync(path, image);
  expect(await read(system, "'KEPT'", 12)).toContain('4131D BLOCK COUNT ERROR');
});

test('a file goes over several scratch tapes, and a missing reel is named', async () => {
  const { system, write } = await withRecords();
  system.set({ tapeMb: 0.03 });
  await write("'LONG'", '// ASSGN SYS005,182,ALT\n');
  const other = await elsewhere(system);
  await read(other, "'LONG',,T00001");
  expect(other.text('OUT')).toEqual(RECORDS);
  fs.rmSync(other.home.path('tapes', 'T00003.aws'));
  expect(await read(other, "'LONG',,T00001", 12)).toContain('its reel 3 is missing');
});

test('MTC finds the files of an unlabelled virtual tape', async () => {
  const system = await newSystem();
  system.phase('PUT', "step.open('SYS010', { mode: 'output', rewind: false }).put(step.encode(step.parm));");
  system.phase(
    'GET',
    "for (const record of step.open('SYS010', { mode: 'input' })) step.print('GOT ' + step.decode(record));",
  );
  const { listing } = await system.succeed(`
    // VTAPE START,UNIT=181,LOC=10.1.1.1,FILE='C:\\T\\PLAIN.AWS',SCRATCH
    // ASSGN SYS010,181
    // EXEC PUT,PARM='ONE'
    // EXEC PUT,PARM='TWO'
    // MTC REW,SYS010
    // MTC FSF,SYS010,2
    // EXEC GET
    // EXEC GET
    // VTAPE STOP,UNIT=181`);
  expect(listing.match(/GOT .*/g)).toEqual(['GOT TWO', 'GOT ONE']);
  expect(
    mustRun(system, 'tape', 'map', 'PLAIN', '--json')
      .json()
      .files.filter(({ blocks }) => blocks),
  ).toHaveLength(2);
});

test("another system's tape is read, past its user labels", async () => {
  const system = await newSystem();
  const label = (text) => ebcdic.encode(text, 80);
  const file = (kind, blocks) => [
    label(`${kind}1${'SHOP.PAYROLL.DATA'}MVS00100010001      098123 000000${blocks}IBM OS/VS 370`),
    label(`${kind}2F0000800004 0PAYJOB  /STEP1       B`),
    label(`U${kind === 'HDR' ? 'H' : 'T'}L1 ANYTHING`),
  ];
  const image = new TapeImage(hostStorage.open(join(system.folder, 'mvs.aws'), 'create'), 'MVS');
  for (const block of [
    label('VOL1MVS001'),
    ...file('HDR', '000000'),
    0,
    ebcdic.encode('AAAABBBB'),
    0,
    ...file('EOF', '000001'),
    0,
    0,
  ])
    block ? image.write(block) : image.writeMark();
  image.close();
  mustRun(system, 'tape', 'attach', 'mvs.aws');
  await system.idcams(FROM_TAPE, "// DLBL OUT\n// ASSGN SYS004,TAPE,VOL=MVS001\n// TLBL T,'SHOP.PAYROLL.DATA'");
  expect(system.text('OUT')).toEqual(['AAAA', 'BBBB']);
});

test('SORT reads and writes tapes', async () => {
  const { system, write } = await withRecords();
  await write("'UNSORTED'");
  const labels = "// ASSGN SYS001,181\n// ASSGN SYS002,182\n// TLBL SORTIN1,'UNSORTED'\n// TLBL SORTOUT,'SORTED'";
  expect((await system.utility('SORT', 'SORT FIELDS=(8,6,ZD,D)\nRECORD TYPE=F,LENGTH=80', labels)).codes).toEqual([0]);
  await read(system, "'SORTED'");
  expect(system.text('OUT')).toEqual(RECORDS.toReversed());
});

needsCobol('COBOL writes a tape, and reads it back', async () => {
  const { output } = await go(
    await newSystem(),
    {
      select: 'SELECT T ASSIGN TO SYS010-UT-3420-S-TAPEOUT.',
      files: 'FD T BLOCK CONTAINS 5 RECORDS. 01 R PIC X(4).',
      code: "OPEN OUTPUT T WRITE R FROM 'REEL' CLOSE T MOVE SPACES TO R OPEN INPUT T READ T DISPLAY R STOP RUN.",
    },
    { labels: "// ASSGN SYS010,181\n// TLBL TAPEOUT,'FROM.COBOL'" },
  );
  expect(output).toMatch(/^REEL$/m);
});

test.each([
  ['BACKUP (KEYED)', 'RESTORE OBJECTS(*)'],
  ['EXPORT KEYED OUTFILE(T ENV(PDEV(2400))) TEMPORARY', 'IMPORT INFILE(T ENV(PDEV(2400)))'],
])('%s is restored in a new system', async (save, restore) => {
  const { system } = await withRecords();
  await define(system, 'KEYED', 'KEYS(13 0) RECORDSIZE(80 80)');
  await system.idcams(`REPRO INFILE(IN) ODS(KEYED)\n${save}`, "// DLBL IN\n// TLBL T,'SAVED'\n// ASSGN SYS005,181");
  const other = await elsewhere(system);
  await other.idcams(restore, "// TLBL T,'SAVED'\n// ASSGN SYS004,TAPE,VOL=T00001");
  expect(other.text('KEYED', 'VSAM')).toEqual(RECORDS);
});

test("LIBR's backups are restored in a new system, by their ID", async () => {
  const system = await newSystem();
  system.member('ONE.C', 'FIRST', 'SHOP.A');
  system.member('TWO.C', 'SECOND', 'SHOP.B');
  await system.utility(
    'LIBR',
    "BACKUP S=SHOP.A TAPE=SYS006\nBACKUP L=SHOP TAPE=SYS006 ID='ALL'",
    '// ASSGN SYS006,181',
  );
  const other = await elsewhere(system);
  const { listing, codes } = await other.utility(
    'LIBR',
    "RESTORE S=SHOP.B:NEW.B TAPE=181 ID='ALL'\nACCESS S=NEW.B\nLIST TWO.C",
    "// VTAPE START,UNIT=181,FILE='T00001'",
  );
  expect([codes, listing]).toEqual([[0], expect.stringContaining('\nSECOND\n')]);
});

test('POFFLOAD takes jobs and listings to a new system', async () => {
  const system = await newSystem();
  await system.succeed('// JOB DONE\n* A REMARK\n/&');
  system.submit(job('WAITING', 'CLASS=A'));
  expect(system.command('POFFLOAD BACKUP,ALL,181')).toContain('ON THE TAPE T00001');
  const other = await elsewhere(system);
  mustRun(other, 'tape', 'mount', '180', 'T00001');
  other.command('POFFLOAD LOAD,ALL,180');
  expect([other.shown(), other.listing('DONE')]).toEqual(['WAITING H', system.listing('DONE')]);
  expect(other.listing('DONE')).toContain('A REMARK');
});

test('a damaged tape is refused or read', async () => {
  const system = await newSystem({ cylinders: 20 });
  system.write('IN', numbered(12), { recordLength: 80 });
  await system.idcams(TO_TAPE, "// DLBL IN\n// ASSGN SYS005,181\n// TLBL T,'F',,GOOD");
  const [library, random] = [new TapeLibrary(system.home), seededRandom(3)];
  const image = fs.readFileSync(library.path('GOOD'));
  const places = [...image.keys()].filter((place) => image[place] !== 0x40);
  const refusals = Array.from({ length: 400 }, () => {
    fs.writeFileSync(library.path('GOOD'), damaged(image, random, places));
    isRefused(() => library.using('GOOD', (tape) => [...tapeMap(tape)]));
    return isRefused(() =>
      withHostStep(system.home, 'test', (context) => [
        ...context.files.add(openTape(context, 'T', { kind: 'tape', name: 'T', volser: 'GOOD' }, { mode: 'input' })),
      ]),
    );
  });
  expect(refusals.filter(Boolean).length).toBeGreaterThan(80);
});
