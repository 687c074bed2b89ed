import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkDisks } from '../../dasd/check.js';
import { Home } from '../../host/home.js';
import { withHostStep } from '../../initiators/system/host-step.js';
import { labelFor, openLabel } from '../../programs/files/open-file.js';
import { atEveryChange } from '../support/faulty-storage.js';
import { lacks, newSystem, seededRandom } from '../support/system.js';

const numbered = (count, length = 80) =>
  Array.from({ length: count }, (_, index) => `RECORD ${index}`.padEnd(length, '.'));

async function systemWithInput(count = 100) {
  const system = await newSystem();
  system.write('INPUT', numbered(count));
  const copy = (label, environment = 'RECFM(FB) RECSZ(80)') =>
    system.utility('IDCAMS', `REPRO INFILE(INPUT) OUTFILE(OUT -\n ENV(${environment}))`, `// DLBL INPUT\n${label}`);
  return { system, copy };
}

test.each([
  'RECFM(F) BLKSZ(80)',
  'RECFM(FB) RECSZ(80) BLKSZ(800)',
  'RECFM(V) BLKSZ(88)',
  'RECFM(VB) BLKSZ(400)',
  'RECFM(SPNBLK) RECSZ(80) BLKSZ(50)',
  'RECFM(U) BLKSZ(100)',
])('%s goes over many extents and volumes, and reads back', async (environment) => {
  const { system, copy } = await systemWithInput(1500);
  const job = await copy(
    '// DLBL OUT\n// EXTENT ,SYSWK2,1,0,10,1\n// EXTENT ,,1,1,30,1\n// EXTENT ,SYSWK1,1,2,5,50',
    environment,
  );
  expect(job.maxRc, job.listing).toBe(0);
  expect(system.text('OUT')).toEqual(numbered(1500));
});

test('an unexpired file is never overwritten, by its id or its tracks, and an expired one is', async () => {
  const { system, copy } = await systemWithInput();
  const at = (fileId, date, start) => copy(`// DLBL OUT,'${fileId}',${date}\n// EXTENT ,SYSWK2,1,0,${start},5`);
  await at('KEPT', '', 10);
  await at('EXPIRED', 0, 20);
  expect(await at('KEPT', 0, 40)).toMatchObject({
    status: 'cancelled',
    listing: expect.stringContaining("4433D EQUAL FILE ID IN VTOC: 'KEPT'"),
  });
  expect(await at('OTHER', 0, 14)).toMatchObject({
    status: 'cancelled',
    listing: expect.stringContaining("4444D OVERLAP ON UNEXPIRED FILE 'KEPT'"),
  });
  expect((await at('OTHER', 0, 22)).maxRc).toBe(0);
  expect(system.text('KEPT')).toHaveLength(100);
  expect(() => system.read('EXPIRED')).toThrow('NOT FOUND');
});

test('a full extent names its card, and leaves a file that is refused as input and may be replaced', async () => {
  const { system, copy } = await systemWithInput(2000);
  const full = await copy("// DLBL OUT,'SHORT',99/365\n// EXTENT ,SYSWK2,1,0,10,1");
  expect([full.maxRc, full.listing]).toEqual([
    12,
    expect.stringMatching(/NO MORE AVAILABLE EXTENTS.*DLBL OUT at test.jcl, card 3/),
  ]);
  expect(() => system.read('SHORT')).toThrow('was never closed');
  expect((await copy("// DLBL OUT,'SHORT'\n// EXTENT ,SYSWK2,1,0,10,5")).maxRc).toBe(0);
});

test('in the pool a rerun replaces, a failure leaves the old file, and a full pool adds a volume', async () => {
  const system = await newSystem({ cylinders: 10 });
  system.phase(
    'WRITE',
    'const file = step.open("OUT", { mode: "output" }); for (let n = 0; n < Number(step.parm); n++) file.put(Buffer.alloc(20000)); if (step.upsi[0]) throw new Error("late");',
  );
  const write = (count, upsi = 0) =>
    system.run(`// UPSI ${upsi}\n// DLBL OUT\n// EXTENT ,POOL01,1,0,999999,1\n// EXEC WRITE,PARM='${count}'`);
  await write(3);
  expect([(await write(5, 1)).status, system.read('OUT').length]).toEqual(['abended', 3]);
  await write(400);
  expect(system.read('OUT')).toHaveLength(400);
  expect(
    system
      .vse(['volume', 'list', '--json'])
      .json()
      .volumes.map(({ volser }) => volser),
  ).toContain('POOL02');
});

test.each([
  ["// DLBL OUT,'GONE'", "FILE 'GONE' NOT FOUND on any volume"],
  ["// DLBL OUT,'INPUT'\n// EXTENT ,SYSWK2", 'it is on POOL01'],
  ["// DLBL OUT,'INPUT'\n// EXTENT ,NOVOL", 'VOLUME NOVOL NOT FOUND'],
  ["// DLBL OUTT,'INPUT'", 'FILE OUT NOT FOUND among the labels: did you mean OUTT?'],
  ['// TLBL OUT', 'NO TAPE IS MOUNTED'],
])('%s abends the program that opens it', async (label, message) => {
  const { system } = await systemWithInput();
  system.phase('READ', 'step.open("OUT", { mode: "input" });');
  expect(await system.run(`${label}\n// EXEC READ`)).toMatchObject({
    status: 'abended',
    listing: expect.stringContaining(message),
  });
});

describe.each(['error', 'full', 'power'])('after the fault "%s" at any point', (fault) => {
  test.each([
    ['the pool', []],
    ['its own tracks', [{ type: 1, volser: 'SYSWK2', start: 5, tracks: 20 }]],
  ])('a file rewritten on %s is wholly old or wholly new', async (_, extents) => {
    const system = await newSystem({ cylinders: 20 });
    const label = { ...labelFor('FILE', 'SD'), extents };
    const write = (home, byte) =>
      withHostStep(home, 'test', (context) => {
        const file = openLabel(context, label, { mode: 'output', replacesItself: true });
        for (let count = 0; count < 36; count++) file.put(Buffer.alloc(20_000, byte));
      });
    write(system.home, 1);
    atEveryChange(
      fault,
      seededRandom(4),
      (storage, progress) => {
        progress.isDone = write(new Home(system.home.root, storage), 2) === undefined;
      },
      (storage, { isDone }, when) =>
        withHostStep(new Home(system.home.root, storage), 'test', (context) => {
          const contents = [...openLabel(context, label, { mode: 'input' })]
            .map((record) => record[0] * record[19_999])
            .join('');
          expect(isDone ? ['4'.repeat(36)] : ['1'.repeat(36), '4'.repeat(36)], when).toContain(contents);
          expect(checkDisks(context.disks), when).toEqual([]);
        }),
    );
  });
});

test.skipIf(lacks('dasdls'))("Hercules lists our volume, and reads the sort's output back byte for byte", async () => {
  const system = await newSystem({ cylinders: 3339 });
  const random = seededRandom(9);
  const records = Array.from({ length: 3000 }, () => Buffer.from(Array.from({ length: 80 }, () => random(256))));
  system.write('UNSORTED', records);
  const job = await system.utility(
    'SORT',
    'SORT FIELDS=(1,80,CH,A)\nOUTFIL BLKSIZE=3200',
    "// DLBL SORTIN1,'UNSORTED'\n// DLBL SORTOUT,'SORTED.FILE'\n// EXTENT ,SYSWK2,1,0,14,30",
  );
  expect(job.codes).toEqual([0]);
  const hercules = (tool, ...args) =>
    execFileSync(tool, [system.home.path('volumes', 'SYSWK2.ckd'), ...args], {
      cwd: system.folder,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
    });
  expect(hercules('dasdls')).toMatch(/VOLSER=SYSWK2\s+SORTED.FILE/);
  hercules('dasdseq', 'SORTED.FILE');
  expect(fs.readFileSync(join(system.folder, 'SORTED.FILE')).equals(Buffer.concat(records.sort(Buffer.compare)))).toBe(
    true,
  );
});
