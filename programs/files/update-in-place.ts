import { notSupported, OperatingError } from '../../host/errors.js';
import type { RecordFormat } from '../../records/blocking.js';
import type { BlockSource } from './blocked-files.js';
import { BlockReader } from './blocked-files.js';

/** A sequential file whose records can be replaced by others of their length. The changes reach it together, at CLOSE. */
export class BlockUpdater extends BlockReader {
  private isChanged = false;

  /** `store` takes the block that was last read. */
  constructor(
    fileId: string,
    source: BlockSource,
    format: RecordFormat,
    private readonly changes: { store(block: Buffer): void; commit(): void },
  ) {
    super(fileId, source, format);
  }

  override next(): Buffer | undefined {
    if (this.taken === this.records.length) this.flush();
    const record = super.next();
    if (!record) [this.records, this.taken] = [[], 0];
    return record && Buffer.from(record);
  }

  override update(record: Uint8Array): void {
    this.checkRecord(record, 'update');
    const old = this.records[this.taken - 1];
    if (this.format.kind === 'spanned') throw notSupported('updating spanned records in place', 'write a new file');
    if (old?.length !== record.length)
      throw new OperatingError(`read a record of ${this.fileId} before you change it, and keep its length`);
    old.set(record);
    this.isChanged = true;
  }

  override flush(): void {
    if (this.isChanged) this.changes.store(this.block as Buffer);
    this.isChanged = false;
  }

  protected override closeNormally(): void {
    try {
      this.flush();
      this.changes.commit();
    } finally {
      super.closeNormally();
    }
  }
}
