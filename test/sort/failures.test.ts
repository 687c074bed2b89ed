import fs from 'node:fs';
import { expect, test } from 'vitest';
import { ebcdic, newSystem, until } from '../support/system.js';

const LABELS = '// DLBL SORTIN1\n// DLBL SORTIN2\n// DLBL SORTOUT';
const packed = (key, digits) => Buffer.concat([ebcdic.encode(key), Buffer.from(digits, 'hex')]);

test.each([
  [
    'SORT FIELDS=(3,2,CH,A)',
    /the field 3,2,CH ends at byte 4, past the end of the record, which has 3\n {2}at test.jcl, card 6, column 15/,
  ],
  ['SORT FIELDS=(1,1,CH,A)\nSUM FIELDS=(2,2,PD)', /record 3 in sorted order: the field 2,2,PD holds X'1F3C'/],
  ['MERGE FIELDS=(1,1,CH,A),FILES=1', /record 2 of SORTIN1: it is OUT OF SEQUENCE/],
  [
    'SORT FIELDS=(5,9,CH,A)\nOPTION FILNM=(,SORTIN2)',
    /record 2 of SORTIN2: the field 5,9,CH lies past the end of a record of 7 bytes/,
  ],
  ['SORT FIELDS=(1,1,CH,A)\nRECORD TYPE=F,LENGTH=80', /WRONG LENGTH RECORD: 'SORTIN1' has fixed 3-byte records/],
  ['SORT FIELDS=(1,1,CH,A),FILES=3', /FILE SORTIN3 NOT FOUND|WRONG LENGTH/],
  ['SORT FIELDS=(1,1,XY,A)\nSUM FELDS=NONE', /XY is not a format[\s\S]*did you mean FIELDS\?/],
  ['SORT FIELDS=(1,1,CH,A)\nSUM FIELDS=(1,2,PD)', /overlaps 1,1,CH/],
  ['SORT FIELDS=(1,1,CH,A)\nMODS PH1=(GONE,,E15)', /PHASE GONE NOT FOUND/],
  ['RECORD TYPE=F,LENGTH=3', /no SORT or MERGE statement/],
])('%j gives 16, names the cause, and leaves the old output', async (statements, message) => {
  const system = await newSystem({ cylinders: 20 });
  system.write('SORTIN1', [packed('B', '001c'), packed('A', '002c'), packed('B', '1f3c')]);
  system.write('SORTIN2', ['LONG ENOUGH', 'NOT'], { recordFormat: 'variable', recordLength: 20 });
  system.write('SORTOUT', ['OLD']);
  const job = await system.utility('SORT', statements, LABELS);
  expect([job.codes, job.listing, system.text('SORTOUT')]).toEqual([[16], expect.stringMatching(message), ['OLD']]);
});

test('a file that is sorted onto itself, on its own tracks, survives a failure', async () => {
  const system = await newSystem();
  const records = Array.from({ length: 600 }, (_, index) => String(999 - index).padEnd(80));
  system.write('SORTIN1', records);
  const own = (name) => `// DLBL ${name},'OWN',99/365\n// EXTENT ,SYSWK2,1,0,10,2`;
  await system.utility('SORT', 'OPTION COPY', `// DLBL SORTIN1\n${own('SORTOUT')}`);
  const inPlace = (statements) => system.utility('SORT', statements, `${own('SORTIN1')}\n${own('SORTOUT')}`);
  const full = await inPlace('SORT FIELDS=(1,3,CH,A)\nOUTREC BUILD=(1,80,500X)');
  expect([full.codes, full.listing, system.text('OWN')[0]]).toEqual([
    [16],
    expect.stringMatching(/NO MORE AVAILABLE EXTENTS.*DLBL SORTOUT at/),
    '999',
  ]);
  await inPlace('SORT FIELDS=(1,3,CH,A)');
  await inPlace('OPTION COPY,SKIPREC=598');
  expect(system.text('OWN')).toEqual(['998', '999']);
});

test.each([1, 4])(
  'a cluster of share option %i is added to, emptied by REUSE, sorted onto itself, and backed out on a failure',
  async (share) => {
    const system = await newSystem();
    await system.idcams(`DEF CL (NAME(K) VOL(DOSRES) TRK(1) KEYS(1 0) RECSZ(2 2) -\n REUSE SHR(${share}))`);
    system.write('SORTIN1', ['B1', 'A2', 'C2']);
    const sort = async (statements, input = '// DLBL SORTIN1') => [
      (await system.utility('SORT', statements, `${input}\n// DLBL SORTOUT,'K',,VSAM`)).maxRc,
      system.text('K', 'VSAM').join(),
    ];
    const itself = "// DLBL SORTIN1,'K',,VSAM";
    expect(await sort("SORT FIELDS=(1,1,CH,A)\nOMIT COND=(1,1,CH,EQ,C'A')\nOUTFIL KSDS")).toEqual([0, 'B1,C2']);
    expect(await sort('SORT FIELDS=(1,1,CH,A)\nOUTFIL KSDS')).toEqual([16, 'B1,C2']);
    expect(await sort('SORT FIELDS=(1,1,CH,A)\nOUTFIL KSDS,REUSE')).toEqual([0, 'A2,B1,C2']);
    expect(await sort('SORT FIELDS=(2,1,CH,A)\nINPFIL VSAM\nOUTFIL KSDS,REUSE', itself)).toEqual([16, 'A2,B1,C2']);
    expect(
      await sort('SORT FIELDS=(2,1,CH,A)\nSUM FIELDS=NONE\nOUTREC FIELDS=(2,1,1,1)\nOUTFIL KSDS,REUSE', itself),
    ).toEqual([0, '1B,2A']);
  },
);

test('a sort that is killed leaves no work file, and no output', async () => {
  const system = await newSystem();
  system.home.changeSettings((settings) => Object.assign(settings, { sortMemoryMb: 0.01 }));
  system.member(
    'ENDLESS.ts',
    'let count = 0;\nexport default (_: unknown, step: any) => { if (++count === 5000) { step.print("PID " + process.pid); for (;;); } return Buffer.alloc(80, count); };',
  );
  const deck = system.hostFile(
    'sort.jcl',
    '// JOB J\n// DLBL SORTOUT\n// EXEC SORT\n SORT FIELDS=(1,1,BI,A)\n RECORD TYPE=F,LENGTH=80\n INPFIL EXIT\n MODS E15=(ENDLESS)\n/*',
  );
  const running = system.spawn(['run', deck]);
  await until(() => /PID \d+\n/.test(running.output));
  const pid = Number(/PID (\d+)/.exec(running.output)[1]);
  expect(
    fs.readdirSync(`/proc/${pid}/fd`).some((fd) => fs.readlinkSync(`/proc/${pid}/fd/${fd}`).includes('/work/')),
  ).toBe(true);
  process.kill(pid, 'SIGKILL');
  expect([await running.exit, fs.readdirSync(system.home.path('work'))]).toEqual([1, []]);
  expect(() => system.read('SORTOUT')).toThrow('NOT FOUND');
});
