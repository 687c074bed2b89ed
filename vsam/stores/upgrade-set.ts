import { isLogical } from '../errors.js';
import { type AlternateIndex, pointerTo } from './alternate-index.js';
import type { RecordId, RecordStore } from './record-store.js';

/** Stands for the RBA of a record that an ESDS has yet to place. No record begins there. */
const RBA_TO_COME = 2 ** 32 - 1;

/**
 * Changes a base cluster and the alternate indexes that follow it. New pointers go in first, since they can be
 * refused and taken out again; then the base changes; old pointers go last, which cannot fail.
 */
export class UpgradeSet {
  constructor(
    private readonly base: RecordStore,
    private readonly indexes: () => AlternateIndex[],
    private readonly keyOf?: (record: Uint8Array) => string,
  ) {}

  insert(record: Uint8Array, slot: number | undefined, isSequential: boolean): void {
    const indexes = this.indexes();
    const key = indexes.length > 0 ? this.keyOf?.(record) : undefined;
    // A duplicate in the base is refused by the base, before any pointer to its twin is touched.
    if (indexes.length === 0 || (key !== undefined && this.base.read(key))) {
      this.base.insert(record, slot, isSequential);
      return;
    }
    this.follow(indexes, key ?? RBA_TO_COME, undefined, record, () => this.base.insert(record, slot, isSequential));
    if (key !== undefined) return;
    for (const index of indexes) {
      const alternateKey = index.keyOf(record);
      if (alternateKey) index.change(alternateKey, pointerTo(RBA_TO_COME), [pointerTo(this.base.current)]);
    }
  }

  /** With no record, erases. Returns false if there is none with this id. */
  change(id: RecordId, record: Uint8Array | undefined): boolean {
    const changeBase = (): boolean => (record ? this.base.replace(id, record) : this.base.remove(id));
    const indexes = this.indexes();
    if (indexes.length === 0) return changeBase();
    const old = this.base.read(id);
    if (old) this.follow(indexes, id, old, record, changeBase);
    return old !== undefined;
  }

  private follow(
    indexes: AlternateIndex[],
    id: RecordId,
    old: Uint8Array | undefined,
    record: Uint8Array | undefined,
    changeBase: () => void,
  ): void {
    const pointer = pointerTo(id);
    const moved = indexes.filter((index) => index.keyOf(old) !== index.keyOf(record));
    const removeFrom = (some: AlternateIndex[], version: Uint8Array | undefined): void => {
      for (const index of some) {
        const key = index.keyOf(version);
        if (key) index.change(key, pointer, []);
      }
    };
    let added = 0;
    try {
      for (; added < moved.length; added++) {
        const key = moved[added].keyOf(record);
        if (key) moved[added].add(key, pointer);
      }
      changeBase();
    } catch (error) {
      if (isLogical(error)) removeFrom(moved.slice(0, added), record);
      throw error;
    }
    removeFrom(moved, old);
  }
}
