import type { CodePage } from '../../records/code-page.js';
import type { ClusterFile } from '../../vsam/cluster-file.js';
import type { Argument } from '../../vsam/cluster-reader.js';
import { VsamError } from '../../vsam/errors.js';
import type { Locator, PutOptions, SearchOptions } from '../step.js';
import { StepFile } from './step-file.js';

/** A VSAM cluster, alternate index or path, as a step has it open. */
export class ClusterAccess extends StepFile {
  constructor(
    private readonly opened: ClusterFile,
    private readonly codePage: CodePage,
  ) {
    super(opened.name, 'a cluster');
    this.organization = opened.entry.organization;
    this.keyLength = opened.keyLength;
    this.keyOffset = opened.keyOffset;
    this.sphere = opened.sphere;
  }

  get cluster(): ClusterFile {
    return this.isOpen ? this.opened : this.refuse('a request');
  }

  override get recordLength(): number {
    return this.opened.entry.maximumLength;
  }

  override get rba(): number | undefined {
    return this.cluster.rba;
  }

  override get slot(): number | undefined {
    return this.cluster.slot;
  }

  override get hasDuplicate(): boolean {
    return this.cluster.hasDuplicate;
  }

  private argument(locator: Locator, isGeneric = false): Argument {
    if (typeof locator !== 'string') return locator as Argument;
    const { keyLength, fileId } = this;
    if (keyLength > 0 && locator.length > keyLength) {
      throw new VsamError(
        'wrongKeyLength',
        `the keys of ${fileId} have ${keyLength} bytes, and '${locator}' is longer`,
      );
    }
    return this.codePage.encode(locator, isGeneric || keyLength === 0 ? undefined : keyLength);
  }

  override next(): Buffer | undefined {
    return this.cluster.next();
  }

  override previous(): Buffer | undefined {
    return this.cluster.previous();
  }

  override get(locator: Locator, options?: SearchOptions): Buffer | undefined {
    return this.cluster.get(this.argument(locator, options?.generic), options);
  }

  override point(locator: Locator, options?: SearchOptions): boolean {
    return this.cluster.point(this.argument(locator, options?.generic), options);
  }

  override pointToFirst(): boolean {
    return this.cluster.point('first');
  }

  override pointToLast(): boolean {
    return this.cluster.point('last');
  }

  override put(record: Uint8Array, options?: PutOptions): void {
    this.checkRecord(record, 'put');
    this.opened.put(record, options);
  }

  override update(record: Uint8Array): void {
    this.checkRecord(record, 'update');
    this.opened.update(record);
  }

  override erase(locator?: Locator): void {
    this.cluster.erase(locator === undefined ? undefined : this.argument(locator));
  }

  override release(): void {
    this.cluster.endRequest();
  }

  override batch(work: () => void): void {
    this.cluster.batch(work);
  }

  override putRun(records: Buffer, length: number, options?: PutOptions): void {
    this.batch(() => super.putRun(records, length, options));
  }

  protected override closeNormally(): void {
    this.opened.close();
  }

  protected override closeAbnormally(): void {
    this.opened.abandon();
  }
}
