import { type Attributes, NONE } from '../catalog/entries.js';
import { VsamError } from '../errors.js';
import { ControlInterval, intervalsFor, RUN_OVERHEAD, SEGMENT, spaceFor } from '../pages/control-interval.js';
import { separator } from '../pages/index-record.js';
import type { Component } from '../sphere/component.js';
import { compress, expand } from './compression.js';
import { addAfterGroup, type IndexEntry, removeGroup, replaceGroup } from './index-growth.js';
import type { KeyIndex } from './key-index.js';
import { type Direction, describeKey, keyText, type RecordStore } from './record-store.js';

type KeyedAttributes = Pick<Attributes, 'keyLength' | 'keyOffset' | 'freeSpace' | 'compressed'>;

/** Cuts records into control intervals' worth: at `at` if given, then in halves until each part fits. */
function divide(records: Uint8Array[], size: number, at?: number): Uint8Array[][] {
  if (records.length === 1 || spaceFor(records.map(({ length }) => length)) <= size) return [records];
  const cut = at ?? records.length >> 1;
  return [records.slice(0, cut), records.slice(cut)].flatMap((part) => divide(part, size));
}

/** A KSDS. */
export class KeyedStore implements RecordStore<string> {
  current = '';
  readonly keyLength: number;
  readonly keyOffset: number;
  private readonly data: Component<ControlInterval>;
  private readonly isCompressed: boolean;
  /** What a load leaves free in a control interval, and fills of a control area. */
  private readonly freeBytes: number;
  private readonly loadLimit: number;
  /** Where the last search ended. It is where `current` lies for as long as `placeEpoch` is the component's. */
  private page!: ControlInterval;
  private slot = 0;
  private placeEpoch = NONE;
  private isAtEnd = false;

  constructor(
    readonly tree: KeyIndex,
    { keyLength, keyOffset, compressed, freeSpace: [intervalPercent, areaPercent] }: KeyedAttributes,
  ) {
    this.data = tree.data;
    this.keyLength = keyLength;
    this.keyOffset = keyOffset;
    this.isCompressed = compressed;
    const { intervalSize, intervalsPerArea } = this.data.entry;
    this.freeBytes = Math.floor((intervalSize * intervalPercent) / 100);
    const freeIntervals = areaPercent > 0 ? Math.max(1, Math.floor((intervalsPerArea * areaPercent) / 100)) : 0;
    this.loadLimit = Math.max(1, intervalsPerArea - freeIntervals);
  }

  keyOf(record: Uint8Array, start = 0): string {
    return keyText(record, start + this.keyOffset, start + this.keyOffset + this.keyLength);
  }

  private get isAtCurrent(): boolean {
    return this.placeEpoch === this.data.epoch && this.page.isResident;
  }

  get rba(): number | undefined {
    if (!this.isAtCurrent && !this.find(this.current)) return undefined;
    return this.page.number * this.data.entry.intervalSize + this.page.start(this.slot);
  }

  /** Moves to `key`, or to where it would be. Returns whether it is there. */
  private find(key: string): boolean {
    if (key === this.current && this.isAtCurrent) return true;
    this.placeEpoch = NONE;
    this.isAtEnd = false;
    if (this.tree.isEmpty) return false;
    this.tree.locate(key);
    this.page = this.data.page(this.tree.interval());
    const slot = this.page.search(key, this.keyOffset);
    if (slot >= 0) return this.settle(slot, key);
    this.slot = ~slot;
    return false;
  }

  private settle(slot: number, key: string): true {
    this.slot = slot;
    this.current = key;
    this.placeEpoch = this.data.epoch;
    return true;
  }

  /** The records of the group that the tree is at, as they are stored. */
  private storedRecords(): Buffer[] {
    if (this.page.segment === SEGMENT.none) return this.page.records();
    const { groupSize } = this.tree;
    const segments = Array.from({ length: groupSize }, (_, index) => this.data.page(this.tree.interval(index)));
    if (segments[0].segment !== SEGMENT.first || segments[groupSize - 1].segment !== SEGMENT.last) {
      throw this.data.damaged(this.page.number, 'its spanned record lacks a segment');
    }
    return [Buffer.concat(segments.map((segment) => segment.record(0)))];
  }

  private recordHere(): Buffer {
    const { page, slot } = this;
    const stored = page.segment === SEGMENT.none ? page.copy(slot) : this.storedRecords()[0];
    return this.isCompressed ? expand(stored, this.keyOffset + this.keyLength) : stored;
  }

  read(key: string): Buffer | undefined {
    return this.find(key) ? this.recordHere() : undefined;
  }

  seek(key: string | undefined, direction: Direction, inclusive: boolean): Buffer | undefined {
    if (this.tree.isEmpty) return undefined;
    const isThere = this.find(key ?? (direction > 0 ? '\0'.repeat(this.keyLength) : this.tree.highestKey));
    const stays = isThere ? inclusive || key === undefined : direction > 0;
    let slot = stays ? this.slot : this.slot + direction;
    this.isAtEnd = false;
    if (slot < 0 || slot >= this.page.count) {
      if (!this.turnPage(direction)) return undefined;
      slot = direction > 0 ? 0 : this.page.count - 1;
    }
    this.settle(slot, this.keyOf(this.page.bytes, this.page.start(slot)));
    return this.recordHere();
  }

  private turnPage(direction: Direction): boolean {
    const { tree, data } = this;
    this.placeEpoch = NONE;
    if (!tree.step(direction)) return false;
    if (!data.pool.get(tree.interval())) data.readAhead(tree.intervalsAhead(direction, data.readAheadCount));
    const left = this.page;
    this.page = data.page(tree.interval());
    data.leave(left);
    return true;
  }

  private toStored(record: Uint8Array): Uint8Array {
    return this.isCompressed ? compress(record, this.keyOffset + this.keyLength) : record;
  }

  insert(record: Uint8Array, _slot: undefined, isSequential: boolean): void {
    const key = this.keyOf(record);
    const stored = this.toStored(record);
    const { data, tree } = this;
    if (this.isAtEnd && this.isAtCurrent && key > this.current) this.slot++;
    else if (this.find(key)) {
      throw new VsamError('duplicateKey', `duplicate key: ${data.entry.name} already has ${describeKey(key)}`);
    } else this.isAtEnd = tree.isEmpty || (this.slot === this.page.count && tree.isAtLastGroup);

    const { isAtEnd } = this;
    const isLast = tree.isEmpty || this.slot === this.page.count;
    const isFilling = isAtEnd || (isSequential && isLast);
    this.placeEpoch = NONE;
    if (!tree.isEmpty && this.page.fits(this.slot, stored.length, 0, isFilling ? this.freeBytes : 0)) {
      this.page.insert(this.slot, stored);
      data.pool.markDirty(this.page);
      this.settle(this.slot, key);
    } else if (isFilling) this.openInterval(stored, key);
    else if (isSequential || !this.splitInHalves(key, stored)) {
      this.rewrite(
        key,
        this.storedRecords().toSpliced(this.slot, 0, stored as Buffer),
        isSequential ? this.slot + 1 : undefined,
      );
    }
    this.current = key;
    data.state.records++;
    if (!isAtEnd) data.state.inserted++;
  }

  private entriesFor(records: Uint8Array[], key: string): IndexEntry[] {
    const { pool, entry } = this.data;
    return intervalsFor(records, entry.intervalSize, () => pool.newBuffer()).map((fresh) => ({
      key,
      pointer: NONE,
      fresh,
    }));
  }

  /** Starts a control interval after the group that the tree is at. No record moves. */
  private openInterval(stored: Uint8Array, key: string): void {
    const { tree, page, isAtEnd } = this;
    if (tree.isEmpty) {
      replaceGroup(tree, this.entriesFor([stored], tree.highestKey), this.loadLimit);
      return;
    }
    tree.locate(key);
    const [{ keys, pointers, area }, slot] = [tree.records[0], tree.slots[0]];
    const between = separator(this.keyOf(page.bytes, page.start(page.count - 1)), key);
    const added = this.entriesFor([stored], keys[slot]);
    const loadLimit = isAtEnd ? this.loadLimit : undefined;
    let newAreas = 0;
    if (added.length > 1 || !addAfterGroup(tree, between, added[0].fresh as ControlInterval, loadLimit)) {
      const kept = pointers
        .slice(slot, slot + tree.groupSize)
        .map((pointer): IndexEntry => ({ key: between, pointer }));
      newAreas = replaceGroup(tree, [...kept, ...added], loadLimit);
    }
    if (!isAtEnd) this.countSplits(newAreas);
    else if (newAreas > 0) this.data.retire(area);
  }

  /** The usual split, in which only the upper half is copied. Returns false, and changes nothing, where it will not do. */
  private splitInHalves(key: string, stored: Uint8Array): boolean {
    const { tree, page, slot, data } = this;
    const half = page.count >> 1;
    const larger = Math.max(page.start(half), page.used - page.start(half));
    if (half < 2 || larger + stored.length + RUN_OVERHEAD * (half + 2) > page.bytes.length) return false;
    const [low, high] = [half - 1, half].map((each) => this.keyOf(page.bytes, page.start(each)));
    const upper = new ControlInterval(data.pool.newBuffer());
    tree.locate(key);
    if (!addAfterGroup(tree, separator(slot === half ? key : low, high), upper)) {
      data.pool.recycle(upper.bytes);
      return false;
    }
    page.moveTail(half, upper);
    if (slot <= half) page.insert(slot, stored);
    else upper.insert(slot - half, stored);
    data.pool.markDirty(page);
    this.countSplits(0);
    return true;
  }

  /** Puts `records` in the place of the group that holds `key`, splitting as needed. */
  private rewrite(key: string, records: Uint8Array[], cutAt?: number): void {
    const { tree } = this;
    this.placeEpoch = NONE;
    tree.locate(key);
    const [{ keys, pointers }, slot] = [tree.records[0], tree.slots[0]];
    const parts = divide(records, this.data.entry.intervalSize, cutAt);
    const group = parts.flatMap((part, index) => {
      const next = parts[index + 1]?.[0];
      return this.entriesFor(part, next ? separator(this.keyOf(part[part.length - 1]), this.keyOf(next)) : keys[slot]);
    });
    group[0].pointer = pointers[slot];
    const newAreas = replaceGroup(tree, group);
    if (parts.length > 1 || newAreas > 0) this.countSplits(newAreas);
  }

  private countSplits(newAreas: number): void {
    this.data.state.intervalSplits++;
    this.data.state.areaSplits += newAreas;
  }

  replace(key: string, record: Uint8Array): boolean {
    if (!this.find(key)) return false;
    const stored = this.toStored(record);
    if (this.page.fits(this.slot, stored.length, 1, 0)) {
      this.page.replace(this.slot, stored);
      this.data.pool.markDirty(this.page);
    } else this.rewrite(key, this.storedRecords().with(this.slot, stored as Buffer));
    this.data.state.updated++;
    return true;
  }

  remove(key: string): boolean {
    if (!this.find(key)) return false;
    this.placeEpoch = NONE;
    if (this.page.count > 1) {
      this.page.remove(this.slot);
      this.data.pool.markDirty(this.page);
    } else {
      this.tree.locate(key);
      removeGroup(this.tree);
    }
    this.data.state.records--;
    this.data.state.deleted++;
    return true;
  }

  /** The first control interval of every group, in key order. */
  groupIntervals(): number[] {
    this.placeEpoch = NONE;
    if (this.tree.isEmpty) return [];
    const numbers: number[] = [];
    this.tree.locate('');
    do numbers.push(this.tree.interval());
    while (this.tree.step(1));
    return numbers;
  }
}
