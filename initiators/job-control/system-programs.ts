// Programs that show or change job control's own state, and so cannot live among the others.
import { formatJulian } from '../../host/clock.js';
import { CardQueue, kindOf } from '../../jcl/cards.js';
import { type Card, CardError } from '../../jcl/diagnostic.js';
import { Operands } from '../../jcl/operands.js';
import { readStatement } from '../../jcl/statement.js';
import type { Label } from '../../programs/environment.js';
import type { StepContext } from '../../programs/step-context.js';
import type { Utility } from '../../programs/utility.js';
import { MOST_DYNAMIC_PARTITIONS } from '../system/partitions.js';
import { STATIC_PARTITIONS, type SystemState } from '../system/state.js';
import type { Interpreter } from './interpreter.js';

function* labelLines(label: Label): Generator<string> {
  yield `  ${label.name.padEnd(8)} ${label.kind === 'tape' ? 'TLBL' : 'DLBL'}  FILE IDENTIFIER '${label.fileId ?? ''}'`;
  if (label.kind === 'tape') return;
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

/** `PSTART partition,classes`, and `PVARY DYNC,ENAB,class[,partitions]`. */
function autostart(card: Card): (state: SystemState) => void {
  const statement = readStatement(card, CardQueue.of([]));
  const operands = new Operands(statement, []).atMost(statement.verb === 'PSTART' ? 2 : 4);
  if (statement.verb === 'PSTART') {
    const name = operands.required(0, 'a partition').oneOf(STATIC_PARTITIONS.filter((each) => each !== 'F1'));
    const classes = operands.required(1, 'its classes').matching(/^[A-Z0-9]{1,8}$/, 'a run of up to eight classes');
    return ({ started }) => Object.assign(started, { [name]: classes });
  }
  if (statement.verb !== 'PVARY') throw new CardError('POWER starts with PSTART and PVARY cards only', statement.at);
  operands.required(0, 'DYNC').oneOf(['DYNC']);
  operands.required(1, 'ENAB').oneOf(['ENAB']);
  const jobClass = operands
    .required(2, 'a class')
    .matching(/^[C-EG-Z]$/, 'a dynamic class (a letter other than A, B and F)');
  const limit = operands.optional(3)?.number('the number of partitions', 1, MOST_DYNAMIC_PARTITIONS) ?? 1;
  return ({ dynamicClasses }) => Object.assign(dynamicClasses, { [jobClass]: limit });
}

function* autostartCards(context: StepContext): Generator<Card> {
  for (let card = context.controlCard(); card; card = context.controlCard()) if (kindOf(card) === 'command') yield card;
}

function power({ state }: Interpreter): Utility {
  return {
    run(context) {
      const changes = [...autostartCards(context)].map(autostart);
      state.change((system) => changes.map((change) => change(system)));
      return 0;
    },
    check: (context) => [...autostartCards(context)].map(autostart),
  };
}

export const SYSTEM_PROGRAMS: Record<string, { summary: string; of(control: Interpreter): Utility }> = {
  LSERV: { summary: 'Lists the label areas, or the one that PARM names', of: lserv },
  IPWPOWER: { summary: "Gives partitions their classes, in POWER's start-up procedure", of: power },
};
