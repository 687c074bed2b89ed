import fs from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { expireOutput } from '../../spool/output/expiry.js';
import { runWriters } from '../../spool/output/printing.js';
import { Spool } from '../../spool/spool.js';
import { Night } from '../support/night.js';
import { afterTest, job, newSystem } from '../support/system.js';

const PAGES = `for (let page = 1; page <= Number(step.parm); page++) { step.print('PAGE ' + page, 'page'); step.print('TEXT', 'double'); }`;

async function written(system, task) {
  const spool = new Spool(system.home);
  afterTest(() => spool.close());
  await runWriters(
    spool,
    [{ address: '00E', queue: 'LST', classes: 'A', format: 'TEXT', ...task }],
    [...spool.keys('LST'), ...spool.keys('PUN')],
    1,
  );
  const folder = system.home.folder('writers', '00E');
  return Object.fromEntries(
    fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'latin1')]),
  );
}

const withOutput = (card, body) => `* $$ JOB JNM=OUT\n* $$ ${card}\n// JOB OUT\n${body}\n/&\n* $$ EOJ`;

test('positional JECL means what the keywords do', async () => {
  const system = await newSystem();
  await system.runAll('* $$ JOB OLD,K,7,F2\n* $$ LST HQ,BILL,3\n// JOB OLD\n/&\n* $$ EOJ');
  expect([...system.queue('RDR'), ...system.queue('LST')]).toMatchObject([
    { name: 'OLD', disposition: 'L', priority: 7, class: '2' },
    { name: 'OLD', disposition: 'H', class: 'Q', form: 'BILL', copies: 3 },
  ]);
  expect(system.submit('* $$ CTL CLASS=J\n// JOB BARE\n/&')).toMatchObject([{ name: 'BARE', class: 'J' }]);
});

test('RBS cuts output into segments of whole pages', async () => {
  const system = await newSystem();
  system.phase('PAGES', PAGES);
  const { listing } = await system.succeed(withOutput('LST RBS=2', "// EXEC PAGES,PARM='4'"));
  expect(system.queue('LST').map(({ segment, pages }) => [segment, pages])).toEqual([
    [1, 2],
    [2, 2],
    [3, 1],
  ]);
  expect(system.vse(['output', 'OUT']).stdout).toBe(listing);
  system.command('L LST,OUT,1,2');
  expect(system.command('D LST')).toMatch(/S=001\n.*S=003$/);
});

test('a writer prints copies between separators, keeps what is K, and leaves other classes', async () => {
  const system = await newSystem();
  await system.runAll(
    `${withOutput('LST COPY=2,JSEP=1,FNO=BILL,DISP=K', '')}\n${withOutput('LST CLASS=Q', '')}\n${withOutput('LST DISP=H', '')}\n${job('PLAIN')}`,
  );
  const files = await written(system);
  expect(Object.keys(files)).toEqual(['OUT.00001-1-1.BILL.txt', 'PLAIN.00004-1-1.txt']);
  expect(files['OUT.00001-1-1.BILL.txt'].split('\f\n').map((page) => /START|END|EOJ/.exec(page)[0])).toEqual([
    'START',
    'EOJ',
    'END',
    'START',
    'EOJ',
    'END',
  ]);
  expect(system.shown('LST')).toBe('OUT L,OUT H,OUT D');
});

test("a PDF has the listing's pages", async () => {
  const system = await newSystem();
  system.phase('PAGES', PAGES);
  await system.succeed("// EXEC PAGES,PARM='3'");
  const [pdf] = Object.values(await written(system, { format: 'PDF' }));
  const pages = [...pdf.matchAll(/\nstream\n([\s\S]*?)\nendstream/g)].map(([, stream]) =>
    [
      ...inflateSync(Buffer.from(stream, 'latin1'))
        .toString()
        .matchAll(/<(\w+)>/g),
    ]
      .map(([, hex]) => Buffer.from(hex, 'hex'))
      .join(''),
  );
  expect(pages.map((page) => /\/\/ JOB TEST|PAGE \dTEXT/.exec(page)[0])).toEqual([
    '// JOB TEST',
    'PAGE 1TEXT',
    'PAGE 2TEXT',
    'PAGE 3TEXT',
  ]);
  expect(pdf).toMatch(/%%EOF\n$/);
});

test('output that a writer cannot write is held as Y', async () => {
  const system = await newSystem();
  system.set({ writers: { '00E': join(system.hostFile('plain', 'file'), 'below') } });
  await system.succeed('');
  await written(system);
  expect([system.shown('LST'), system.console]).toEqual([
    'TEST Y',
    expect.stringContaining('WAS NOT WRITTEN BY LST 00E'),
  ]);
});

test('a skip to a channel follows the FCB', async () => {
  const system = await newSystem();
  system.set({ fcbs: { CHEQUE: { lines: 8, channels: { 1: 1, 2: 4 } } } });
  system.phase(
    'SKIP',
    "const out = step.open('SYSLST', { mode: 'output', carriageControl: true }); for (const line of ['1TOP', '2PAYEE', '2NEXT']) out.put(step.encode(line));",
  );
  expect((await system.succeed(withOutput('LST FCB=CHEQUE', '// EXEC SKIP'))).listing).toContain(
    '\f\nTOP\n\n\nPAYEE\n\f\n\n\n\nNEXT\n',
  );
});

test('punched cards go to the punch queue, or a member that is never replaced unasked', async () => {
  const system = await newSystem();
  const punching = (card, text) => system.succeed(withOutput(card, `// EXEC IESINSRT\n${text}\n* $$ END`));
  await punching('PUN CLASS=P', 'LOOSE');
  await punching('PUN MEM=MADE.Z,S=PRD2.PROD', '$ $$ JOB JNM=MADE\n#/ JOB MADE\n#&\n$ $$ EOJ');
  await punching('PUN MEM=MADE.Z,S=PRD2.PROD', 'OTHER');
  expect([system.shown('PUN'), system.console]).toEqual([
    'OUT H,OUT D',
    expect.stringContaining('REPLACE=YES is needed'),
  ]);
  expect(Object.values(await written(system, { queue: 'PUN', classes: 'P' }))).toEqual(['LOOSE\n']);
  await system.succeed('// EXEC DTRIINIT\nACCESS S=PRD2.PROD\nLOAD MADE.Z\n/*');
  await punching('PUN DISP=I,EDISPI=H', '#/ JOB BACK');
  expect(system.shown()).toBe('MADE D,BACK H');
});

test('output expires by the setting unless it is held or kept, and by its own EXPDAYS', async () => {
  const night = await Night.from('2027-01-04T20:00');
  const { system } = night;
  system.set({ outputDays: 7 });
  await system.runAll(
    ['JNM=PLAIN', 'JNM=HELD,DISP=H', 'JNM=BRIEF,DISP=L,EXPDAYS=1']
      .map((operands) => withOutput(`LST ${operands}`, ''))
      .join('\n'),
  );
  const leftAt = (time) => {
    night.downUntil(time);
    expireOutput(night.spool);
    return system.shown('LST');
  };
  expect(['2027-01-05T19:00', '2027-01-06', '2027-01-12'].map(leftAt)).toEqual([
    'PLAIN D,HELD H,BRIEF L',
    'PLAIN D,HELD H',
    'HELD H',
  ]);
});
