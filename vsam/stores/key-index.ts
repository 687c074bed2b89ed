import { NONE } from '../catalog/entries.js';
import type { ControlInterval } from '../pages/control-interval.js';
import type { IndexRecord, IndexShape } from '../pages/index-record.js';
import type { Component } from '../sphere/component.js';
import type { Direction } from './record-store.js';

/**
 * A path from the top of the index to one group of sequence-set entries. A group is one control interval, or the
 * segments of a spanned record, whose entries all have the same key.
 */
export class KeyIndex {
  /** By level, from the sequence set up. */
  readonly records: IndexRecord[] = [];
  readonly slots: number[] = [];
  readonly highestKey: string;

  constructor(
    readonly index: Component<IndexRecord>,
    readonly data: Component<ControlInterval>,
    readonly shape: IndexShape,
  ) {
    this.highestKey = Buffer.alloc(shape.keyLength, 0xff).toString('latin1');
  }

  get isEmpty(): boolean {
    return this.index.state.root === NONE;
  }

  /** Moves to the group that holds `key`, or would. */
  locate(key: string): void {
    this.descend(this.index.state.root, this.index.state.levels, key);
  }

  private descend(top: number, levels: number, key: string): void {
    let number = top;
    for (let level = levels - 1; level >= 0; level--) {
      const record = this.index.page(number);
      if (record.level !== level + 1 || record.keys.length === 0)
        throw this.index.damaged(number, 'it is at the wrong level');
      const slot = record.slotFor(key);
      this.records[level] = record;
      this.slots[level] = slot;
      number = record.pointers[slot];
    }
  }

  /** Moves to the neighbouring group. Returns false, and stays, if there is none. */
  step(direction: Direction): boolean {
    for (let level = 0; level < this.index.state.levels; level++) {
      const record = this.records[level];
      const slot = this.slots[level] + (direction > 0 && level === 0 ? this.groupSize : direction);
      if (slot < 0 || slot >= record.keys.length) continue;
      this.slots[level] = direction > 0 ? slot : record.slotFor(record.keys[slot]);
      this.descend(record.pointers[slot], level, direction > 0 ? '' : this.highestKey);
      return true;
    }
    return false;
  }

  get groupSize(): number {
    const { keys } = this.records[0];
    const [first] = this.slots;
    let end = first + 1;
    while (end < keys.length && keys[end] === keys[first]) end++;
    return end - first;
  }

  get isAtLastGroup(): boolean {
    for (let level = 0; level < this.index.state.levels; level++) {
      if (this.records[level].keys[this.slots[level]] !== this.highestKey) return false;
    }
    return true;
  }

  /** The number of the group's first control interval, or of one that many entries on. */
  interval(entriesOn = 0): number {
    const record = this.records[0];
    return record.area * this.shape.intervalsPerArea + record.pointers[this.slots[0] + entriesOn];
  }

  /** The control intervals from here on, in key order, within this control area. */
  intervalsAhead(direction: Direction, limit: number): number[] {
    const left = direction > 0 ? this.records[0].keys.length - this.slots[0] : this.slots[0] + 1;
    return Array.from({ length: Math.min(limit, left) }, (_, index) => this.interval(index * direction));
  }
}
