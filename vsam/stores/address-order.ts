import { VsamError } from '../errors.js';
import { type ControlInterval, SEGMENT } from '../pages/control-interval.js';
import type { Component } from '../sphere/component.js';
import type { KeyedStore } from './keyed-store.js';
import type { Direction, RecordView } from './record-store.js';

/** Records in the order of their RBAs. */
export abstract class AddressOrder implements RecordView<number> {
  current = 0;

  constructor(protected readonly data: Component<ControlInterval>) {}

  /** The control interval with this number, if records begin in it. */
  protected abstract startingInterval(number: number, scanning?: Direction): ControlInterval | undefined;

  protected abstract recordAt(page: ControlInterval, slot: number): Buffer;

  protected place(rba: number): [ControlInterval, number] | undefined {
    const { intervalSize } = this.data.entry;
    const number = Math.floor(rba / intervalSize);
    if (number >= this.data.state.highUsed) return undefined;
    const page = this.startingInterval(number);
    const slot = page?.slotFrom(rba % intervalSize) ?? 0;
    if (!page || slot === page.count || page.start(slot) !== rba % intervalSize) {
      throw new VsamError('notARecordAddress', `no record of ${this.data.entry.name} begins at RBA ${rba}`);
    }
    this.current = rba;
    return [page, slot];
  }

  read(rba: number): Buffer | undefined {
    const place = this.place(rba);
    return place && this.recordAt(...place);
  }

  seek(rba: number | undefined, direction: Direction, inclusive: boolean): Buffer | undefined {
    const { intervalSize } = this.data.entry;
    const { highUsed } = this.data.state;
    const end = highUsed * intervalSize;
    const asked = rba === undefined ? (direction > 0 ? 0 : end) : rba + (inclusive ? 0 : direction);
    const from = direction > 0 ? asked : Math.min(asked, end - 1);
    for (let number = Math.floor(from / intervalSize); number >= 0 && number < highUsed; number += direction) {
      const page = this.startingInterval(number, direction);
      if (!page) continue;
      const offset = from - number * intervalSize;
      const slot = direction > 0 ? page.slotFrom(offset) : page.slotFrom(offset + 1) - 1;
      if (slot >= 0 && slot < page.count) {
        this.current = number * intervalSize + page.start(slot);
        return this.recordAt(page, slot);
      }
      this.data.leave(page);
    }
    return undefined;
  }
}

/** Addressed access to a KSDS. Its free control intervals may hold old records, so the index says which count. */
export class KeyedByAddress extends AddressOrder {
  private live = new Set<number>();
  private liveAsOf = '';

  constructor(private readonly keyed: KeyedStore) {
    super(keyed.tree.data);
  }

  protected startingInterval(number: number): ControlInterval | undefined {
    const { records, deleted, updated, resets } = this.data.state;
    const asOf = `${records} ${deleted} ${updated} ${resets}`;
    if (asOf !== this.liveAsOf) [this.live, this.liveAsOf] = [new Set(this.keyed.groupIntervals()), asOf];
    return this.live.has(number) ? this.data.page(number) : undefined;
  }

  protected recordAt(page: ControlInterval, slot: number): Buffer {
    const record = this.keyed.read(this.keyed.keyOf(page.bytes, page.start(slot)));
    if (!record) throw this.data.damaged(page.number, 'the index does not lead to its keys');
    return record;
  }
}

export const startsRecord = (page: ControlInterval): boolean =>
  page.segment === SEGMENT.none || page.segment === SEGMENT.first;
