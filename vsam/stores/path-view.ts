import { VsamError } from '../errors.js';
import type { AlternateIndex } from './alternate-index.js';
import { pointersOf } from './alternate-record.js';
import { type Direction, describeKey, type RecordStore, type RecordView } from './record-store.js';

/**
 * A base cluster's records in the order of an alternate key. An id is the key alone, or the key, the pointer, and
 * the pointer's place in its list, which is where a scan goes on if that record has been erased.
 */
export class PathView implements RecordView<string> {
  current = '';
  /** Whether another record with the same alternate key follows. */
  hasDuplicate = false;
  private known?: { record: Buffer; pointers: string[] };

  constructor(
    private readonly index: AlternateIndex,
    private readonly base: RecordStore,
  ) {}

  /** A scan of a long list would otherwise take it apart again for each of its records. */
  private pointersIn(record: Buffer | undefined): string[] {
    if (!record) return [];
    if (!this.known?.record.equals(record)) this.known = { record, pointers: pointersOf(record) };
    return this.known.pointers;
  }

  read(key: string): Buffer | undefined {
    const pointers = this.pointersIn(this.index.store.read(key));
    return pointers.length > 0 ? this.fetch(key, pointers, 0, 1) : undefined;
  }

  seek(id: string | undefined, direction: Direction, inclusive: boolean): Buffer | undefined {
    const { store, pointerLength } = this.index;
    const key = id?.slice(0, store.keyLength);
    const isWithinKey = id !== undefined && id.length > store.keyLength;
    if (key && isWithinKey) {
      const pointers = this.pointersIn(store.read(key));
      const pointer = id.slice(key.length, key.length + pointerLength);
      const was = Number(id.slice(key.length + pointerLength));
      const now = pointers[was] === pointer ? was : pointers.indexOf(pointer);
      const afterErased = direction > 0 ? was : Math.min(was, pointers.length) - 1;
      const place = now < 0 ? afterErased : now + (inclusive ? 0 : direction);
      if (place >= 0 && place < pointers.length) return this.fetch(key, pointers, place, direction);
    }
    const pointers = this.pointersIn(store.seek(key, direction, inclusive && !isWithinKey));
    return pointers.length > 0
      ? this.fetch(store.current, pointers, direction > 0 ? 0 : pointers.length - 1, direction)
      : undefined;
  }

  private fetch(key: string, pointers: string[], place: number, direction: Direction): Buffer {
    const record = this.base.read(this.index.idOf(pointers[place]));
    if (!record) {
      const why = `${this.index.entry.name} points from ${describeKey(key)} to a record that is gone: build it again`;
      throw new VsamError('danglingPointer', why);
    }
    this.current = key + pointers[place] + place;
    this.hasDuplicate = pointers[place + direction] !== undefined;
    return record;
  }
}
