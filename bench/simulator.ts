import fs from 'node:fs';
import { Home } from '../host/home.js';
import { installedPath } from '../host/installation.js';
import { recordedRuns } from '../initiators/simulator/recorded-night.js';
import type { Result } from '../initiators/simulator/results.js';
import { currentAccounts } from '../spool/accounts.js';
import { table, Workplace } from './measure.js';
import { THEORY_CASES } from './theory.js';

const JOBS = 1_000_000;

function simulated(
  place: Workplace,
  scenario: object | string,
  ...flags: string[]
): { result: Result & { errorPercent: number; measured: Result }; seconds: number } {
  const { output, seconds } = place.vse(
    ['simulate', '-', '--json', ...flags],
    typeof scenario === 'string' ? scenario : JSON.stringify(scenario),
  );
  return { result: JSON.parse(output), seconds };
}

export function simulator(): void {
  Workplace.use((place) => {
    const rows = THEORY_CASES.map(({ name, scenario, waitsMs }) => {
      const { result, seconds } = simulated(place, { ...scenario, jobCount: JOBS });
      return [
        name,
        seconds,
        result.streams.map(({ meanWaitMs }, index) => (100 * (meanWaitMs / waitsMs[index] - 1)).toFixed(1)).join(', '),
      ];
    });
    const streams = [
      { name: 'MIXED', class: 'C', perSecond: 1.5, cpuMs: { exponential: 1000 }, ioMs: { exponential: 2000 } },
    ];
    rows.push([
      '8 balanced partitions, 2 CPUs, 10 bursts a job',
      simulated(place, { cpus: 2, dynamic: { C: 8 }, jobCount: JOBS, streams }).seconds,
      '',
    ]);
    table('A million simulated jobs', ['System', 'Seconds', 'Error of the mean waits, %'], rows);
  });
}

const PHASES = {
  MAKE: `export default (step) => {
    const file = step.open('OUT', { mode: 'output', recordLength: 100 });
    const record = Buffer.alloc(100, 32);
    for (let count = 0; count < Number(step.parm); count++) {
      record.write(String((count * 7919) % 10000019).padStart(8, '0'));
      file.put(record);
    }
  };`,
  COMPUTE:
    'export default (step) => { let sum = 0; for (let count = 0; count < step.parm * 1e6; count++) sum += Math.sin(count); step.print(String(sum)); };',
};

function nightDeck(): string {
  const entry = (name: string, operands: string, cards: string): string =>
    `* $$ JOB JNM=${name},${operands}\n// JOB ${name}\n${cards}\n/&\n* $$ EOJ\n`;
  return [1, 2, 3]
    .map((each) =>
      [
        entry(`MAKE${each}`, 'CLASS=C', `// DLBL OUT,'RAW${each}'\n// EXEC MAKE,PARM='${each * 1_000_000}'`),
        entry(
          `SORT${each}`,
          `CLASS=C,AFTER=MAKE${each}`,
          `// DLBL SORTIN1,'RAW${each}'\n// DLBL SORTOUT,'SORTED${each}'\n// EXEC SORT\n SORT FIELDS=(1,8,CH,A)\n/*`,
        ),
        entry(`RATES${each}`, 'CLASS=Y', `// EXEC COMPUTE,PARM='${100 * each}'`),
        entry(`SEND${each}`, `CLASS=C,AFTER=SORT${each}`, `// EXEC IESWAIT,PARM='${2 * each}'`),
      ].join(''),
    )
    .join('');
}

/** Runs a night of real programs, and gives its scenario and its length. */
function realNight(commands: string[], cpus: number): Promise<{ scenario: string; lengthMs: number }> {
  return Workplace.use(async (place) => {
    place.addPhases(PHASES);
    for (const command of commands) place.vse(['command', command]);
    await place.serving(['--cpus', String(cpus)], async () => place.vse(['submit', '-', '--wait'], nightDeck()));
    const lengthMs = recordedRuns([...currentAccounts(new Home(place.home))]).at(-1)?.endMs ?? 0;
    return { scenario: place.vse(['accounting', '--scenario', '--cpus', String(cpus)]).output, lengthMs };
  });
}

export async function prediction(): Promise<void> {
  const limits = (count: number): string[] => ['C', 'Y'].map((each) => `PVARY DYNC,ENAB,${each},${count}`);
  const { scenario } = await realNight(limits(1), 2);
  const rows: (string | number)[][] = [];
  const add = (name: string, predictedMs: number, measuredMs: number): unknown =>
    rows.push([name, predictedMs / 1000, measuredMs / 1000, 100 * (predictedMs / measuredMs - 1)]);
  for (const [count, cpus, prty] of [
    [3, 2, 'C=Y'],
    [2, 1, 'C,Y'],
    [2, 1, 'Y,C'],
  ] as const) {
    const settings = [`dynamic.C=${count}`, `dynamic.Y=${count}`, `cpus=${cpus}`, `prty=${prty}`].flatMap((each) => [
      '--set',
      each,
    ]);
    const { makespanMs } = Workplace.use((place) => simulated(place, scenario, ...settings).result);
    add(
      `Real programs: ${2 * count} partitions, ${cpus} CPU, PRTY ${prty}`,
      makespanMs,
      (await realNight([...limits(count), `PRTY ${prty}`], cpus)).lengthMs,
    );
  }
  const example = fs.readFileSync(installedPath('examples', 'experiments', 'how-many-partitions.yaml'), 'utf8');
  const { result } = Workplace.use((place) =>
    simulated(place, example, '--real', '--scale', '0.004', '--set', 'dynamic.C=3'),
  );
  add('--real: how-many-partitions.yaml, 3 partitions', result.makespanMs, result.measured.makespanMs);
  table("A night's length", ['Night', 'Predicted, s', 'Measured, s', 'Error, %'], rows);
}
