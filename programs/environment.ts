// What job control hands to a step. The environment is plain data, so that it can cross to another process.

import type { JulianDate } from '../host/clock.js';
import { errorCode, OperatingError } from '../host/errors.js';
import { type Card, CardError } from '../jcl/diagnostic.js';
import type { RecordFormat } from '../records/blocking.js';
import { DataError } from '../records/data-error.js';

export type DeviceClass = 'disk' | 'tape' | 'reader' | 'printer' | 'punch' | 'console';

export interface Device {
  class: DeviceClass;
  address: string;
  volser?: string;
}

/** What a logical unit stands for. */
export type Assignment = Device | 'UA' | 'IGN';

export interface ExtentCard {
  unit?: string;
  volser?: string;
  type: number;
  start?: number;
  tracks?: number;
  /** The last head of a split cylinder. */
  splitHead?: number;
}

export type Retention = { days: number } | { until: JulianDate };

/** What only a DD statement gives. */
interface Described {
  /** Its DCB, for what a program leaves unsaid. */
  format?: Partial<RecordFormat>;
  /** DISP=MOD. */
  appends?: boolean;
}

export interface DiskLabel extends Described {
  kind: 'disk';
  name: string;
  fileId: string;
  /** Which card gave it, for messages. */
  origin: string;
  code: 'SD' | 'VSAM' | 'DA' | 'ISC' | 'ISE' | 'DU';
  retention?: Retention;
  /** The name of the catalog's own DLBL. */
  catalog?: string;
  catalogName?: string;
  /** It becomes its group's generation at CLOSE. */
  rollsIn?: boolean;
  records?: [primary: number, secondary: number];
  recordSize?: number;
  blockSize?: number;
  intervalBytes?: number;
  /** It takes free tracks of its volume, as a file of the pool does. */
  isPlacedFreely?: boolean;
  dataBuffers?: number;
  indexBuffers?: number;
  bufferSpace?: number;
  atOpen?: 'NEW' | 'OLD';
  atClose?: 'KEEP' | 'DELETE' | 'DATE';
  atAbend?: 'KEEP' | 'DELETE';
  extents: ExtentCard[];
}

export interface TapeLabel extends Described {
  kind: 'tape';
  name: string;
  fileId?: string;
  origin: string;
  volser?: string;
  unit?: string;
  retention?: Retention;
  volumeSequence?: number;
  fileSequence?: number;
  generation?: number;
  version?: number;
}

/** In-stream cards, SYSOUT, a library or a concatenation. With none of these, it is DUMMY. */
export interface DdLabel extends Described {
  kind: 'dd';
  name: string;
  fileId?: string;
  origin: string;
  cards?: Card[];
  device?: Device;
  hasControl?: boolean;
  library?: string;
  member?: string;
  parts?: Label[];
}

export type Label = DiskLabel | TapeLabel | DdLabel;

export type ChainType = 'PHASE' | 'OBJ' | 'SOURCE' | 'PROC';

export interface StepEnvironment {
  home: string;
  codePage: string;
  /** Its labels are DD statements, and files are found by their names alone. */
  isZos?: boolean;
  program: string;
  parm: string;
  /** The cards of a phase that is in no library. */
  linked?: string[];
  /** The EXEC statement's first card. */
  card: Card;
  job: { name: string; number: number; partition: string; date: string };
  /** Tells this run of the entry from every other. */
  run: string;
  systemId: number;
  upsi: boolean[];
  sysparm: string;
  symbols: Record<string, string>;
  linesPerPage: number;
  /** In the order of search. The job's own come first. */
  labels: Label[];
  temporaryLabelCount: number;
  units: Record<string, Assignment>;
  /** By unit, the drives of ASSGN with ALT. */
  alternates?: Record<string, string[]>;
  /** The sublibraries to search, in order. */
  chains: Record<ChainType, string[]>;
}

export interface StepServices {
  /** The next card of the job's stream, whatever it is. Undefined at the end of the job. */
  nextCard(): Card | undefined;
  peekCard(): Card | undefined;
  /** The next card even if it ends the job, for data that has an end mark of its own. */
  anyCard(): Card | undefined;
  /** `line` begins with its ASA character. */
  print(address: string, line: string): void;
  punch(address: string, card: string): void;
  /** A line for the job's own log, wherever SYSLST points. */
  log(line: string): void;
  tell(message: string): void;
  /** Undefined when nobody attends. */
  ask(question: string): string | undefined;
  /** Comes before a cluster's changes become permanent, so that a restart knows of them. */
  willCommit(fileId: string): void;
  /** Of the operator's cancel, for a program that waits. */
  signal?: AbortSignal;
}

const nothing = (): undefined => undefined;

/** For a step that belongs to no running job. */
export const SILENT_SERVICES: StepServices = {
  nextCard: nothing,
  peekCard: nothing,
  anyCard: nothing,
  print: nothing,
  punch: nothing,
  log: nothing,
  tell: nothing,
  ask: nothing,
  willCommit: nothing,
};

export type StepOutcome =
  | { kind: 'ended'; rc: number }
  | { kind: 'abended'; reason: string; detail?: string[] }
  | { kind: 'cancelled'; reason: string };

/** Ends the job as the operator's CANCEL would. No utility turns it into a return code. */
export class JobCancel extends Error {}

/** A failure that comes of the deck, the data or the host, and not of a fault in our code. */
export function isOperating(error: unknown): error is Error {
  const isHostError = errorCode(error) !== undefined && (error as NodeJS.ErrnoException).syscall !== undefined;
  return error instanceof OperatingError || error instanceof DataError || error instanceof CardError || isHostError;
}
