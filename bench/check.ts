import fs from 'node:fs';
import { join } from 'node:path';
import { median, node, table, Workplace } from './measure.js';

const STEPS = 25;

const step = (number: number): string => `// SETPARM PART=P${number}
// ASSGN SYS010,DISK,VOL=SYSWK2,SHR
// DLBL INPUT,'SHOP.&PART..INPUT',0,SD
// EXTENT SYS010,SYSWK2,1,0,${100 + number},15
// DLBL MASTER,'SHOP.MASTER',,VSAM,CAT=VSESPUC,DISP=(OLD,KEEP)
// IF $RC > 4 THEN
// GOTO FAILED
// EXEC PAYROLL,SIZE=AUTO,PARM='RUN=${number}'
`;

const zosStep = (number: number): string => `// SET PART=P${number}
// IF RC <= 4 THEN
//S${number} EXEC PGM=PAYROLL,REGION=0M,PARM='RUN=${number}'
//OUTPUT DD DSN=SHOP.&PART..OUTPUT,DISP=(NEW,CATLG,DELETE),
//          DCB=(RECFM=FB,LRECL=80),SPACE=(TRK,(15,15))
//INPUT DD DSN=*.OUTPUT,DISP=SHR
//SYSOUT DD SYSOUT=*
//SYSIN DD DUMMY
// ENDIF
`;

const JOBS = {
  VSE: (steps: number[]) => `// JOB MANY\n${steps.map(step).join('')}/. FAILED\n/&\n`,
  'z/OS': (steps: number[]) => `//MANY JOB\n${steps.map(zosStep).join('')}`,
};

export function checking(): void {
  Workplace.use((place) => {
    const deck = join(place.folder, 'deck.jcl');
    place.addPhases({ PAYROLL: '' });
    const rows = Object.entries(JOBS).map(([dialect, jobOf]) => {
      // Each step has a file and a PARM of its own.
      const jobs = Array.from({ length: 2500 }, (_, job) =>
        jobOf(Array.from({ length: STEPS }, (_, number) => job * STEPS + number)),
      ).join('');
      const statements = jobs.match(/^\/\/\S* \S/gm)?.length ?? 0;
      fs.writeFileSync(deck, jobs);
      const seconds = median([1, 2, 3].map(() => place.vse(['check', deck]).seconds));
      const reading = node([
        '-e',
        `require('fs').readFileSync(${JSON.stringify(deck)}, 'utf8').split('\\n').map((card) => card.split(/[ ,]/))`,
      ]).seconds;
      return [dialect, statements, seconds, Math.round(statements / seconds), seconds / reading];
    });
    table(
      'vse check, as a whole process',
      ['', 'Statements', 'Seconds', 'Statements a second', 'Ratio to splitting the cards in Node'],
      rows,
    );
  });
}
