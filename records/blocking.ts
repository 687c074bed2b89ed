// Records into blocks and back, in every format of a sequential file.
//
//   variable block:  | block length (2) 0 0 | length (2) segment 0 | data | length (2) segment 0 | data | ...
//
// Each length counts its own four bytes. Programs never see these descriptors.
import { DataError } from './data-error.js';

export const DESCRIPTOR_BYTES = 4;
const MORE_FOLLOWS = 1;
const CONTINUES = 2;

export interface RecordFormat {
  kind: 'fixed' | 'variable' | 'spanned' | 'undefined';
  blocked: boolean;
  /** The longest record, without a descriptor. */
  recordLength: number;
  blockSize: number;
}

/** Called with a record that lies in `bytes` only until the call returns. */
export type RecordVisitor = (bytes: Buffer, start: number, end: number) => void;

export class Blocker {
  private readonly block: Buffer;
  private readonly emptyLength: number;
  private used: number;

  constructor(
    private readonly format: RecordFormat,
    private readonly emit: (block: Buffer) => void,
  ) {
    this.block = Buffer.allocUnsafeSlow(format.blockSize);
    this.emptyLength = format.kind === 'variable' || format.kind === 'spanned' ? DESCRIPTOR_BYTES : 0;
    this.used = this.emptyLength;
  }

  put(record: Uint8Array): void {
    const { kind, recordLength, blocked, blockSize } = this.format;
    const isWrong = kind === 'fixed' ? record.length !== recordLength : record.length > recordLength;
    if (isWrong || (kind === 'undefined' && record.length === 0)) {
      const allowed = kind === 'fixed' ? recordLength : `${kind === 'undefined' ? 1 : 0} to ${recordLength}`;
      throw new DataError(`a record of ${record.length} bytes cannot go into a file whose records have ${allowed}`);
    }
    if (kind === 'spanned') this.putSegments(record);
    else {
      if (this.used + this.emptyLength + record.length > blockSize) this.flush();
      this.append(record, 0);
    }
    if (!blocked) this.flush();
  }

  /** Many fixed-length records, back to back. */
  putRun(records: Uint8Array): void {
    const { blockSize } = this.format;
    for (let start = 0; start < records.length; ) {
      const end = Math.min(records.length, start + blockSize - this.used);
      this.append(records.subarray(start, end), 0);
      if (this.used === blockSize) this.flush();
      start = end;
    }
  }

  private putSegments(record: Uint8Array): void {
    let start = 0;
    do {
      if (this.used + DESCRIPTOR_BYTES >= this.format.blockSize) this.flush();
      const end = Math.min(record.length, start + this.format.blockSize - this.used - DESCRIPTOR_BYTES);
      this.append(record.subarray(start, end), (start > 0 ? CONTINUES : 0) | (end < record.length ? MORE_FOLLOWS : 0));
      start = end;
    } while (start < record.length);
  }

  private append(data: Uint8Array, segment: number): void {
    if (this.emptyLength > 0) {
      this.used = this.block.writeUInt32BE((data.length + DESCRIPTOR_BYTES) * 0x10000 + (segment << 8), this.used);
    }
    this.block.set(data, this.used);
    this.used += data.length;
  }

  flush(): void {
    const length = this.used;
    if (length === this.emptyLength) return;
    if (this.emptyLength > 0) this.block.writeUInt32BE(length * 0x10000, 0);
    this.used = this.emptyLength;
    this.emit(this.block.subarray(0, length));
  }
}

export class Deblocker {
  private segments: Buffer[] = [];

  constructor(private readonly format: RecordFormat) {}

  visit(block: Buffer, visit: RecordVisitor): void {
    const { kind, recordLength } = this.format;
    if (kind === 'undefined') visit(block, 0, block.length);
    else if (kind === 'fixed') {
      this.checkFixed(block);
      for (let start = 0; start < block.length; start += recordLength) visit(block, start, start + recordLength);
    } else this.visitVariable(block, visit);
  }

  checkFixed(block: Buffer): void {
    if (block.length % this.format.recordLength !== 0) {
      throw new DataError(
        `a block of ${block.length} bytes is no whole number of ${this.format.recordLength}-byte records`,
      );
    }
  }

  private visitVariable(block: Buffer, visit: RecordVisitor): void {
    if (block.length < DESCRIPTOR_BYTES || block.readUInt16BE(0) !== block.length) {
      throw new DataError(`a block of ${block.length} bytes does not begin with its length: the file is not variable`);
    }
    for (let start = DESCRIPTOR_BYTES; start < block.length; ) {
      const end = start + DESCRIPTOR_BYTES > block.length ? 0 : start + block.readUInt16BE(start);
      const segment = block[start + 2];
      const isInTurn = Boolean(segment & CONTINUES) === this.segments.length > 0;
      if (end < start + DESCRIPTOR_BYTES || end > block.length || !isInTurn) {
        throw new DataError(`the record descriptor at byte ${start} of a block is not valid`);
      }
      if (segment === 0) visit(block, start + DESCRIPTOR_BYTES, end);
      else this.segments.push(Buffer.from(block.subarray(start + DESCRIPTOR_BYTES, end)));
      if (segment === CONTINUES) {
        const record = Buffer.concat(this.segments.splice(0));
        visit(record, 0, record.length);
      }
      start = end;
    }
  }

  finish(): void {
    if (this.segments.length > 0) throw new DataError('the file ends within a spanned record');
  }
}

/** Fills in what a program leaves out. `preferredBlockSize` is half a track. */
export function completeFormat(given: Partial<RecordFormat>, preferredBlockSize: number): RecordFormat {
  const kind = given.kind ?? 'fixed';
  const overhead = kind === 'fixed' || kind === 'undefined' ? 0 : 2 * DESCRIPTOR_BYTES;
  const recordLength = given.recordLength ?? (given.blockSize ?? preferredBlockSize) - overhead;
  const blocked = kind !== 'undefined' && (given.blocked ?? true);
  const smallest = kind === 'spanned' ? overhead + 1 : recordLength + overhead;
  let blockSize =
    given.blockSize ?? (blocked || kind === 'spanned' ? Math.max(preferredBlockSize, smallest) : smallest);
  if (!Number.isInteger(recordLength) || recordLength < 1) throw new DataError(`${recordLength} is no record length`);
  if (blockSize < smallest)
    throw new DataError(`a block of ${blockSize} bytes cannot hold a record of ${recordLength}`);
  if (kind === 'fixed') blockSize = blocked ? blockSize - (blockSize % recordLength) : recordLength;
  return { kind, blocked, recordLength, blockSize };
}
