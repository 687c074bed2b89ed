// Every way in which VSAM says no, with the code that programs and listings know it by.
import { type Need, OperatingError } from '../host/errors.js';

/** Why a request failed. */
export const FEEDBACK = {
  duplicateKey: 8,
  outOfSequence: 12,
  notFound: 16,
  /** A rival under share option 3 or 4 kept the record past the wait. */
  held: 20,
  cannotExtend: 28,
  notARecordAddress: 32,
  wrongOpenMode: 68,
  /** A key or slot on a cluster that has none, or an address on a numbered one. */
  wrongAccess: 72,
  cannotErase: 80,
  noRecordInHand: 92,
  keyChanged: 96,
  lengthChanged: 100,
  wrongRecordLength: 108,
  wrongKeyLength: 112,
  danglingPointer: 144,
  tooManyPointers: 148,
  damaged: 156,
  wrongSlotNumber: 192,
} as const;

export class VsamError extends OperatingError {
  readonly feedback: number;

  constructor(
    readonly reason: keyof typeof FEEDBACK,
    detail: string,
  ) {
    super(`${detail} (VSAM feedback ${FEEDBACK[reason]})`);
    this.feedback = FEEDBACK[reason];
  }
}

/** A logical error leaves the cluster as it was, so the program may go on. */
export const isLogical = (error: unknown): error is VsamError =>
  error instanceof VsamError && error.reason !== 'damaged';

const OPEN_CODES = { notCataloged: 148, password: 152, conflict: 160, inUse: 168, unusable: 192, notReusable: 232 };

export class OpenError extends OperatingError {
  readonly openCode: number;

  constructor(
    readonly reason: keyof typeof OPEN_CODES,
    detail: string,
  ) {
    const code = OPEN_CODES[reason];
    super(`OPEN ERROR X'${code.toString(16).toUpperCase()}'(${code}): ${detail}`);
    this.openCode = code;
  }
}

const CATALOG_CODES = {
  noCatalog: 4,
  missing: 8,
  duplicate: 8,
  catalogFull: 20,
  password: 56,
  wrongType: 60,
  volumeFull: 68,
  wrongRelate: 80,
  unexpired: 84,
  incomplete: 136,
  inconsistent: 140,
  wrongName: 144,
  notEmpty: 152,
  noSpace: 156,
  nameInVtoc: 172,
  inUse: 184,
  recordTooLong: 192,
  intervalTooLarge: 196,
  keyPastEnd: 204,
  bufferSpace: 208,
  volumeNotOwned: 248,
};

export class CatalogError extends OperatingError {
  readonly returnCode: number;

  constructor(
    readonly reason: keyof typeof CATALOG_CODES,
    message: string,
    need?: Need,
  ) {
    super(message, need);
    this.returnCode = CATALOG_CODES[reason];
  }
}
