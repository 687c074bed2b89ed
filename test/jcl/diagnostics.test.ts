import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { installedPath } from '../../host/installation.js';
import { STATEMENTS } from '../../initiators/job-control/statements/table.js';
import { renderDiagnostic } from '../../jcl/diagnostic.js';
import { cards, continued, newSystem } from '../support/system.js';

test('one pass finds every error, in job control and in the cards of utilities', async () => {
  const system = await newSystem();
  const diagnostics = await system.check(`
    * $$ JOB JNM=WRONG,CLAS=A
    // JOB WRONG
    // ASSIGN SYS001,140
    ${continued("// DLBL MASTER,'A.B',,VSAM,")}
                   DISP=(NEW,KEPT)
    // EXTENT SYS001
    // SETPARM NAME=X
    // DLBL OTHER,'&NAME..&NAEM'
    // GOTO FINSH
    // EXEC IDCAMS
     DEFINE CLUSTER (NAME(A.B) -
        VOLUMS(DOSRES))
    /*
    // EXEC SORT
     SORT FIELDS=(75,10,CH,A)
     RECORD TYPE=F,LENGTH=80
    /*
    // EXEC LIBR
     ACESS S=PRD2.PROD
    /*
    // EXEC IDCAM
    /. FINISH
    /&
  `);
  expect(`${diagnostics.flatMap(renderDiagnostic).join('\n')}\n`).toBe(
    cards(`
      test.jcl:1:20: error: JOB has no keyword CLAS: did you mean CLASS?
        * $$ JOB JNM=WRONG,CLAS=A
                           ^
      test.jcl:3:4: error: INVALID STATEMENT: there is no statement ASSIGN: did you mean ASSGN?
        // ASSIGN SYS001,140
           ^
      test.jcl:5:26: error: KEPT is not valid here: use KEEP, DELETE, DATE
                       DISP=(NEW,KEPT)
                                 ^
      test.jcl:8:23: error: the symbol NAEM is not defined: did you mean NAME?
        // DLBL OTHER,'&NAME..&NAEM'
                              ^
      test.jcl:12:5: error: IDC3211I KEYWORD 'VOLUMS' IS IMPROPER: did you mean VOLUMES?
            VOLUMS(DOSRES))
            ^
      test.jcl:15:15: error: the field 75,10,CH ends at byte 84, past the end of the record, which has 80
         SORT FIELDS=(75,10,CH,A)
                      ^
      test.jcl:19:2: error: ACESS is no LIBR command: did you mean ACCESS?
         ACESS S=PRD2.PROD
         ^
      test.jcl:21:9: error: PROGRAM IDCAM NOT FOUND in PRD2.CONFIG, PRD2.PROD, PRD1.BASE, IJSYSRS.SYSLIB: did you mean IDCAMS?
        // EXEC IDCAM
                ^
      test.jcl:9:9: error: LABEL FINSH NOT FOUND after this card: did you mean FINISH?
        // GOTO FINSH
                ^
    `),
  );
});

test.each([
  [`// DLBL MASTER,'${'LONG.'.repeat(8)}X',,VSAM,DISP=(OLD,KEEP),CAT=VSESPUC`, 72, 'run past column 71'],
  [`// EXEC LIBR,PARM='${'LISTDIR S=PRD2.PROD;'.repeat(4)}'`, 72, 'run past column 71'],
  [`${continued("// DLBL A,'A',,VSAM,")}\n// EXEC LSERV`, 72, 'column 72 marks a continuation, and none follows'],
  ["// DLBL A,'A',,VSAM,     X\n               CAT=VSESPUC", 72, 'needs a mark in column 72'],
  ["// DLBL A,'A", 11, 'this quote is not closed'],
  ["// DLBL TOOLONGNAME,'A'", 9, 'at most 7 characters'],
  ["// DLBL A,'A',VSAM", 15, 'one more comma'],
  ["// DLBL A,'A',,VSAM,RECORDS=10", 21, 'RECORDS needs RECSIZE'],
  ['// EXTENT SYS001,SYSWK1', 4, 'must follow its DLBL'],
  ['// ASSGN SYS255,140', 10, 'no logical unit'],
  ['// ASSGN SYSLST,FEC', 17, 'SYSLST needs a printer'],
  ['// UPSI 012', 9, 'up to eight of 0, 1 and X'],
  ['// DATE 02/30/26', 9, 'there is no such day'],
  ['// OPTION NOLOOG', 11, 'did you mean NOLOG?'],
  ['// IF $RC > 4', 14, 'IF needs THEN'],
  ['// ON $ABEND CONTINUE', 7, 'cannot CONTINUE after $ABEND'],
  ['// MTC SPIN,180', 8, 'SPIN is not valid here'],
  ['// VTAPE START,UNIT=180', 4, 'needs FILE='],
  ["// TLBL T,'A.NAME.OF.18.CHARS'", 11, 'at most 17 characters'],
  ['// PWR PDELETE RDR,X', 8, 'PRELEASE or PHOLD'],
  ['//STEP1 EXEC PGM=IEFBR14', 3, 'z/OS JCL'],
  ['* $$ LST CLASS=AB', 16, 'a class'],
  ['* $$ LTS CLASS=A', 6, 'did you mean LST?'],
  ['// EXEC REXX=TIDY', 14, 'REXX is not supported'],
])('%s is refused', async (card, column, message) => {
  const system = await newSystem({ cylinders: 20 });
  expect(await system.check(`// JOB J\n${card}\n/&`)).toEqual([
    expect.objectContaining({ severity: 'error', line: 2, column, message: expect.stringContaining(message) }),
  ]);
  const job = await system.run(`// JOB J\n${card}\n/&`);
  expect([job.status, job.listing]).toEqual([
    'cancelled',
    expect.stringContaining(`at test.jcl, card 2, column ${column}`),
  ]);
});

test('statements that mean nothing here, and old spellings, are accepted', async () => {
  const system = await newSystem();
  system.member('X.PROC', '/+', 'OLDLIB.BASE');
  await system.succeed(`
    // JOB PL/I  accounting (text)
    // ID USER=OPER,PWD=SECRET
    // OPTION CATAL,NODUMP,PARTDUMP,SYSPARM='X'
    // LBLTYP NSD(01)
    // SETPFIX LIMIT=48K
    // ASSGN SYS004,X'180',X'C0'
    // ASSGN SYS004,181,ALT
    // ASSGN SYS005,3420T9,TEMP
       ASSGN SYS006,(150,140),TEMP
    // ASSGN SYS007,3380,TEMP,VOL=SYSWK1,SHR
    // LIBDEF PL,FROM=OLDLIB
    // LIBDEF DUMP,CATALOG=SYSDUMP.BG
    // TLBL TAPE,'A.TAPE',99/365,123456,1,1
    // MTC REW,SYS004
     PHASE PROG,*
     INCLUDE
    an object deck
    /*
     ENTRY MAIN
    SET SDL
    PROG,SVA
    /*
    // EXEC PROC=X
    // EXEC PGM=LSERV,SIZE=(AUTO,48K),OS390,DSPACE=2M
    /&
  `);
});

test('--syntax-only takes procedures and fragments, and only warns of what it cannot know', async () => {
  const system = await newSystem();
  const procedure = `
    // PROC VOLUME=,NAME=PAY
    // ASSGN SYS001,DISK,VOL=&VOLUME,SHR
    // ASSGN SYS002,B0E
    // LIBDEF *,SEARCH=SHOP.PROD
    // DLBL IN,'&NAME..&REGION',,VSAM,CAT=SHOPCAT
    // EXEC PAYROLL
    A DATA CARD
    /*
    // EXEC PROC=OTHER
    * $$ SLI MEM=MORE.JCL
    /+
  `;
  expect((await system.check(procedure, true)).map(({ severity, line }) => `${severity} ${line}`)).toEqual([
    'warning 5',
  ]);
});

test('any text gives diagnostics or none, and never a crash', async () => {
  const system = await newSystem();
  const examples = ['night', 'restart'].flatMap((folder) => {
    const names = fs.readdirSync(installedPath('examples', folder)).filter((name) => /\.(jcl|proc)$/.test(name));
    return names.map((name) => fs.readFileSync(installedPath('examples', folder, name), 'utf8'));
  });
  const words = [
    ...Object.keys(STATEMENTS),
    ...examples.join(' ').split(/[\s,()=]+/),
    ..."(),'=&-+*/:. \t".split(''),
    '\n// ',
    '\n* $$ ',
    '\n',
    '\n ',
    'constructor',
    '__proto__',
  ];
  const openings = ['', ...['IDCAMS', 'SORT', 'LIBR'].map((name) => `// EXEC ${name}\n `)];
  const soup = fc
    .tuple(
      fc.constantFrom(...openings),
      fc.array(
        fc.oneof(fc.constantFrom(...words), fc.constantFrom(...'(),= '), fc.string({ unit: 'binary', maxLength: 3 })),
        { size: 'medium' },
      ),
    )
    .map(([opening, parts]) => opening + parts.join(''));
  const mutant = fc
    .tuple(
      fc.constantFrom(...examples),
      fc.array(fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ...words)), { minLength: 1, maxLength: 6 }),
    )
    .map(([deck, edits]) =>
      edits.reduce(
        (text, [at, length, word]) => text.slice(0, at % text.length) + word + text.slice((at % text.length) + length),
        deck,
      ),
    );
  await fc.assert(
    fc.asyncProperty(fc.oneof(soup, mutant), fc.boolean(), async (deck, isSyntaxOnly) => {
      for (const { line, column, message } of await system.check(`// JOB J\n${deck}`, isSyntaxOnly)) {
        expect([line > 0, column > 0, /undefined|\[object|NaN/.test(message)], message).toEqual([true, true, false]);
      }
    }),
    { numRuns: Number(process.env.RUNS ?? 1500) },
  );
});
