// What a user's program sees. All of this is promised for good.
import type { Fields, Layout } from '../records/layout.js';

/** Bytes, or text in the system's code page. Text is padded with blanks, unless the search is generic. */
export type Key = string | Uint8Array;

/** In a direct file: a track from 0, and a record on it from 1. */
export interface TrackAddress {
  track: number;
  record: number;
}

/** A key, the number of a slot (from 1), or an address. */
export type Locator = Key | number | { rba: number } | TrackAddress;

export interface OpenOptions {
  mode: 'input' | 'output' | 'update';
  /** Of a sequential file: the length of its records, or of the longest. By default its label's, or the first record's. */
  recordLength?: number;
  /** By default `fixed`. A program never sees the length fields of variable records. */
  recordFormat?: 'fixed' | 'variable' | 'spanned' | 'undefined';
  /** By default half a track. */
  blockSize?: number;
  /** Empties a reusable cluster, as DISP=NEW does. */
  reset?: boolean;
  /** Output goes behind the records that the file has. */
  appends?: boolean;
  /** Of a new direct or ISAM file. A direct file's key is the start of its record. */
  keyLength?: number;
  keyOffset?: number;
  /** False leaves a tape behind the file at CLOSE, for the next one. */
  rewind?: boolean;
  password?: string;
  /** The logical unit to use where no EXTENT names one. By default the file's name, if that is a unit. */
  unit?: string;
  /** On a printer: the first byte of each record is an ASA control character. */
  carriageControl?: boolean;
}

export interface SearchOptions {
  /** The key is only the start of one. */
  generic?: boolean;
  /** If there is no such record, the next higher. */
  orNext?: boolean;
  /** `next` and `previous` go on from the record found. */
  position?: boolean;
  /** Skip-sequential: like `position`, and each key must be at least the one before. */
  skip?: boolean;
  /** In a direct file, the track at which the search for a key begins. */
  track?: number;
}

export interface PutOptions {
  /** Of an RRDS. By default the one after the last in use. */
  slot?: number;
  /** Keys must ascend. */
  sequential?: boolean;
  /** Takes the place of a record with the same key or slot. */
  replace?: boolean;
  /** Of a direct file. By default the first with room. */
  track?: number;
}

/** An open file. A VSAM request that fails throws an error with a `feedback` code, and a failed OPEN one with `openCode`. */
export interface DataFile extends Iterable<Buffer> {
  readonly fileId: string;
  readonly organization: 'sequential' | 'indexed' | 'nonindexed' | 'numbered' | 'direct';
  /** Of the longest record. */
  readonly recordLength: number | undefined;
  readonly keyLength: number;
  readonly keyOffset: number;
  /** Of the record last read or written. */
  readonly rba: number | undefined;
  readonly slot: number | undefined;
  readonly place: TrackAddress | undefined;
  /** Through a path: whether the next record has the same alternate key. */
  readonly hasDuplicate: boolean;
  next(): Buffer | undefined;
  previous(): Buffer | undefined;
  get(locator: Locator, options?: SearchOptions): Buffer | undefined;
  /** Makes a record the one that `next`, `previous` or a loop begins with. Returns false if there is none. */
  point(locator: Locator, options?: Pick<SearchOptions, 'generic' | 'orNext'>): boolean;
  pointToFirst(): boolean;
  pointToLast(): boolean;
  put(record: Uint8Array, options?: PutOptions): void;
  /** A KSDS finds the old record by its key. An ESDS or RRDS replaces the one last read. */
  update(record: Uint8Array): void;
  /** With no locator, the record last read. */
  erase(locator?: Locator): void;
  /** Gives up the record that is held under share option 3 or 4. */
  release(): void;
  /** Commits a cluster, and makes a sequential file valid. */
  close(): void;
}

export type Spacing = 'single' | 'double' | 'triple' | 'page' | 'overprint';

export interface Step {
  readonly program: string;
  /** The PARM text, or `''`. */
  readonly parm: string;
  readonly job: { readonly name: string; readonly number: number; readonly partition: string; readonly date: string };
  /** The eight switches, leftmost first. */
  readonly upsi: readonly boolean[];
  readonly sysparm: string;
  readonly symbols: Readonly<Record<string, string>>;
  readonly linesPerPage: number;
  /** The in-stream cards up to the next end of data, without trailing blanks. */
  cards(): Iterable<string>;
  print(line?: string, spacing?: Spacing): void;
  punch(card: string): void;
  /** Writes on the operator's console. */
  tell(message: string): void;
  /** Waits for the operator's reply. If nobody attends, the job is cancelled. */
  ask(question: string): string;
  /** `name` is that of a DLBL, or a logical unit that is assigned to a reader, printer or punch. */
  open(name: string, options: OpenOptions): DataFile;
  /** Commits every open cluster, together. */
  commit(): void;
  /** With `length`, padded with blanks. */
  encode(text: string, length?: number): Buffer;
  decode(bytes: Uint8Array): string;
  layout<const F extends Fields>(fields: F): Layout<F>;
  /** Sorts any number of records by FIELDS as SORT takes them, such as `1,8,CH,A,9,5,PD,D`. */
  sort(records: Iterable<Uint8Array>, fields: string): Iterable<Buffer>;
  /** Runs SORT statements on the step's files. Returns SORT's return code. */
  sort(statements: string): number;
}
