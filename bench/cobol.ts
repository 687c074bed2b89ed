// The same program on GnuCOBOL's own indexed files and on a KSDS in EBCDIC.

import fs from 'node:fs';
import { join } from 'node:path';
import { median, shell, table, Workplace } from './measure.js';

const RECORDS = 1_000_000;
const PHASES = {
  'writes, in key order': ['OUTPUT', 'N', 'WRITE R'],
  'random reads': ['INPUT', 'FUNCTION MOD(N * 618033, 1000003)', 'READ F INVALID KEY CONTINUE END-READ'],
  'writes, in random order': ['OUTPUT', 'FUNCTION MOD(N * 618033, 1000003)', 'WRITE R'],
};

const sourceOf = (name: string, [mode, key, verb]: string[]): string =>
  `IDENTIFICATION DIVISION. PROGRAM-ID. ${name}.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
SELECT F ASSIGN TO BOOK ORGANIZATION INDEXED
ACCESS RANDOM RECORD KEY K.
DATA DIVISION. FILE SECTION. FD F.
01 R. 05 K PIC 9(10). 05 AMOUNT PIC S9(9) COMP-3.
05 REST PIC X(85).
WORKING-STORAGE SECTION. 01 N PIC S9(9) COMP.
PROCEDURE DIVISION. OPEN ${mode} F MOVE 'SOME TEXT' TO REST
PERFORM VARYING N FROM 1 BY 1 UNTIL N > ${RECORDS}
COMPUTE K = ${key}
MOVE N TO AMOUNT ${verb}
END-PERFORM CLOSE F STOP RUN.
`.replace(/^(?=.)/gm, ' '.repeat(7));

export function cobolFiles(): void {
  Workplace.use((place) => {
    place.job(
      '// EXEC IDCAMS\n DEFINE CLUSTER (NAME(BOOK) KEYS(10 0) RECORDSIZE(100 100) -\n REUSE CYLINDERS(300 100) VOLUMES(DOSRES))',
    );
    const rows = Object.entries(PHASES).map(([title, parts], index) => {
      const name = `P${index}`;
      fs.writeFileSync(join(place.folder, `${name}.cbl`), sourceOf(name, parts));
      place.vse(['lib', 'add', join(place.folder, `${name}.cbl`)]);
      shell(`cd ${place.folder} && cobc -x -O -std=ibm ${name}.cbl`);
      const runs = [0, 1, 2].map(() => [
        place.job(`// DLBL BOOK,'BOOK',,VSAM\n// EXEC ${name}`).seconds,
        shell(`cd ${place.folder} && ./${name}`).seconds,
      ]);
      const [ours, theirs] = [0, 1].map((side) => median(runs.map((run) => run[side])));
      return [title, ours, theirs, ours / theirs];
    });
    table('COBOL: a million records of 100 bytes', ['', 'ours, s', 'GnuCOBOL, s', 'ratio'], rows);
  }, '037');
}
