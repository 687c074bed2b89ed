import { VsamError } from '../errors.js';
import { type ControlInterval, intervalsFor, SEGMENT } from '../pages/control-interval.js';
import { AddressOrder, startsRecord } from './address-order.js';
import type { Direction, RecordStore } from './record-store.js';

const ADDRESSABLE_BYTES = 2 ** 32;

/** An ESDS. */
export class EntryStore extends AddressOrder implements RecordStore<number> {
  get rba(): number {
    return this.current;
  }

  protected startingInterval(number: number, scanning?: Direction): ControlInterval | undefined {
    if (scanning) this.data.readOn(number, scanning);
    const page = this.data.page(number);
    return startsRecord(page) ? page : undefined;
  }

  private segmentsFrom(first: ControlInterval): ControlInterval[] {
    const segments = [first];
    while (segments[segments.length - 1].segment !== SEGMENT.last) {
      const next = this.data.page(first.number + segments.length);
      if (startsRecord(next)) throw this.data.damaged(first.number, 'its spanned record lacks a segment');
      segments.push(next);
    }
    return segments;
  }

  protected recordAt(page: ControlInterval, slot: number): Buffer {
    if (page.segment === SEGMENT.none) return page.copy(slot);
    return Buffer.concat(this.segmentsFrom(page).map((segment) => segment.record(0)));
  }

  insert(record: Uint8Array): void {
    const { data } = this;
    const { state } = data;
    const last = state.highUsed > 0 ? data.page(state.highUsed - 1) : undefined;
    if (last?.fits(last.count, record.length, 0, 0)) {
      this.current = last.number * data.entry.intervalSize + last.used;
      last.insert(last.count, record);
      data.pool.markDirty(last);
    } else this.addIntervals(record);
    state.records++;
  }

  private addIntervals(record: Uint8Array): void {
    const { data } = this;
    const { intervalSize, name } = data.entry;
    const first = data.state.highUsed;
    const intervals = intervalsFor([record], intervalSize, () => data.pool.newBuffer());
    const end = first + intervals.length;
    if (end * intervalSize > ADDRESSABLE_BYTES)
      throw new VsamError('cannotExtend', `${name} has reached 4 GB, the most that an ESDS holds`);
    data.reserve(end);
    for (const [index, interval] of intervals.entries()) data.create(interval, first + index);
    data.state.highUsed = data.state.liveIntervals = end;
    this.current = first * intervalSize;
    if (first > 0 && data.area.areaOf(end - 1) > data.area.areaOf(first - 1)) data.retire(data.area.areaOf(first - 1));
  }

  replace(rba: number, record: Uint8Array): boolean {
    const place = this.place(rba);
    if (!place) return false;
    const [page, slot] = place;
    const pages = page.segment === SEGMENT.none ? [page] : this.segmentsFrom(page);
    const length = pages.reduce((sum, each) => sum + each.record(slot).length, 0);
    if (record.length !== length) {
      throw new VsamError(
        'lengthChanged',
        `a record of an ESDS keeps its length: ${length} bytes, not ${record.length}`,
      );
    }
    let done = 0;
    for (const each of pages) {
      const end = done + each.record(slot).length;
      each.replace(slot, record.subarray(done, end));
      done = end;
      this.data.pool.markDirty(each);
    }
    this.data.state.updated++;
    return true;
  }

  remove(): boolean {
    throw new VsamError('cannotErase', 'the records of an ESDS cannot be erased');
  }
}
