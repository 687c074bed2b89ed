import { expect } from 'vitest';
import { define, go, needsCobol, program } from '../support/cobol.js';
import { newSystem } from '../support/system.js';

needsCobol('a program has its PARM, switches, job date, cards, console and date routines', async () => {
  const system = await newSystem();
  const { output, codes } = await go(
    system,
    {
      names: 'UPSI-1 ON STATUS IS SECOND-ON.',
      storage: `01 D PIC 9(8). 01 CARD PIC X(5). 01 N PIC S9(3) COMP-3 VALUE -12. 01 B PIC 9(4) COMP VALUE 7.
      01 GIVEN. 05 PIC S9(4) COMP VALUE 10. 05 GIVEN-TEXT PIC X(10) VALUE '2028-02-28'.
      01 FORM. 05 PIC S9(4) COMP VALUE 10. 05 PIC X(10) VALUE 'YYYY-MM-DD'.
      01 LONG-FORM. 05 PIC S9(4) COMP VALUE 15. 05 PIC X(15) VALUE 'Www ZD Mmm YYYY'.
      01 LILIAN PIC S9(9) COMP. 01 SHOWN PIC X(80). 01 FC. 05 SEVERITY PIC 9(4) COMP. 05 MSG PIC 9(4) COMP. 05 PIC X(8).`,
      linkage: '01 PARM. 05 SIZE-OF PIC S9(4) COMP. 05 TEXT-OF PIC X(100).',
      using: 'PARM',
      code: `DISPLAY TEXT-OF(1:SIZE-OF) IF SECOND-ON DISPLAY 'ON' END-IF
      ACCEPT D FROM DATE YYYYMMDD ACCEPT CARD DISPLAY D ' ' CARD ' ' N ' ' B
      DISPLAY 'TO YOU' UPON CONSOLE
      CALL 'CEEDAYS' USING GIVEN FORM LILIAN FC ADD 1 TO LILIAN
      CALL 'CEEDATE' USING LILIAN LONG-FORM SHOWN FC DISPLAY LILIAN ' ' SHOWN
      MOVE '2027-02-29' TO GIVEN-TEXT CALL 'CEEDAYS' USING GIVEN FORM LILIAN FC DISPLAY SEVERITY ' ' MSG
      IF 'a' < 'A' AND 'Z' < CARD(5:1) AND CARD < HIGH-VALUES DISPLAY 'EBCDIC ORDER' END-IF
      MOVE 4 TO RETURN-CODE GOBACK.`,
    },
    { labels: '// UPSI 01\n// DATE 03/04/2027', parm: 'a/b/RPTOPTS(ON)', data: 'CARD1' },
  );
  expect(output.split('\n')).toEqual([
    'a/b',
    'ON',
    '20270304 CARD1 01K 0007',
    'TO YOU',
    '000162671 Tue 29 Feb 2028',
    '0003 2508',
    'EBCDIC ORDER',
  ]);
  expect([codes[2], system.console]).toEqual([4, expect.stringContaining('TO YOU')]);
});

needsCobol("DOS/VS COBOL's own statements work, and a printer's first byte is its control", async () => {
  const { output } = await go(
    await newSystem(),
    {
      select: 'SELECT PAPER ASSIGN TO SYS005-UR-1403-S.',
      files: 'FD PAPER LABEL RECORDS OMITTED. 01 L PIC X(20).',
      storage: "01 T PIC X(6) VALUE '00120 '. 01 CC PIC X VALUE '0'. 01 TODAY PIC X(8).",
      code: `OPEN OUTPUT PAPER. EXAMINE T TALLYING LEADING '0' REPLACING BY '*'. MOVE CURRENT-DATE TO TODAY.
      NOTE THIS SAYS NOTHING. IF TALLY = 2 DISPLAY T TODAY OTHERWISE DISPLAY 'NO'.
      MOVE '?ONE' TO L. WRITE L AFTER POSITIONING CC. MOVE '?TWO' TO L. WRITE L AFTER POSITIONING 0. STOP RUN.`,
    },
    { compiler: 'FCOBOL', labels: '// DATE 03/04/2027\n// ASSGN SYS005,SYSLST' },
  );
  expect(output).toBe('**120 03/04/27\n\nONE\n\f\nTWO');
});

needsCobol('an abend names its cause, program and line, and backs the cluster out', async () => {
  const system = await newSystem();
  await define(system, 'BOOK', 'KEYS(2 0) RECORDSIZE(2 2)');
  const source = program({
    select: 'SELECT BOOK ASSIGN TO BOOK ORGANIZATION INDEXED ACCESS RANDOM RECORD KEY K.',
    files: 'FD BOOK. 01 R. 05 K PIC XX.',
    storage:
      "01 JUNK PIC XX VALUE 'AB'. 01 P REDEFINES JUNK PIC S999 COMP-3. 01 Z PIC 9 VALUE 0. 01 ABCODE PIC S9(9) COMP VALUE 999.",
    linkage: '01 PARM. 05 PIC XX. 05 HOW PIC 9. 01 NOWHERE PIC X.',
    using: 'PARM',
    code: `OPEN I-O BOOK MOVE 'K1' TO K WRITE R EVALUATE HOW
      WHEN 0 ADD 1 TO P
      WHEN 1 WRITE R
      WHEN 2 DIVIDE Z INTO ABCODE
      WHEN 3 CALL 'CEE3ABD' USING ABCODE
      WHEN 4 SET ADDRESS OF NOWHERE UP BY 8 MOVE 'X' TO NOWHERE
      WHEN 5 CALL 'ABSENT' END-EVALUATE STOP RUN.`,
  });
  expect(system.vse(['lib', 'add', system.hostFile('FAIL.cbl', Buffer.from(source))]).status).toBe(0);
  const causes = [
    "0C7 DATA EXCEPTION: P HOLDS X'4142'",
    'FILE STATUS 22 ON BOOK',
    '0CB DECIMAL DIVIDE',
    'USER ABEND U0999',
    '0C4 PROTECTION',
    'CALLED PROGRAM ABSENT NOT FOUND',
  ];
  for (const [how, cause] of [...causes, ''].entries()) {
    const { status, listing } = await system.run(`// DLBL BOOK,'BOOK',,VSAM\n// EXEC FAIL,PARM='${how}'`);
    expect([status, system.text('BOOK', 'VSAM')]).toEqual(cause ? ['abended', []] : ['ended', ['K1']]);
    if (cause)
      expect(listing).toMatch(
        new RegExp(
          `${cause}[\\s\\S]*in TEST, LINE ${1 + source.split('\n').findIndex((line) => line.includes(`WHEN ${how}`))}\n`,
        ),
      );
  }
});
