// What the files hold, byte for byte.

import { expect } from 'vitest';
import { go, needsCobol } from '../support/cobol.js';
import { newSystem, seededRandom } from '../support/system.js';

const hex = (records) => records.map((record) => record.toString('hex').toUpperCase());
const bytes = (...texts) => texts.map((text) => Buffer.from(text.replaceAll(' ', ''), 'hex'));
const IN_AND_OUT = { select: 'SELECT INF ASSIGN TO INF. SELECT OUTF ASSIGN TO OUTF.' };
const LABELS = { labels: "// DLBL INF,'IN'\n// DLBL OUTF,'OUT'" };
const loop = (read, body) =>
  `OPEN INPUT INF OUTPUT OUTF. MORE. READ INF ${read} AT END CLOSE INF OUTF STOP RUN. ${body} GO TO MORE.`;

needsCobol.each(['037', '273'])(
  'in code page %s, text and zoned fields change, and packed and binary do not, through a plain area',
  async (codePage) => {
    const system = await newSystem(codePage === '037' ? undefined : { codePage });
    system.write('IN', bytes('C1FF F1D0 193C 0140', 'C240 F0C9 4040 7F41'), { recordLength: 8 });
    const { output } = await go(
      system,
      {
        ...IN_AND_OUT,
        files: 'FD INF. 01 I PIC X(8). FD OUTF. 01 O PIC X(8).',
        storage: '01 W. 05 T PIC X. 05 H PIC X. 05 Z PIC S99. 05 P PIC S999 COMP-3. 05 B PIC S9(4) COMP.',
        code: loop('INTO W', "IF H = HIGH-VALUE DISPLAY T ' ' P ' ' B ADD 20 TO Z ADD 1 TO P B END-IF WRITE O FROM W"),
      },
      LABELS,
    );
    expect([output, hex(system.read('OUT'))]).toEqual(['A 193 0320', ['C1FFF1C0194C0141', 'C240F0C940407F41']]);
  },
);

needsCobol('among several record types, the contents and the WRITE decide', async () => {
  const system = await newSystem();
  system.write('IN', bytes('C8 D1C1D5', 'C4 00123C'), { recordLength: 4 });
  const { output, listing } = await go(
    system,
    {
      ...IN_AND_OUT,
      files: `FD INF. 01 HEAD. 05 KIND PIC X. 05 MONTH PIC XXX. 01 LINE-ITEM. 05 PIC X. 05 AMOUNT PIC S9(5) COMP-3.
      FD OUTF. 01 OUT-TEXT PIC X(4). 01 OUT-SUM. 05 TAG PIC X. 05 TOTAL PIC S9(5) COMP-3.`,
      code: loop(
        '',
        `IF KIND = 'H' DISPLAY MONTH MOVE 'H12L' TO OUT-TEXT
      WRITE OUT-TEXT ELSE DISPLAY AMOUNT MOVE 'S' TO TAG MOVE AMOUNT TO TOTAL
      WRITE OUT-SUM END-IF`,
      ),
    },
    LABELS,
  );
  expect([output, hex(system.read('OUT'))]).toEqual(['JAN\n00123', ['C8F1F2D3', 'E200123C']]);
  expect(listing).toContain('HEAD, LINE-ITEM disagree on which bytes of INF are text');
});

needsCobol('where the contents cannot tell, the listing says so, and a directive settles it', async () => {
  const system = await newSystem();
  system.write('IN', bytes('C2 F1C1'), { recordLength: 3 });
  const parts = (directive) => ({
    ...IN_AND_OUT,
    files: `FD INF. 01 R. 05 KIND PIC X. 05 LETTERS PIC XX. 05 WORD REDEFINES LETTERS PIC S9(4) COMP.\n${directive}\nFD OUTF. 01 O PIC X.`,
    code: loop('', "IF KIND = 'B' DISPLAY WORD ELSE DISPLAY LETTERS."),
  });
  expect((await go(system, parts(''), LABELS)).output).toContain('VB621I A RECORD OF INF FITS');
  expect((await go(system, parts("*VSE LAYOUT INF WORD WHEN KIND = 'B'"), LABELS)).output).toBe('364P');
});

needsCobol('any record that is read and rewritten keeps every byte', async () => {
  const system = await newSystem();
  const random = seededRandom(7);
  const records = Array.from({ length: 3000 }, () =>
    Buffer.from(Array.from({ length: 8 }, () => [0x40, 0x20, 0x1c, 0xf1, random(256)][random(5)])),
  );
  system.write('IN', records, { recordLength: 8 });
  await go(
    system,
    {
      select: 'SELECT F ASSIGN TO INF.',
      files: 'FD F. 01 A. 05 P PIC S999 COMP-3. 05 T PIC X(6). 01 B. 05 Z PIC S9(4). 05 N PIC S9(9) COMP.',
      code: "OPEN I-O F. MORE. READ F AT END STOP RUN. IF T = 'X' DISPLAY Z. REWRITE A. GO TO MORE.",
    },
    LABELS,
  );
  expect(hex(system.read('IN'))).toEqual(hex(records));
});

needsCobol("SORT puts variable records in the system's order, by a group key with a packed field", async () => {
  const system = await newSystem();
  const sorted = bytes('81 030C', 'C1 009C E7E8', 'C1 030C E7', 'C1 610C', 'F1 001C');
  system.write(
    'IN',
    [4, 3, 1, 0, 2].map((index) => sorted[index]),
    { recordFormat: 'variable', recordLength: 5 },
  );
  await go(
    system,
    {
      select: `${IN_AND_OUT.select} SELECT WORK ASSIGN TO SYS001-UT-SORTWK1.`,
      files: `FD INF RECORD VARYING 3 TO 5. 01 I PIC X(5). FD OUTF RECORD VARYING 3 TO 5. 01 O PIC X(5).
      SD WORK RECORD VARYING 3 TO 5. 01 W. 05 K. 10 PIC X. 10 PIC S999 COMP-3. 05 PIC XX.`,
      code: 'SORT WORK ASCENDING K USING INF GIVING OUTF STOP RUN.',
    },
    LABELS,
  );
  expect(hex(system.read('OUT'))).toEqual(hex(sorted));
});
