import { expiryDate } from '../../../host/clock.js';
import { kindOf } from '../../../jcl/cards.js';
import { type Card, didYouMean } from '../../../jcl/diagnostic.js';
import { type Operand, Operands } from '../../../jcl/operands.js';
import { STATIC_PARTITIONS } from '../../priorities/priorities.js';
import type { Interpreter, StatementEntry } from '../interpreter.js';
import type { Area } from '../label-areas.js';

const SWITCHES = ['LOG', 'LOGSRC', 'JCANCEL', 'ACANCEL', 'SLISKIP', 'LINK', 'CATAL', 'DECK', 'LIST'];
/** They are for compilers, dumps and channels. */
export const IDLE_SWITCHES =
  'ACL ALIGN DSPDUMP DUMP EDECK ERRS FASTTR HCTRAN IGNLOCK LISTX MODUMP PARTDUMP RLD SCANCEL SXREF SYM SYSDMP SYSDUMP SYSDUMPC TERM XREF 48C 60C'.split(
    ' ',
  );
const IDLE_KEYWORDS = ['SUBLIB', 'SADUMP', 'CHARSET'];
const AREAS = ['STDLABEL', 'PARSTD', 'CLASSTD'];

/** The cards that job control itself reads after a statement, up to `/*`. */
function ownData(control: Interpreter): Card[] {
  const cards: Card[] = [];
  const { continuations: next } = control.stream;
  for (let card = next.peek(); card && ['command', 'blank'].includes(kindOf(card)); card = next.peek())
    cards.push(next.next() as Card);
  return cards;
}

function directLabels(control: Interpreter, option: string, operand: Operand): void {
  const words = operand.keyword ? operand.items(2) : [];
  const action = words.find(({ text }) => text === 'ADD' || text === 'DELETE')?.text;
  const owner = words.find(({ text }) => text !== action);
  if (owner && option === 'STDLABEL') owner.oneOf(['ADD', 'DELETE']);
  const className = (): string => {
    const isDynamic = !STATIC_PARTITIONS.includes(control.partition);
    return (
      owner?.matching(/^[A-Z]$/, 'a dynamic class') ??
      (isDynamic ? control.partition[0] : operand.fail('CLASSTD needs a class, as in CLASSTD=(C,ADD)'))
    );
  };
  const area: Area =
    option === 'STDLABEL'
      ? { kind: 'system' }
      : option === 'PARSTD'
        ? { kind: 'partition', name: owner?.oneOf(STATIC_PARTITIONS) }
        : { kind: 'class', name: className() };
  control.labels.direct(action === 'DELETE' ? undefined : area, !action);
  if (action === 'DELETE')
    control.labels.remove(
      area,
      ownData(control).map(({ text }) => text.trim().split(' ')[0].toUpperCase()),
    );
}

function setOption(control: Interpreter, operand: Operand): void {
  const word = operand.keyword ?? operand.text;
  const name = word.replace(/^NO/, '');
  if (word === 'LINK' || word === 'NOLINK') control.job.options.CATAL = 'NO';
  if (AREAS.includes(word)) directLabels(control, word, operand);
  else if (word === 'USRLABEL') control.labels.direct();
  else if (operand.keyword === 'SYSPARM') control.job.options.SYSPARM = operand.string('SYSPARM', 8);
  else if (SWITCHES.includes(name) && !operand.keyword) control.job.options[name] = word === name ? 'YES' : 'NO';
  else if (!IDLE_SWITCHES.includes(name) && !operand.keyword && !operand.isOmitted) {
    const switches = [...SWITCHES, ...IDLE_SWITCHES].flatMap((each) => [each, `NO${each}`]);
    operand.fail(`there is no option ${word}${didYouMean(word, [...switches, ...AREAS, 'USRLABEL'])}`);
  }
}

const linesOf = (operand: Operand): string => String(operand.number('the number of lines', 30, 160));

function standardValue(operand: Operand): string {
  if (operand.keyword === 'DATE') return operand.oneOf(['MDY', 'DMY']);
  if (operand.keyword === 'LINES') return linesOf(operand);
  return SWITCHES.includes(operand.keyword ?? '') ? operand.oneOf(['YES', 'NO']) : operand.text;
}

function setSwitches(control: Interpreter, operand: Operand): void {
  for (const [bit, value] of [...operand.matching(/^[01X]{1,8}$/, 'up to eight of 0, 1 and X')].entries()) {
    if (value !== 'X') control.job.upsi[bit] = value === '1';
  }
}

function jobDate(control: Interpreter, operand: Operand): string {
  const order = control.option('DATE') === 'DMY' ? 'dd/mm' : 'mm/dd';
  const [first, second, written] = operand
    .matching(/^\d\d?\/\d\d?\/(\d\d|\d{4})$/, `a date: write ${order}/yy or ${order}/yyyy`)
    .split('/')
    .map(Number);
  const [month, day] = order === 'mm/dd' ? [first, second] : [second, first];
  const date = new Date(Date.UTC(Math.floor(expiryDate(written, 1, control.home.clock.now()) / 1000), month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day)
    operand.fail(`there is no such day: the system reads dates as ${order}/yy`);
  return date.toISOString().slice(0, 10);
}

export const OPTION_STATEMENTS: Record<string, StatementEntry> = {
  OPTION: {
    summary: `Sets ${SWITCHES.join(', ')} and SYSPARM for the job, and the label area: USRLABEL, ${AREAS.join(', ')}, with ADD and DELETE`,
    run(control, statement) {
      const operands = new Operands(statement, ['SYSPARM', ...AREAS, ...IDLE_KEYWORDS, 'DUMP', 'SYSDUMP']);
      if (operands.all.length === 0) operands.required(0, 'an option');
      for (const operand of operands.all) setOption(control, operand);
    },
  },
  STDOPT: {
    summary: `Sets the defaults of all jobs: ${SWITCHES.join(', ')}, DATE and LINES`,
    run(control, statement) {
      const { all } = new Operands(statement, [
        ...SWITCHES,
        'DATE',
        'LINES',
        ...IDLE_SWITCHES,
        ...IDLE_KEYWORDS,
      ]).atMost(0);
      const values = all.filter(({ keyword }) => keyword).map((operand) => [operand.keyword, standardValue(operand)]);
      control.state.change(({ options }) => Object.assign(options, Object.fromEntries(values)));
    },
  },
  UPSI: {
    summary: "Sets the job's eight switches",
    run: (control, statement) =>
      setSwitches(control, new Operands(statement, []).atMost(1).required(0, 'switches, such as 10X')),
  },
  DATE: {
    summary: "Sets the job's date. Labels and the log keep the system's",
    run(control, statement) {
      control.job.date = jobDate(control, new Operands(statement, []).atMost(1).required(0, 'a date'));
    },
  },
  SET: {
    summary: 'MRCZERO, RCZERO, UPSI= and LINECT=. SDL and its list, RF=, HC=, RCLST= and RCPCH= have no effect',
    run(control, statement) {
      const operands = new Operands(statement, ['UPSI', 'LINECT', 'RF', 'HC', 'RCLST', 'RCPCH', 'SDL']);
      if (operands.all.length === 0) operands.required(0, 'something to set');
      for (const operand of operands.all) {
        const word = operand.keyword ?? operand.oneOf(['MRCZERO', 'RCZERO', 'SDL']);
        if (word === 'MRCZERO') control.job.maxRc = 0;
        else if (word === 'RCZERO') control.job.rc = 0;
        else if (word === 'SDL') ownData(control);
        else if (word === 'UPSI') setSwitches(control, operand);
        else if (word === 'LINECT')
          control.state.change(({ options }) => Object.assign(options, { LINES: linesOf(operand) }));
      }
    },
  },
  LOG: {
    summary: 'Shows every statement on the console',
    run(control) {
      control.job.options.CONSOLE = 'YES';
    },
  },
  NOLOG: {
    summary: 'Ends LOG',
    run(control) {
      control.job.options.CONSOLE = 'NO';
    },
  },
};
