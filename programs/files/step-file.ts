import { OperatingError } from '../../host/errors.js';
import type { RecordFormat, RecordVisitor } from '../../records/blocking.js';
import type { Sphere } from '../../vsam/sphere/sphere.js';
import type { DataFile, Locator, PutOptions, SearchOptions, TrackAddress } from '../step.js';

/** Every kind of open file. Each request is refused here, and a kind overrides those that it has. */
export abstract class StepFile implements DataFile {
  organization: DataFile['organization'] = 'sequential';
  keyLength = 0;
  keyOffset = 0;
  /** Of a sequential file, once it is known. */
  format?: RecordFormat;
  isOpen = true;
  isOnTape = false;
  /** For a progress bar. 0 if it is not known. */
  approximateBytes = 0;
  rewindsAtClose = true;
  /** What commits with the step. */
  sphere?: Sphere;
  /** Runs after it is closed or abandoned. */
  afterwards?: (isAbend: boolean) => void;

  constructor(
    readonly fileId: string,
    /** For the message that refuses a request, such as "a printer". */
    private readonly description: string,
  ) {}

  get recordLength(): number | undefined {
    return this.format?.recordLength;
  }

  get rba(): number | undefined {
    return undefined;
  }

  get slot(): number | undefined {
    return undefined;
  }

  get place(): TrackAddress | undefined {
    return undefined;
  }

  get hasDuplicate(): boolean {
    return false;
  }

  protected refuse(request: string): never {
    throw new OperatingError(
      `${request} is not possible on ${this.fileId}, which is ${this.isOpen ? this.description : 'closed'}`,
    );
  }

  protected checkRecord(record: Uint8Array, request: string): void {
    if (!this.isOpen) this.refuse(request);
    if (!(record instanceof Uint8Array))
      throw new OperatingError(`a record is a Buffer, not ${typeof record}: step.encode makes one from text`);
  }

  next(): Buffer | undefined {
    return this.refuse('reading');
  }

  previous(): Buffer | undefined {
    return this.refuse('reading backward');
  }

  get(_locator: Locator, _options?: SearchOptions): Buffer | undefined {
    return this.refuse('get');
  }

  point(_locator: Locator, _options?: SearchOptions): boolean {
    return this.refuse('point');
  }

  pointToFirst(): boolean {
    return this.refuse('point');
  }

  pointToLast(): boolean {
    return this.refuse('point');
  }

  put(_record: Uint8Array, _options?: PutOptions): void {
    this.refuse('put');
  }

  update(_record: Uint8Array): void {
    this.refuse('update');
  }

  erase(_locator?: Locator): void {
    this.refuse('erase');
  }

  release(): void {}

  /** Goes on with a tape's next reel. Returns false for any other file. */
  forceEndOfVolume(): boolean {
    return false;
  }

  [Symbol.iterator](): Iterator<Buffer> {
    return {
      next: () => {
        const value = this.next();
        return value ? { done: false, value } : { done: true, value };
      },
    };
  }

  /** The rest of the records, without a copy of each, until `isDone` says so. */
  visit(visitor: RecordVisitor, isDone: () => boolean): void {
    for (let record = this.next(); record; record = isDone() ? undefined : this.next())
      visitor(record, 0, record.length);
  }

  /** Where the record last read lies: an RBA in four bytes, or BBCCHHRDD on a disk. */
  address(): Buffer {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(this.rba ?? this.slot ?? this.refuse('ADDROUT'));
    return bytes;
  }

  /** Fixed-length records in runs, each valid until the next, where the file has them so. */
  fixedRuns(): Iterable<Buffer> | undefined {
    return undefined;
  }

  /** Fixed-length records, back to back. */
  putRun(records: Buffer, length: number, options?: PutOptions): void {
    for (let start = 0; start < records.length; start += length)
      this.put(records.subarray(start, start + length), options);
  }

  /** Many requests that wait for nothing, as cheaply as the file allows. */
  batch(work: () => void): void {
    work();
  }

  /** Hands what is buffered to the cluster, before a commit. */
  flush(): void {}

  protected closeNormally(): void {}

  protected closeAbnormally(): void {}

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.closeNormally();
    this.afterwards?.(false);
  }

  /** Gives up what was written since the last commit. */
  abandon(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.closeAbnormally();
    this.afterwards?.(true);
  }
}
