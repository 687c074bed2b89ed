// What the bridge and JavaScript share: some words, and an area for a record or a text. See bridge/bridge.h.

export const REQUESTS = [
  'attach',
  'open',
  'close',
  'read',
  'readNext',
  'write',
  'rewrite',
  'delete',
  'start',
  'display',
  'accept',
  'jobDate',
  'resolve',
  'routine',
] as const;

export const WORD = {
  request: 0,
  handle: 1,
  option: 2,
  length: 3,
  keyStart: 4,
  keyLength: 5,
  number: 6,
  line: 7,
  result: 8,
  linage: 9,
  footing: 10,
  top: 11,
  bottom: 12,
} as const;

export const ARGUMENT_BYTES = 256;

export interface Exchange {
  words: Int32Array;
  area: Buffer;
}

export const OPEN_MODES = [undefined, 'input', 'output', 'i-o', 'extend'] as const;
export const RELATIONS = [undefined, '=', '<', '<=', '>', '>=', '<>', 'first', 'last'] as const;
export type OpenMode = NonNullable<(typeof OPEN_MODES)[number]>;
export type Relation = NonNullable<(typeof RELATIONS)[number]>;

export const STATUS = {
  done: 0,
  duplicateFollows: 2,
  otherLength: 4,
  optionalAbsent: 5,
  noReel: 7,
  atEnd: 10,
  outOfSequence: 21,
  duplicate: 22,
  notFound: 23,
  outOfBounds: 24,
  failed: 30,
  full: 34,
  absent: 35,
  wrongMode: 37,
  locked: 38,
  conflict: 39,
  isOpen: 41,
  isClosed: 42,
  noReadBefore: 43,
  wrongLength: 44,
  noNext: 46,
  notForInput: 47,
  notForOutput: 48,
  notForUpdate: 49,
  /** To the program it is 00, and END-OF-PAGE. */
  endOfPage: 52,
  unusable: 90,
  password: 91,
  inUse: 93,
} as const;
