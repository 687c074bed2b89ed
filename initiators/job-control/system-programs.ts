// Programs that show or change job control's own state, and so cannot live among the others.

import { formatJulian } from '../../host/clock.js';
import type { Label } from '../../programs/environment.js';
import type { StepContext } from '../../programs/step-context.js';
import type { Utility } from '../../programs/utility.js';
import { STATIC_PARTITIONS } from '../priorities/priorities.js';
import type { Interpreter, SystemProgram } from './interpreter.js';
import { POWER_PROGRAMS } from './power-programs.js';
import { LINKING_PROGRAMS } from './statements/linking.js';

function* labelLines(label: Label): Generator<string> {
  yield `  ${label.name.padEnd(8)} ${label.kind === 'tape' ? 'TLBL' : 'DLBL'}  FILE IDENTIFIER '${label.fileId ?? ''}'`;
  if (label.kind !== 'disk') return;
  const { code, retention, catalog, atOpen, atClose, atAbend, records, recordSize } = label;
  const details = [
    `FILE TYPE ${code}`,
    retention &&
      ('days' in retention ? `RETENTION ${retention.days} DAYS` : `EXPIRES ${formatJulian(retention.until)}`),
    catalog && `CAT=${catalog}`,
    (atOpen || atClose || atAbend) && `DISP=(${[atOpen, atClose, atAbend].join()})`,
    records && `RECORDS=(${records.join()}) RECSIZE=${recordSize}`,
  ];
  yield `           ${details.filter(Boolean).join('  ')}`;
  for (const { unit, volser, start, tracks } of label.extents) {
    yield `           EXTENT ${unit ?? '-'}  VOLUME ${volser ?? '-'}${tracks ? `  FIRST TRACK ${start ?? '-'}  TRACKS ${tracks}` : ''}`;
  }
}

function lserv({ state, labels, partition }: Interpreter): Utility {
  const run = (context: StepContext): number => {
    const { system } = state;
    const others = STATIC_PARTITIONS.filter((name) => name !== partition);
    const areas: [keys: string[], title: string, labels: Label[]][] = [
      [['USRLABEL', 'PARSTD', partition], `${partition} USER LABELS (TEMPORARY)`, labels.temporary],
      [['PARSTD', `PARSTD=${partition}`, partition], `${partition} PARTITION STANDARD LABELS`, state.partition.labels],
      ...others.map((name): (typeof areas)[0] => [
        ['PARSTD', `PARSTD=${name}`],
        `${name} PARTITION STANDARD LABELS`,
        system.partitions[name].labels,
      ]),
      ...Object.entries(system.classLabels).map(([name, held]): (typeof areas)[0] => [
        ['CLASSTD', `CLASSTD=${name}`],
        `CLASS ${name} STANDARD LABELS`,
        held,
      ]),
      [['STDLABEL'], 'SYSTEM STANDARD LABELS', system.labels],
    ];
    const wanted = context.environment.parm.trim().toUpperCase();
    if (wanted && !/^(ALL|STDLABEL|USRLABEL|(PARSTD|CLASSTD)(=\w+)?)$/.test(wanted)) {
      context.print(`VB501I LSERV TAKES STDLABEL, PARSTD, CLASSTD OR USRLABEL AS ITS PARM, NOT ${wanted}`);
      return 8;
    }
    context.print('LABEL INFORMATION DISPLAY', '1');
    for (const [keys, title, held] of areas) {
      if (held.length === 0 || !['', 'ALL', ...keys].includes(wanted)) continue;
      context.print(title, '0');
      for (const label of held) for (const line of labelLines(label)) context.print(line);
    }
    return 0;
  };
  return { run, check() {} };
}

export const SYSTEM_PROGRAMS: Record<string, SystemProgram> = {
  LSERV: { summary: 'Lists the label areas, or the one that PARM names', of: lserv },
  ...POWER_PROGRAMS,
  ...LINKING_PROGRAMS,
};
