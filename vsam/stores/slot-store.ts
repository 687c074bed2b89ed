import { VsamError } from '../errors.js';
import { SlotInterval, slotsPerInterval } from '../pages/slot-interval.js';
import type { Component } from '../sphere/component.js';
import type { Direction, RecordStore } from './record-store.js';

/** An RRDS of fixed-length records. Slots are numbered from 1. */
export class SlotStore implements RecordStore<number> {
  current = 0;
  private readonly perInterval: number;

  constructor(
    private readonly data: Component<SlotInterval>,
    private readonly slotLength: number,
  ) {
    this.perInterval = slotsPerInterval(data.entry.intervalSize, slotLength);
  }

  private get lastSlot(): number {
    return this.data.state.highUsed * this.perInterval;
  }

  private intervalOf(slot: number): number {
    return Math.floor((slot - 1) / this.perInterval);
  }

  /** The page and the place within it, if the slot holds a record. */
  private occupied(slot: number): [SlotInterval, number] | undefined {
    if (slot > this.lastSlot) return undefined;
    const page = this.data.page(this.intervalOf(slot));
    const index = (slot - 1) % this.perInterval;
    if (!page.has(index)) return undefined;
    this.current = slot;
    return [page, index];
  }

  read(slot: number): Buffer | undefined {
    const place = this.occupied(slot);
    return place && Buffer.from(place[0].record(place[1]));
  }

  seek(from: number | undefined, direction: Direction, inclusive: boolean): Buffer | undefined {
    const { lastSlot, data } = this;
    const asked = from === undefined ? (direction > 0 ? 1 : lastSlot) : from + (inclusive ? 0 : direction);
    for (
      let slot = direction > 0 ? asked : Math.min(asked, lastSlot);
      slot >= 1 && slot <= lastSlot;
      slot += direction
    ) {
      const behind = data.pool.get(this.intervalOf(slot) - direction);
      if (behind) data.leave(behind);
      data.readOn(this.intervalOf(slot), direction);
      const record = this.read(slot);
      if (record) return record;
    }
    return undefined;
  }

  insert(record: Uint8Array, asked: number | undefined): void {
    const { data } = this;
    const slot = asked ?? (this.seek(undefined, -1, true) ? this.current + 1 : 1);
    if (this.occupied(slot))
      throw new VsamError('duplicateKey', `slot ${slot} of ${data.entry.name} is already in use`);
    if (slot > this.lastSlot) this.extendTo(this.intervalOf(slot));
    else if (asked !== undefined) data.state.inserted++;
    this.set(data.page(this.intervalOf(slot)), (slot - 1) % this.perInterval, record);
    this.current = slot;
    data.state.records++;
  }

  /** Every slot up to the end of the control area is written empty, since the tracks may hold anything. */
  private extendTo(number: number): void {
    const { data } = this;
    const { intervalsPerArea } = data.entry;
    const end = (data.area.areaOf(number) + 1) * intervalsPerArea;
    data.reserve(end);
    for (let next = data.state.highUsed; next < end; next++) {
      if (next > 0 && next % intervalsPerArea === 0) data.retire(next / intervalsPerArea - 1);
      data.create(SlotInterval.empty(data.pool.newBuffer(), this.slotLength), next);
    }
    data.state.highUsed = data.state.liveIntervals = end;
  }

  private set(page: SlotInterval, index: number, record: Uint8Array | undefined): void {
    page.set(index, record);
    this.data.pool.markDirty(page);
  }

  replace(slot: number, record: Uint8Array): boolean {
    const place = this.occupied(slot);
    if (!place) return false;
    this.set(...place, record);
    this.data.state.updated++;
    return true;
  }

  remove(slot: number): boolean {
    const place = this.occupied(slot);
    if (!place) return false;
    this.set(...place, undefined);
    this.data.state.records--;
    this.data.state.deleted++;
    return true;
  }
}
