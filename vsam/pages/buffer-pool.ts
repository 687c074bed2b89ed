import type { Page } from './page.js';
import { PageTable } from './page-table.js';

const SLAB_BYTES = 1 << 20;

/** One component's buffers. Pages leave only in `victims`, between requests, so a request never loses one. */
export class BufferPool<P extends Page> {
  private readonly table = new PageTable<P>();
  private readonly pages = new Set<P>();
  private readonly dirty = new Set<P>();
  private readonly spare: Buffer[] = [];
  private hand = this.pages.values();
  private slabBuffers = 2;

  constructor(
    readonly capacity: number,
    private readonly intervalSize: number,
  ) {}

  get isOverfull(): boolean {
    return this.pages.size > this.capacity;
  }

  get(number: number): P | undefined {
    return this.table.get(number);
  }

  add(page: P, number: number): void {
    this.drop(number);
    page.number = number;
    page.isResident = true;
    page.credit = page.worth;
    this.table.set(number, page);
    this.pages.add(page);
  }

  markDirty(page: P): void {
    if (page.isDirty) return;
    page.isDirty = true;
    page.isTransient = false;
    this.dirty.add(page);
  }

  markClean(page: P): void {
    page.isDirty = false;
    this.dirty.delete(page);
  }

  dirtyPages(): P[] {
    return [...this.dirty];
  }

  /** Takes a page out, with its buffer. */
  detach(page: P): void {
    if (page.isDirty) this.markClean(page);
    page.isResident = false;
    this.table.set(page.number, undefined);
    this.pages.delete(page);
  }

  drop(number: number): void {
    const page = this.table.get(number);
    if (!page) return;
    this.detach(page);
    this.recycle(page.spareBuffer());
  }

  dropAll(): void {
    for (const { number } of this.pages) this.drop(number);
  }

  recycle(buffer: Buffer | undefined): void {
    if (buffer) this.spare.push(buffer);
  }

  newBuffer(): Buffer {
    if (this.spare.length === 0) {
      const { intervalSize, slabBuffers } = this;
      const slab = Buffer.allocUnsafeSlow(slabBuffers * intervalSize);
      for (let end = slab.length; end > 0; end -= intervalSize) this.spare.push(slab.subarray(end - intervalSize, end));
      this.slabBuffers = Math.min(2 * slabBuffers, Math.ceil(SLAB_BYTES / intervalSize));
    }
    return this.spare.pop() as Buffer;
  }

  /** The pages to give up, by the clock algorithm: a few more than must go, so that writes come in batches. */
  victims(): P[] {
    const wanted = this.pages.size - this.capacity + Math.min(256, this.capacity >> 6);
    const chosen = new Set<P>();
    while (chosen.size < wanted) {
      const { done, value: page } = this.hand.next();
      if (done) this.hand = this.pages.values();
      else if (page.credit-- <= 0) chosen.add(page);
    }
    return [...chosen];
  }
}
