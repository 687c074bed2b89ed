// Sequential files: records in blocks, whether the blocks lie on tracks or in an ESDS.

import { OperatingError } from '../../host/errors.js';
import {
  Blocker,
  completeFormat,
  DESCRIPTOR_BYTES,
  Deblocker,
  type RecordFormat,
  type RecordVisitor,
} from '../../records/blocking.js';
import { copyOf } from '../../records/bytes.js';
import type { FileRequest } from './file-request.js';
import { askedFormat } from './file-request.js';
import { StepFile } from './step-file.js';

export interface BlockSource {
  /** Each block is valid until the next is asked for. */
  blocks(): Iterable<Buffer>;
  /** Where on its volume the last block lies, as CCHHR. */
  address?(): Buffer;
  close(): void;
}

export interface BlockSink {
  write(block: Buffer): void;
  close(format: RecordFormat | undefined): void;
  abandon(): void;
  /** Told the format before the first block. */
  begin?(format: RecordFormat): void;
  nextVolume?(): void;
}

const describeFormat = ({ kind, recordLength }: Partial<RecordFormat>): string =>
  `${kind ?? 'fixed'}${recordLength ? ` ${recordLength}-byte` : ''} records`;

/** The blocks on the volume decide. A program may still divide those that its writer left whole. */
function inputFormat(fileId: string, stored: RecordFormat | undefined, asked: Partial<RecordFormat>): RecordFormat {
  const {
    kind = asked.recordLength && (!stored || stored.kind === 'undefined') ? 'fixed' : stored?.kind,
    recordLength,
  } = asked;
  const whole: RecordFormat = {
    kind: 'undefined',
    blocked: false,
    recordLength: stored?.blockSize ?? 0,
    blockSize: stored?.blockSize ?? 0,
  };
  if (!kind || kind === 'undefined') return stored?.kind === 'undefined' ? stored : whole;
  if (kind === 'fixed' && !recordLength) return stored?.kind === 'fixed' ? stored : whole;
  const asAsked = { ...whole, kind, blocked: true, recordLength: recordLength ?? whole.recordLength };
  if (!stored || stored.kind === 'undefined') return asAsked;
  if (kind !== 'fixed' && stored.kind !== 'fixed') return stored;
  if (kind === 'fixed' && stored.kind === 'fixed' && recordLength) {
    if (recordLength === stored.recordLength) return stored;
    const isWholeBlock = recordLength === stored.blockSize;
    if (isWholeBlock || (!stored.blocked && stored.recordLength % recordLength === 0)) return asAsked;
  }
  throw new OperatingError(
    `WRONG LENGTH RECORD: '${fileId}' has ${describeFormat(stored)}, and the program expects ${describeFormat(asked)}`,
  );
}

export function formatToRead(fileId: string, stored: RecordFormat | undefined, request: FileRequest): RecordFormat {
  const isKnown = stored && stored.kind !== 'undefined';
  return inputFormat(fileId, stored, { ...(isKnown ? {} : request.fallbackFormat), ...askedFormat(request) });
}

export class BlockReader extends StepFile {
  private readonly blocks: Iterator<Buffer>;
  private readonly deblocker: Deblocker;
  /** The records are views of it. */
  protected block?: Buffer;
  protected records: Buffer[] = [];
  protected taken = 0;
  private lastStart = 0;

  constructor(
    fileId: string,
    private readonly source: BlockSource,
    override readonly format: RecordFormat,
  ) {
    super(fileId, 'a sequential file open for input');
    this.blocks = source.blocks()[Symbol.iterator]();
    this.deblocker = new Deblocker(format);
  }

  private nextBlock(): Buffer | undefined {
    const { done, value } = this.blocks.next();
    if (done) this.deblocker.finish();
    return value;
  }

  override next(): Buffer | undefined {
    if (!this.isOpen) this.refuse('reading');
    while (this.taken === this.records.length) {
      const block = this.nextBlock();
      if (!block) return undefined;
      [this.block, this.records, this.taken] = [copyOf(block), [], 0];
      this.deblocker.visit(this.block, (bytes, start, end) => this.records.push(bytes.subarray(start, end)));
    }
    return this.records[this.taken++];
  }

  override visit(visitor: RecordVisitor, isDone: () => boolean): void {
    const noted: RecordVisitor = (bytes, start, end) => {
      this.lastStart = start;
      visitor(bytes, start, end);
    };
    for (let block = this.nextBlock(); block; block = isDone() ? undefined : this.nextBlock())
      this.deblocker.visit(block, noted);
  }

  override address(): Buffer {
    const bytes = Buffer.concat([Buffer.alloc(2), this.source.address?.() ?? this.refuse('ADDROUT'), Buffer.alloc(2)]);
    const { kind, recordLength } = this.format;
    bytes.writeUInt16BE(
      kind === 'fixed' ? this.lastStart / recordLength : Math.max(0, this.lastStart - DESCRIPTOR_BYTES),
      7,
    );
    return bytes;
  }

  override fixedRuns(): Iterable<Buffer> | undefined {
    return this.format.kind === 'fixed' ? this.checkedBlocks() : undefined;
  }

  private *checkedBlocks(): Generator<Buffer> {
    for (let block = this.nextBlock(); block; block = this.nextBlock()) {
      this.deblocker.checkFixed(block);
      yield block;
    }
  }

  protected override closeNormally(): void {
    this.source.close();
  }

  protected override closeAbnormally(): void {
    this.source.close();
  }
}

export class BlockWriter extends StepFile {
  private blocker?: Blocker;
  private failure?: unknown;

  /** Fixed records of no given length take that of the first. */
  constructor(
    fileId: string,
    private readonly sink: BlockSink,
    private readonly asked: Partial<RecordFormat>,
    private readonly preferredBlockSize: number,
  ) {
    super(fileId, 'a sequential file open for output');
    try {
      if (asked.recordLength !== undefined || (asked.kind ?? 'fixed') !== 'fixed') this.begin(asked.recordLength);
    } catch (error) {
      sink.abandon();
      throw error;
    }
  }

  private begin(recordLength: number | undefined): Blocker {
    this.format = completeFormat({ ...this.asked, recordLength }, this.preferredBlockSize);
    this.sink.begin?.(this.format);
    this.blocker = new Blocker(this.format, (block) => this.write(block));
    return this.blocker;
  }

  /** A block that is lost makes a hole, so the file can never be closed after it. */
  private write(block: Buffer): void {
    try {
      if (this.failure) throw this.failure;
      this.sink.write(block);
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  override put(record: Uint8Array): void {
    this.checkRecord(record, 'put');
    (this.blocker ?? this.begin(record.length)).put(record);
  }

  override putRun(records: Buffer, length: number): void {
    const blocker = this.blocker ?? this.begin(length);
    if (this.format?.kind === 'fixed' && this.format.recordLength === length) blocker.putRun(records);
    else super.putRun(records, length);
  }

  override forceEndOfVolume(): boolean {
    if (!this.sink.nextVolume) return false;
    this.blocker?.flush();
    this.sink.nextVolume();
    return true;
  }

  override flush(): void {
    if (this.sphere) this.blocker?.flush();
  }

  protected override closeNormally(): void {
    try {
      this.blocker?.flush();
      if (this.failure) throw this.failure;
    } catch (error) {
      this.sink.abandon();
      throw error;
    }
    this.sink.close(this.format);
  }

  protected override closeAbnormally(): void {
    this.sink.abandon();
  }
}
