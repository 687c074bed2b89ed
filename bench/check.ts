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

export function checking(): void {
  Workplace.use((place) => {
    const [deck, phase] = ['deck.jcl', 'PAYROLL.js'].map((name) => join(place.folder, name));
    // Each step has a file, an extent and a PARM of its own.
    const jobs = Array.from(
      { length: 2500 },
      (_, job) =>
        `// JOB MANY\n${Array.from({ length: STEPS }, (_, number) => step(job * STEPS + number)).join('')}/. FAILED\n/&\n`,
    ).join('');
    const statements = jobs.match(/^\/\/ /gm)?.length ?? 0;
    fs.writeFileSync(deck, jobs);
    fs.writeFileSync(phase, '');
    place.vse(['lib', 'add', phase]);
    const seconds = median([1, 2, 3].map(() => place.vse(['check', deck]).seconds));
    const reading = node([
      '-e',
      `require('fs').readFileSync(${JSON.stringify(deck)}, 'utf8').split('\\n').map((card) => card.split(/[ ,]/))`,
    ]).seconds;
    table(
      'vse check, as a whole process',
      ['Statements', 'Seconds', 'Statements a second', 'Ratio to splitting the cards in Node'],
      [[statements, seconds, Math.round(statements / seconds), seconds / reading]],
    );
  });
}
