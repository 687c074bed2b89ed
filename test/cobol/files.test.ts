import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { define, go, needsCobol, program } from '../support/cobol.js';
import { newSystem, seededRandom } from '../support/system.js';

const opening = (assign, mode, rest = '') => ({
  select: `SELECT F ASSIGN TO ${assign} FILE STATUS FS.`,
  files: 'FD F. 01 R PIC X(4).',
  storage: '01 FS PIC XX.',
  code: `OPEN ${mode} F DISPLAY FS ${rest} STOP RUN.`,
});
const statusesIn = ({ output }) =>
  output
    .split('\n')
    .filter((line) => !line.startsWith('VB622I'))
    .join();

needsCobol(
  'ASSGN to SYSIPT gives the cards, a DLBL outranks it, and an unusable device or bare DLBL gives 90',
  async () => {
    const system = await newSystem();
    system.write('DISK', ['DISK'], { recordLength: 4 });
    system.vse([
      'lib',
      'add',
      system.hostFile(
        'READER.cbl',
        Buffer.from(program(opening('SYS005-UR-2540R-S', 'INPUT', "IF FS = '00' READ F DISPLAY R READ F END-IF"))),
      ),
    ]);
    const outputOf = async (labels, data = '') =>
      (await system.run(`${labels}\n// EXEC READER\n${data}`)).listing.match(/^(\d\d|CARD|DISK)$/gm).join();
    expect(await outputOf('// ASSGN SYS005,SYSIPT', 'CARD\n/*')).toBe('00,CARD');
    expect(await outputOf("// ASSGN SYS005,SYSIPT\n// DLBL SYS005,'DISK'")).toBe('00,DISK');
    expect(await outputOf('// ASSGN SYS005,SYSPCH')).toBe('90');
    expect(await outputOf('// DLBL SYS005')).toBe('90');
    expect(await outputOf("// DLBL SYS005,'ABSENT'")).toBe('35');
  },
);

needsCobol('an ESDS needs AS-, and OPEN OUTPUT empties it only if it is reusable', async () => {
  const system = await newSystem();
  for (const [name, reuse] of [
    ['AGAIN', 'REUSE'],
    ['ONCE', ''],
  ])
    await define(system, name, `NONINDEXED RECORDSIZE(4 4) ${reuse}`);
  const twice = opening('AS-F', 'OUTPUT', "WRITE R FROM 'OLD' CLOSE F OPEN OUTPUT F DISPLAY FS WRITE R FROM 'NEW'");
  const labels = (name) => ({ labels: `// DLBL F,'${name}',,VSAM` });
  expect([statusesIn(await go(system, twice, labels('AGAIN'))), system.text('AGAIN', 'VSAM')]).toEqual([
    '00,00',
    ['NEW'],
  ]);
  expect([statusesIn(await go(system, twice, labels('ONCE'))), system.text('ONCE', 'VSAM')]).toEqual([
    '00,37',
    ['OLD'],
  ]);
  expect((await go(system, opening('F', 'INPUT'), labels('ONCE'))).output).toMatch(/write AS- before its name.*\n39/);
});

needsCobol('ADVANCING, channels and LINAGE move the paper', async () => {
  const system = await newSystem();
  await go(
    system,
    {
      names: 'C01 IS TOP-OF-PAGE C02 IS SECOND CSP IS SAME-LINE.',
      select: 'SELECT F ASSIGN TO OUTF. SELECT G ASSIGN TO PAGED.',
      files: 'FD F. 01 L PIC X. FD G LINAGE 4 FOOTING 3 TOP 1 BOTTOM 1. 01 M PIC X.',
      code: `OPEN OUTPUT F G WRITE L FROM 'A' AFTER TOP-OF-PAGE WRITE L FROM 'B' AFTER 5 WRITE L FROM 'C' AFTER SAME-LINE
      WRITE L FROM 'D' AFTER SECOND WRITE L FROM 'E' BEFORE 2 WRITE L FROM 'F'
      PERFORM 4 TIMES MOVE 'L' TO M
      WRITE M AT EOP DISPLAY LINAGE-COUNTER END-WRITE END-PERFORM STOP RUN.`,
    },
    { labels: "// DLBL OUTF,'OUT'\n// DLBL PAGED,'PAGED'" },
  ).then(({ output }) => expect(output.split('\n').map(Number)).toEqual([3, 4, 1]));
  expect([system.text('OUT'), system.text('PAGED')]).toEqual([
    ['1A', '-', '0B', '+C', '2D', '+E', '-F'],
    ['1', '0L', ' L', ' L', '-L'],
  ]);
});

// One program does what its cards say, on GnuCOBOL's own files and on ours.
const KEY_VERBS = {
  W: 'WRITE R',
  U: 'REWRITE R',
  D: 'DELETE F',
  N: 'READ F NEXT',
  I: 'OPEN INPUT F',
  O: 'OPEN OUTPUT F',
  X: 'OPEN I-O F',
  C: 'CLOSE F',
};
const starts = (key) => ({ S: `START F KEY >= ${key}`, T: `START F KEY > ${key}`, Q: `START F KEY = ${key}` });
const RECORD = '01 R. 05 K PIC XX. 05 ALT PIC X. 05 REST PIC XXX.';
const INDEXED = 'ORGANIZATION INDEXED RECORD KEY K';
const KINDS = {
  sequential: ['', undefined, { ...KEY_VERBS, D: 'OPEN EXTEND F' }],
  'indexed, in sequence': [INDEXED, 'KEYS(2 0)', { ...KEY_VERBS, ...starts('K') }],
  'indexed, dynamic': [`${INDEXED} ACCESS DYNAMIC`, 'KEYS(2 0)', { ...KEY_VERBS, ...starts('K'), R: 'READ F' }],
  'indexed, with an alternate key': [
    `${INDEXED} ACCESS DYNAMIC ALTERNATE KEY ALT DUPLICATES`,
    'KEYS(2 0)',
    { ...KEY_VERBS, ...starts('ALT'), R: 'READ F KEY ALT' },
  ],
  'relative, in sequence': ['ORGANIZATION RELATIVE RELATIVE KEY SLOT', 'NUMBERED', { ...KEY_VERBS, ...starts('SLOT') }],
  'relative, dynamic': [
    'ORGANIZATION RELATIVE ACCESS DYNAMIC RELATIVE KEY SLOT',
    'NUMBERED',
    { ...KEY_VERBS, ...starts('SLOT'), R: 'READ F' },
  ],
};

function obeying(kind, before = '', after = '') {
  const [clauses, , verbs] = KINDS[kind];
  return {
    select: `SELECT F ASSIGN TO F ${clauses} FILE STATUS FS.`,
    files: `FD F. ${RECORD}`,
    storage: `01 FS PIC XX. 01 SLOT PIC 99. 01 CARD. 05 VERB PIC X. 05 GIVEN PIC X(6).
      01 LAST-KEY PIC XX. 01 LAST-SLOT PIC 99. 01 LOST PIC X.`,
    code: `MORE. ACCEPT CARD MOVE GIVEN TO R MOVE K TO SLOT ${before} EVALUATE VERB WHEN 'Z' STOP RUN
      ${Object.entries(verbs)
        .map(([letter, verb]) => `WHEN '${letter}' ${verb}`)
        .join('\n')}
      END-EVALUATE ${after} DISPLAY CARD ' ' FS ' ' R ' ' SLOT GO TO MORE.`,
  };
}

async function onOurFiles(system, kind, parts, data) {
  const [clauses, operands] = KINDS[kind];
  if (operands) await define(system, 'F', `${operands} RECORDSIZE(6 6)`);
  if (clauses.includes('ALTERNATE'))
    await system.idcams('DEFINE AIX (NAME(F.ALT) RELATE(F) KEYS(1 2) VOLUMES(DOSRES) -\n TRACKS(1 1))');
  const labels = `// DLBL F,'F'${operands ? ',,VSAM' : ''}`;
  return (await go(system, parts, { labels, data, parm: '/AIXBLD' })).output.split('\n');
}

needsCobol.each([
  ['indexed, dynamic', 'a failed READ leaves no next record', 'R09 N', '23 46'],
  ['indexed, in sequence', 'REWRITE may not change the key', 'N U09', '00 21'],
  ['indexed, with an alternate key', 'READ tells of a duplicate that follows', 'R01A N', '02 00'],
  ['relative, dynamic', 'an empty slot cannot be changed', 'U02 D02', '23 23'],
  ['relative, dynamic', 'WRITE leaves the position alone', 'R03 W02 N', '00 00 10'],
  ['relative, in sequence', 'DELETE takes the record last read', 'N D09 C I N N', '00 00 00 00 00 10'],
])('where GnuCOBOL departs from COBOL 85, we do not: %s, %s', async (kind, _, verbs, statuses) => {
  const data = `O W01A W03A C X ${verbs} Z`.replaceAll(' ', '\n');
  const lines = await onOurFiles(await newSystem(), kind, obeying(kind), data);
  expect(
    lines
      .slice(5)
      .map((line) => line.slice(8, 10))
      .join(' '),
  ).toBe(statuses);
});

needsCobol.each(Object.keys(KINDS))("a file that is %s gives GnuCOBOL's statuses and records", async (kind) => {
  const verbs = KINDS[kind][2];
  const system = await newSystem();
  // It keeps clear of those cases.
  const changing = kind.includes('in sequence')
    ? 'MOVE LAST-KEY TO K MOVE LAST-SLOT TO SLOT'
    : kind.includes('relative')
      ? "READ F MOVE 'Y' TO LOST MOVE GIVEN TO R IF FS NOT = '00' GO TO MORE END-IF"
      : 'CONTINUE';
  const parts = obeying(
    kind,
    `IF VERB = 'N' AND LOST = 'Y' GO TO MORE END-IF IF VERB = 'U' OR 'D' ${changing} END-IF`,
    `IF FS = '02' AND (VERB = 'N' OR 'R') MOVE '00' TO FS END-IF
    IF VERB = 'N' MOVE K TO LAST-KEY MOVE SLOT TO LAST-SLOT END-IF
    IF VERB = 'R' OR 'S' OR 'T' OR 'Q' OR 'C' MOVE 'N' TO LOST END-IF
    IF VERB = 'R' AND FS = '23' ${kind === 'relative, dynamic' ? "OR VERB = 'W'" : ''} MOVE 'Y' TO LOST END-IF`,
  );
  const random = seededRandom(Number(process.env.SEED ?? 1));
  const [load, letters] = [
    ['03', '05', '05', '04', '11', '17'].map((key) => `W${key}A000`),
    Object.keys(verbs)
      .filter((each) => !'IOXC'.includes(each))
      .join(''),
  ];
  const some = () =>
    Array.from(
      { length: 150 },
      () =>
        `${`${letters}NN`[random(letters.length + 2)]}${String(1 + random(20)).padStart(2, '0')}${'ABCD'[random(4)]}${100 + random(900)}`,
    );
  const plain = (text) => [...text].map((letter) => `${letter}01A000`);
  const data = [
    ...plain('CNWOON'),
    ...load,
    ...plain('CI'),
    ...some(),
    ...plain('CX'),
    ...some(),
    ...plain('CX'),
    ...some(),
    ...plain(`CI${'N'.repeat(25)}Z`),
  ].join('\n');

  execFileSync('cobc', ['-x', '-std=ibm', system.hostFile('own.cbl', Buffer.from(`${program(parts)}\n`))], {
    cwd: system.folder,
  });
  const expected = execFileSync('./own', { cwd: system.folder, input: `${data}\n`, encoding: 'utf8', stdio: 'pipe' });
  expect(await onOurFiles(system, kind, parts, data)).toEqual(expected.trimEnd().split('\n'));
});
