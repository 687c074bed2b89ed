// POWER's JECL statements, keyword and positional, into plain values.
import { CardError } from './diagnostic.js';
import { type Operand, Operands } from './operands.js';
import type { Statement } from './statement.js';

export const DISPOSITIONS = ['D', 'H', 'K', 'L'] as const;
export type Disposition = (typeof DISPOSITIONS)[number];

export interface JobAttributes {
  name?: string;
  class?: string;
  priority?: number;
  disposition?: Disposition;
  user?: string;
}

export interface OutputAttributes extends JobAttributes {
  /** A logical unit or an address. By default the device of SYSLST or SYSPCH. */
  device?: Operand;
  copies?: number;
  form?: string;
  /** Discard the output if no job's return code is higher. */
  purge?: number;
  /** DISP=I: the punched cards become a job. */
  toReader?: boolean;
}

export interface Inclusion {
  name: string;
  type: string;
  sublibraries: string[];
}

/** An operand that is POWER's, and not yet ours. */
export class UnsupportedOperand extends CardError {
  constructor(
    readonly feature: string,
    operand: Operand,
  ) {
    super(`${feature} is not supported: remove it`, operand.at);
  }
}

interface Keywords {
  honoured: string[];
  /** They concern networks, operators' messages and real printers. */
  noEffect: string[];
  refused: string[];
}

const ROUTING = ['SYSID', 'DEST', 'REMOTE', 'PWD', 'DIST', 'NTFY', 'EXPDAYS', 'EXPHRS'];
const OUTPUT = ['JNM', 'CLASS', 'DISP', 'PRI', 'COPY', 'FNO', 'USER', 'UINF', 'PURGE'];
const PRINTING = [
  'JSEP',
  'RBS',
  'RBM',
  'RBC',
  'FCB',
  'UCS',
  'LTAB',
  'CHARS',
  'FLASH',
  'MODIFY',
  'BURST',
  'COPYG',
  'DFLT',
  'CMPACT',
];

export const JECL_KEYWORDS: Record<string, Keywords> = {
  JOB: {
    honoured: ['JNM', 'CLASS', 'DISP', 'PRI', 'USER', 'UINF'],
    noEffect: [
      'SYSID',
      'LDEST',
      'PDEST',
      'NTFY',
      'LOG',
      'NORUN',
      'PWD',
      'SEC',
      'FROM',
      'ECHO',
      'ECHOU',
      'EOJMSG',
      'PROGR',
      'ROOM',
      'BLDG',
      'DEPT',
      'TKN',
    ],
    refused: ['XDEST', 'DUETIME', 'DUEDAY', 'DUEDATE', 'DUEMONTH', 'DUEFRQ', 'RERUN'],
  },
  LST: { honoured: ['LST', ...OUTPUT], noEffect: [...ROUTING, ...PRINTING, 'FORMDEF', 'PAGEDEF'], refused: ['TADDR'] },
  PUN: {
    honoured: ['PUN', ...OUTPUT],
    noEffect: [...ROUTING, 'JSEP', 'RBS', 'RBM', 'RBC'],
    refused: ['TADDR', 'MEM', 'S', 'REPLACE', 'EDISPI'],
  },
  SLI: { honoured: ['MEM', 'S'], noEffect: [], refused: ['ICCF', 'LIB'] },
  CTL: { honoured: ['CLASS'], noEffect: [], refused: [] },
  DATA: { honoured: [], noEffect: [], refused: [] },
  FLS: { honoured: [], noEffect: [], refused: [] },
  EOJ: { honoured: [], noEffect: [], refused: [] },
};

function operandsOf(statement: Statement): Operands {
  const { honoured, noEffect, refused } = JECL_KEYWORDS[statement.verb];
  return new Operands(statement, [...honoured, ...noEffect, ...refused]);
}

/** Called last, so that a mistake on the card is reported before what we lack. */
function refuseUnsupported({ statement: { verb }, all }: Operands): void {
  const operand = all.find(({ keyword = '' }) => JECL_KEYWORDS[verb].refused.includes(keyword));
  if (operand) throw new UnsupportedOperand(`${operand.keyword} on * $$ ${verb}`, operand);
}

export const classOf = (operand: Operand): string => operand.matching(/^[A-Z0-9]$/, 'a class (one letter or digit)');

const entryName = (operand: Operand): string =>
  operand.matching(/^[A-Z0-9@#$/.-]{1,8}$/, 'a job name (1 to 8 letters or digits)');

/** Old decks name a partition where the class goes. */
function inputClass(operand: Operand): string {
  if (operand.text === 'BG') return '0';
  return /^F[1-9]$/.test(operand.text) ? operand.text[1] : ({ FA: 'R', FB: 'S' }[operand.text] ?? classOf(operand));
}

const userOf = (operands: Operands): string | undefined =>
  (operands.keyword('UINF') ?? operands.keyword('USER'))?.string('user information', 16);

/** Fills `job` operand by operand, so that it has those before a wrong one. */
export function parseJobCard(statement: Statement, job: JobAttributes = {}): JobAttributes {
  job.name = /(?:^|,)JNM=([\w@#$]{1,8})(?:,|$)/i.exec(statement.operands.text)?.[1].toUpperCase();
  const operands = operandsOf(statement).atMost(4);
  const [name, disposition, priority, jobClass] = ['JNM', 'DISP', 'PRI', 'CLASS'].map(
    (keyword, place) => operands.keyword(keyword) ?? operands.optional(place),
  );
  job.name = name && entryName(name);
  job.disposition = disposition?.oneOf(DISPOSITIONS);
  job.priority = priority?.number('a priority', 0, 9);
  job.class = jobClass && inputClass(jobClass);
  job.user = userOf(operands);
  refuseUnsupported(operands);
  return job;
}

/** `DA` is a disposition and a class. One character alone is a disposition if it can be. */
function dispositionAndClass(operand: Operand | undefined): { disposition?: string; class?: string } {
  const text = operand?.matching(/^([DHKLINT][A-Z0-9]?|[A-Z0-9])$/, 'a disposition and a class, such as DA') ?? '';
  return /^[DHKLINT]/.test(text) ? { disposition: text[0], class: text[1] } : { class: text[0] };
}

export function parseOutputCard(statement: Statement): OutputAttributes {
  const { verb } = statement;
  const operands = operandsOf(statement).atMost(7);
  const positional = dispositionAndClass(operands.optional(0));
  const dispositionOperand = operands.keyword('DISP') ?? operands.optional(0);
  const disposition = operands.keyword('DISP')?.oneOf([...DISPOSITIONS, 'N', 'T', 'I']) ?? positional.disposition;
  if (disposition === 'I' && verb === 'LST') dispositionOperand?.fail('DISP=I is for punched output: use * $$ PUN');
  const [name, outputClass] = [operands.keyword('JNM'), operands.keyword('CLASS')];
  const attributes: OutputAttributes = {
    device: operands.keyword(verb),
    name: name && entryName(name),
    class: outputClass ? classOf(outputClass) : positional.class,
    disposition: DISPOSITIONS.find((each) => each === disposition),
    priority: operands.keyword('PRI')?.number('a priority', 0, 9),
    form: (operands.keyword('FNO') ?? operands.optional(1))?.string('a form number', 8),
    copies: (operands.keyword('COPY') ?? operands.optional(2))?.number('the number of copies', 0, 255),
    purge: operands.keyword('PURGE')?.number('the return code to purge at', 0, 4095),
    user: userOf(operands),
    toReader: disposition === 'I',
  };
  if (dispositionOperand && (disposition === 'N' || disposition === 'T')) {
    throw new UnsupportedOperand(`DISP=${disposition} on * $$ ${verb}`, dispositionOperand);
  }
  refuseUnsupported(operands);
  return attributes;
}

export const sublibraryName = (operand: Operand): string =>
  operand.matching(/^[A-Z0-9@#$]{1,7}\.[A-Z0-9@#$]{1,8}$/, 'a sublibrary, such as PRD2.PROD');

export function parseSli(statement: Statement): Inclusion {
  const operands = operandsOf(statement).atMost(1);
  refuseUnsupported(operands);
  const member = operands.keyword('MEM') ?? operands.required(0, 'a member: MEM=name.type');
  const [first, second] = member
    .matching(/^[A-Z0-9@#$_-]{1,8}(\.[A-Z0-9@#$_-]{1,8})?$/, 'a member, such as NIGHT.JCL')
    .split('.');
  // The old form puts the type first: A.BOOK.
  const [name, type = 'P'] = !member.keyword && second && first.length === 1 ? [second, first] : [first, second];
  return { name, type, sublibraries: operands.keyword('S')?.items(3).map(sublibraryName) ?? [] };
}

export function parseCtl(statement: Statement): string | undefined {
  const operand = operandsOf(statement).atMost(0).keyword('CLASS');
  return operand?.text === '*' ? undefined : operand && classOf(operand);
}

export const parseDataName = (statement: Statement): string => operandsOf(statement).atMost(1).optional(0)?.text ?? '';
