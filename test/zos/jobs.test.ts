import fs from 'node:fs';
import { expect, test } from 'vitest';
import { installedPath } from '../../host/installation.js';
import { needsCobol, program } from '../support/cobol.js';
import { mustRun } from '../support/media.js';
import { cards, newSystem, until } from '../support/system.js';

const zos = (system, text, head = '') =>
  system
    .runAll(`//TEST JOB ${head}\n${cards(text)}`)
    .then(([ran]) => ({ ...ran, programs: ran.steps.map(({ program }) => program) }));

async function succeeding(system, text, head = '') {
  const ran = await zos(system, text, head);
  expect(`${ran.status} ${ran.maxRc}`, ran.listing).toBe('ended 0');
  return ran.listing;
}

const copy = (from, to) => `// EXEC PGM=IEBGENER\n//SYSUT1 DD ${from}\n//SYSUT2 DD ${to}\n`;
const idcams = (command) => `// EXEC PGM=IDCAMS\n ${command}\n`;
const ranIn = ({ listing }) => [...listing.matchAll(/IEF142I TEST (\S+)/g)].map(([, step]) => step).join();

test("the example night's twin leaves the same bytes, and its set-up runs twice", async () => {
  const example = (folder, pattern) =>
    fs
      .readdirSync(installedPath('examples', folder))
      .filter((name) => pattern.test(name))
      .map((name) => installedPath('examples', folder, name));
  const results = [];
  for (const decks of [example('night', /^[12].*jcl/), [...example('zos', /^1/), ...example('zos', /jcl/)]]) {
    const system = await newSystem();
    mustRun(system, 'lib', 'add', ...example('night', /ts$/));
    expect(mustRun(system, 'check', '--json', ...decks).json().diagnostics).toEqual([]);
    expect(mustRun(system, 'run', ...decks).stdout).toContain('497 ORDERS POSTED FOR 104,593.16');
    results.push(
      ['SHOP.CUSTOMER', 'SHOP.PRODUCT', 'SHOP.JOURNAL'].map((name) =>
        Buffer.concat(system.read(name, 'VSAM', 'VSESP.USER.CATALOG')).toString('hex'),
      ),
    );
  }
  expect(results[1]).toEqual(results[0]);
});

test('COND and IF choose the steps, also after an abend', async () => {
  const system = await newSystem();
  system.returning(0, 4, 8);
  const ran = await zos(
    system,
    `
    //A EXEC PGM=RC4
    //B EXEC PGM=RC0,COND=(4,LE)
    //C EXEC PGM=RC8,COND=((0,NE,B),(5,LT))
    // IF (RC > 4 & A.RC = 4 AND
    //     ¬B.RUN) THEN        A COMMENT
    //D EXEC PGM=RC0
    // IF C.RC NE 8 THEN
    //E EXEC PGM=RC0
    // ELSE
    //F EXEC PGM=RC0,COND=ONLY
    //G EXEC PGM=ABSENT
    // ENDIF
    // ENDIF
    //H EXEC PGM=RC0
    //I EXEC PGM=RC0,COND=((9,LT),EVEN)
    // IF G.ABENDCC=S806 THEN
    //J EXEC PGM=RC0
    // ENDIF`,
  );
  expect([ranIn(ran), ran.status, ran.listing]).toEqual([
    'A,C,D,I,J',
    'abended',
    expect.stringContaining('PROGRAM ABSENT NOT FOUND'),
  ]);
  const three = '//A EXEC PGM=RC0\n//B EXEC PGM=RC4\n//C EXEC PGM=RC0';
  expect(ranIn(await zos(system, three, 'COND=(0,LT)'))).toBe('A,B');
  expect(ranIn(await zos(system, three, "(1,2),'ME',RESTART=B"))).toBe('B,C');
  expect(await zos(system, three, 'TYPRUN=SCAN')).toMatchObject({ status: 'ended', steps: [] });
});

test('procedures take symbols and overrides, from a library that JCLLIB names', async () => {
  const system = await newSystem();
  system.phase(
    'SHOW',
    "step.print('<' + [step.parm, ...[...step.open('IN', { mode: 'input' })].map((record) => step.decode(record).trim())].join('|') + '>');",
  );
  const procedure =
    "//TWICE PROC A=ONE,B='T W O'\n//FIRST EXEC PGM=SHOW,PARM='&A.X &B'\n// INCLUDE MEMBER=INPUT\n//SECOND EXEC PGM=SHOW,PARM=(&SYSUID,B)\n//IN DD DDNAME=LATER";
  mustRun(
    system,
    'lib',
    'add',
    system.hostFile('TWICE.prc', procedure),
    system.hostFile('INPUT.jcl', '//IN DD *\nOWN\n// DD *\nMORE'),
    '--sublib',
    'MY.OWN.PROCLIB',
  );
  const listing = await succeeding(
    system,
    `
    /*JOBPARM LINES=5
    // JCLLIB ORDER=(MY.OWN.PROCLIB)
    // SET B=LOSES,WORD=SET
    //S1 EXEC TWICE,A=UNO
    //S2 EXEC PROC=TWICE,${"PARM.SECOND='IT''S".padEnd(50, '.')}
    //             LONG'
    //FIRST.IN DD
    //   DD DATA,DLM=$$,SYMBOLS=JCLONLY
    //NOT JOB &WORD
    $$
    //SECOND.LATER DD *
    LATE`,
    'USER=ANN',
  );
  expect(listing.match(/^<.*>/gm)).toEqual([
    '<UNOX T W O|OWN|MORE>',
    '<ANN,B>',
    '<ONEX T W O|OWN|//NOT JOB SET>',
    `<IT'S${'.'.repeat(32)}LONG|LATE>`,
  ]);
  expect(listing).toMatch(/XXFIRST EXEC[\s\S]*JES2 CARD IS IGNORED: \/\*JOBPARM[\s\S]*== S2.SECOND.SYSOUT ==/);
});

test.each([
  ['//A EXEC PGM=IEFBR14,REGOIN=0M', 22, 'did you mean REGION?'],
  ['//D DD DSN=A.B,DISP=(SHR,KEPP)', 26, 'did you mean KEEP?'],
  ['//D DD DSN=A.B,', 15, 'EXPECTED CONTINUATION'],
  ['//D DD DSN=&HLQ..B', 8, '&HLQ is no symbol'],
  ['//D DD DSN=*.NONE.D', 8, 'no step before this is named NONE'],
  ["//D DD PATH='/etc'", 8, "DD's PATH is not supported"],
  ['//D DD DISP=(NEW', 13, 'never closed'],
  ['//TOOLONGNAME DD DUMMY', 3, 'INVALID LABEL'],
  ['//X.D DD DUMMY', 3, 'OVERRIDDEN STEP NOT FOUND'],
  ['// IF RC > 4 THEN', 4, 'has no ENDIF'],
  ['//B EXEC NOPROC', 10, 'PROCEDURE NOPROC NOT FOUND'],
  ['//B EXCE PGM=X', 5, 'did you mean EXEC?'],
])('%s fails the job before any step runs', async (card, column, message) => {
  const system = await newSystem();
  const deck = `//OK EXEC PGM=IEFBR14\n${card}`;
  expect(await system.check(`//TEST JOB\n${deck}`)).toEqual([
    expect.objectContaining({ line: 3, column, message: expect.stringContaining(message) }),
  ]);
  expect(await zos(system, deck)).toMatchObject({
    status: 'cancelled',
    steps: [],
    listing: expect.stringContaining(`  ${card}\n  ${'^'.padStart(column)}`),
  });
});

test('dispositions keep, add to, pass and delete data sets, which VSE jobs share', async () => {
  const system = await newSystem();
  system.write('FROM.VSE', ['VSE'], { recordLength: 80 });
  system.phase(
    'FAIL',
    "const file = step.open('OUT', { mode: 'output' }); file.put(step.encode('HALF')); file.close(); throw new Error('no');",
  );
  await succeeding(
    system,
    `// EXEC PGM=IEFBR14
//GONE DD DSN=NEVER.WAS,DISP=(MOD,DELETE,DELETE),SPACE=(TRK,0)
//EMPTY DD DSN=MADE.EMPTY,DISP=(,CATLG),DCB=(RECFM=VB,LRECL=104)
//LOST DD DSN=ONLY.PASSED,DISP=(,PASS),LIKE=FROM.VSE
${copy('*\nONE', 'DSN=&&T,DISP=(MOD,PASS)')}${copy('*\nTWO', 'DSN=&&T,DISP=(MOD,PASS)')}${copy('DSN=&&T,DISP=SHR\n// DD DSN=FROM.VSE,DISP=(OLD,DELETE)', 'DSN=ALL,DISP=(NEW,KEEP)')}`,
  );
  const again = await zos(system, copy('DUMMY', 'DSN=ALL,DISP=(NEW,CATLG)'));
  const missing = await zos(
    system,
    `// EXEC PGM=IEFBR14\n${copy('DSN=NONE,DISP=SHR', 'DUMMY')}// EXEC PGM=IEFBR14,COND=EVEN`,
  );
  await zos(
    system,
    '// EXEC PGM=FAIL\n//OUT DD DSN=HALF,DISP=(NEW,CATLG,DELETE)\n//NEVER DD DSN=UNWRITTEN,DISP=(NEW,CATLG)',
  );
  expect([again.listing, missing.listing, missing.programs]).toEqual([
    expect.stringContaining('DUPLICATE NAME'),
    expect.stringContaining('SYSUT1 - DATA SET NONE NOT FOUND'),
    ['IEFBR14'],
  ]);
  expect(
    mustRun(system, 'file', 'list', '--json')
      .json()
      .files.map(({ name, recordLength }) => `${name} ${recordLength}`),
  ).toEqual(['ALL 80', 'MADE.EMPTY 100']);
  expect(system.text('ALL')).toEqual(['ONE', 'TWO', 'VSE']);
  expect(
    await succeeding(system, idcams('LISTCAT LEVEL(MADE)\n DELETE MADE.EMPTY\n//OLD DD DSN=MADE.EMPTY,DISP=OLD')),
  ).toMatch(/NONVSAM -+ MADE.EMPTY[\s\S]*\(A\) MADE.EMPTY DELETED/);
  expect(() => system.read('MADE.EMPTY')).toThrow('NOT FOUND');
});

test('generations keep their numbers for a job and its restart, and roll off, in both dialects', async () => {
  const system = await newSystem();
  const add = (text, relative = '+1') => copy(`*\n${text}`, `DSN=G(${relative}),DISP=(NEW,CATLG)`);
  const show = async (name) =>
    (await succeeding(system, copy(`DSN=${name},DISP=SHR`, 'SYSOUT=*'))).match(/(?<==\n)GEN[^=]*/)[0].match(/GEN\d/g);
  await succeeding(system, idcams('DEFINE GDG (NAME(G) LIMIT(3) SCRATCH)') + add('GEN1') + add('GEN2', '+2'));
  const failed = await zos(
    system,
    `${add('GEN3')}// EXEC PGM=LATE\n${copy('DSN=G(+1),DISP=SHR\n// DD DSN=G(-1),DISP=SHR', 'DSN=BOTH,DISP=(,CATLG)')}`,
  );
  system.phase('LATE', '');
  mustRun(system, 'restart', String(failed.number));
  expect(system.text('BOTH')).toEqual(['GEN3', 'GEN1']);
  const repro = (from, to) =>
    `// DLBL IN,'G(${from})'\n// DLBL OUT,'${to}'\n// EXEC IDCAMS\n REPRO INFILE(IN) OUTFILE(OUT)\n/*\n`;
  await system.succeed(repro('-1', 'G(+1)') + repro('0', 'STILL'));
  expect([await show('G'), await show('G(-1)'), system.text('STILL')]).toEqual([
    ['GEN2', 'GEN3', 'GEN2'],
    ['GEN3'],
    ['GEN3'],
  ]);
  expect(() => system.read('G.G0001V00')).toThrow('NOT FOUND');
  await succeeding(
    system,
    idcams('DELETE G GDG FORCE\n DEFINE GDG (NAME(G) LIMIT(2) EMPTY)') +
      add('GEN1') +
      add('GEN2', '+2') +
      add('GEN3', '+3'),
  );
  expect([await show('G'), system.text('G.G0005V00')]).toEqual([['GEN3'], ['GEN1']]);
});

test('members are written, copied, and read as control cards; SORT merges; SYSOUT has classes and a reader', async () => {
  const system = await newSystem();
  const listing = await succeeding(
    system,
    `${copy('*\n MERGE FIELDS=(1,1,CH,A)', 'DSN=MY.FIRST.LIB(CARDS),DISP=(NEW,CATLG)')}// EXEC PGM=IEBCOPY
//A DD DSN=MY.FIRST.LIB,DISP=(OLD,DELETE)
//B DD DSN=MY.OTHER.LIB,DISP=(NEW,CATLG),SPACE=(TRK,(1,1,5))
 COPY OUTDD=B,INDD=A
 SELECT MEMBER=((CARDS,MERGE))
//M EXEC PGM=ICEMAN
//SYSIN DD DSN=MY.OTHER.LIB(MERGE),DISP=SHR
//SYSOUT DD DSN=MESSAGES,DISP=(,CATLG)
//SORTIN01 DD *
B
//SORTIN02 DD *
A
//SORTOUT DD SYSOUT=Q,HOLD=YES
${copy('DATA\n//NEXT JOB CLASS=K,PRTY=15,TYPRUN=HOLD\n// EXEC PGM=IEFBR14\n/*', 'SYSOUT=(,INTRDR)')}`,
    'MSGCLASS=H',
  );
  expect([listing, system.text('MESSAGES').join()]).toEqual([
    expect.stringContaining('M.SORTOUT ========\nA\nB\n'),
    expect.stringContaining('MERGE FIELDS'),
  ]);
  expect(system.queue('LST').map((entry) => `${entry.dd.name} ${entry.class}${entry.disposition}`)).toEqual(
    expect.arrayContaining(['JESJCL HD', 'SORTOUT QH']),
  );
  expect(system.queue('RDR')).toMatchObject([{ name: 'NEXT', class: 'K', priority: 9, disposition: 'H' }]);
});

needsCobol('COBOL compiles, links and runs with DD names', async () => {
  const system = await newSystem();
  const source = program({
    select: 'SELECT F ASSIGN TO UT-S-LONGNAME.',
    files: 'FD F. 01 R PIC X(80).',
    code: "OPEN INPUT F READ F DISPLAY 'GOT ' R STOP RUN.",
  });
  const listing = await succeeding(
    system,
    `//ONE EXEC IGYWCLG\n//COBOL.SYSIN DD *\n${source}\n//GO.LONGNAME DD *\nFIRST
//TWO EXEC IGYWCL\n//COBOL.STEPLIB DD DSN=IGY.V6R3M0.SIGYCOMP,DISP=SHR\n//COBOL.SYSIN DD *\n${source}\n//LKED.SYSLMOD DD DSN=MY.LOAD,DISP=(NEW,CATLG),DSNTYPE=LIBRARY\n//LKED.SYSIN DD *\n NAME KEPT(R)
//GO EXEC PGM=KEPT\n//STEPLIB DD DSN=MY.LOAD,DISP=SHR\n//LONGNAME DD *\nSECOND`,
  );
  expect(listing.match(/^GOT .*/gm)).toEqual(['GOT FIRST', 'GOT SECOND']);
});

test('check names what is missing, and provision makes the volumes and libraries', async () => {
  const system = await newSystem();
  const deck = system.hostFile(
    'a.jcl',
    `//A JOB\n//JOBLIB DD DSN=MY.SHOP.LOAD,DISP=SHR\n${idcams('DEFINE CLUSTER (NAME(K) VOLUMES(ZOS001) CYL(1 1))')}${copy('DUMMY', 'DSN=S,DISP=(,CATLG),VOL=SER=ZOS002')}`,
  );
  expect(system.vse(['check', deck]).stdout).toMatch(/MY.SHOP.LOAD NOT FOUND[\s\S]*ZOS001[\s\S]*ZOS002/);
  mustRun(system, 'provision', deck);
  mustRun(system, 'run', deck);
  expect(
    (await system.check(`//A JOB\n${copy('DSN=NONE,DISP=SHR', 'DUMMY')}${idcams('DELETTE X')}`)).map(
      ({ line }) => line,
    ),
  ).toEqual([3, 6]);
});

test('a deck may mix the dialects, with sequence numbers and CRLF', async () => {
  const numberedCards = ['//* FIRST', '//ONE JOB 1,', '//  CLASS=A', '//S EXEC PGM=IEFBR14', '//'].map(
    (text, index) => `${text.padEnd(72)}0000${index}000\r\n`,
  );
  const jobs = await (await newSystem()).runAll(
    `${numberedCards.join('')}// JOB TWO\n/&\n* $$ JOB JNM=WRAP\n//THREE JOB\n// EXEC PGM=IEFBR14\n* $$ EOJ\n//four job\n// exec pgm=iefbr14`,
  );
  expect(jobs.map(({ name, status }) => `${name} ${status}`)).toEqual([
    'ONE ended',
    'TWO ended',
    'THREE ended',
    'FOUR ended',
  ]);
});

test('jobs that want the same data sets in opposite orders take turns', async () => {
  const system = await newSystem();
  for (const name of ['X', 'Y']) system.write(name, ['A'], { recordLength: 1 });
  system.phase('ASK', "step.ask('GO ON?');");
  await system.start('--embedded', '--attended');
  system.submit(
    '//FIRST JOB CLASS=A\n// EXEC PGM=ASK\n//D DD DSN=X,DISP=SHR\n// EXEC PGM=IEFBR14\n//D DD DSN=Y,DISP=OLD',
  );
  await until(() => system.console.includes('GO ON?'));
  system.submit(
    '//SECOND JOB CLASS=J\n// EXEC PGM=IEFBR14\n//D DD DSN=Y,DISP=SHR\n//E DD DSN=X,DISP=OLD\n//READER JOB CLASS=K\n// EXEC PGM=IEFBR14\n//D DD DSN=X,DISP=SHR',
  );
  await until(() => /SECOND WAITING FOR DATA SET/.test(system.console) && /READER - ENDED/.test(system.console));
  expect(system.console).not.toContain('SECOND - ENDED');
  system.command('0 YES');
  await until(() => system.console.includes('SECOND - ENDED  MAX.RETURN CODE=0000'));
});
