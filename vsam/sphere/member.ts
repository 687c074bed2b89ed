import { type ClusterEntry, componentsOf, isVariableNumbered } from '../catalog/entries.js';
import { SLOT_KEY_BYTES } from '../catalog/sizing.js';
import { ControlInterval } from '../pages/control-interval.js';
import { IndexRecord } from '../pages/index-record.js';
import { SlotInterval } from '../pages/slot-interval.js';
import { ALTERNATE_HEADER_BYTES } from '../stores/alternate-record.js';
import { EntryStore } from '../stores/entry-store.js';
import { KeyIndex } from '../stores/key-index.js';
import { KeyedStore } from '../stores/keyed-store.js';
import type { RecordStore } from '../stores/record-store.js';
import { SlotStore } from '../stores/slot-store.js';
import { VariableSlotStore } from '../stores/variable-slot-store.js';
import { type BufferRequest, bufferCounts } from './buffers.js';
import { Component, type Surroundings } from './component.js';

/** A cluster or alternate index of an open sphere. */
export class Member {
  retrieved = 0;

  constructor(
    readonly entry: ClusterEntry,
    readonly components: Component[],
    readonly store: RecordStore,
    /** The store that has the index, if there is one. */
    readonly keyed?: KeyedStore,
  ) {}

  get data(): Component {
    return this.components[0];
  }

  /** Never loaded. A cluster whose records were all erased is not empty. */
  get isEmpty(): boolean {
    return this.data.state.highUsed === 0;
  }

  reset(): void {
    for (const component of this.components) component.reset();
  }

  /** Writes this open's counts, and perhaps its state, into a copy of the entry. Returns whether it had any. */
  report(entry: ClusterEntry, withStates: boolean): boolean {
    for (const [index, part] of componentsOf(entry).entries()) {
      if (withStates) part.state = { ...this.components[index].state };
      part.usage.excps += this.components[index].area.excps;
    }
    entry.data.usage.retrieved += this.retrieved;
    return withStates || this.retrieved > 0 || this.components.some(({ area }) => area.excps > 0);
  }

  clearUsage(): void {
    this.retrieved = 0;
    for (const { area } of this.components) area.excps = 0;
  }
}

/** `position` is that of its data among the sphere's components. */
export function openMember(
  sphere: Surroundings,
  entry: ClusterEntry,
  position: number,
  request: BufferRequest,
): Member {
  const buffers = bufferCounts(entry, request);
  if (entry.organization === 'numbered' && !entry.index) {
    const slots = new Component(sphere, entry.data, position, buffers.data, (bytes) =>
      SlotInterval.decode(bytes, entry.maximumLength),
    );
    return new Member(entry, [slots], new SlotStore(slots, entry.maximumLength));
  }
  const data = new Component(sphere, entry.data, position, buffers.data, ControlInterval.decode);
  if (!entry.index) return new Member(entry, [data], new EntryStore(data));

  const isNumbered = isVariableNumbered(entry);
  const keyLength = isNumbered ? SLOT_KEY_BYTES : entry.keyLength;
  const keyOffset = entry.relate ? ALTERNATE_HEADER_BYTES : entry.keyOffset;
  const shape = { intervalSize: entry.index.intervalSize, keyLength, intervalsPerArea: entry.data.intervalsPerArea };
  const index = new Component(sphere, entry.index, position + 1, buffers.index, (bytes) =>
    IndexRecord.decode(bytes, shape),
  );
  const keyed = new KeyedStore(new KeyIndex(index, data, shape), { ...entry, keyLength, keyOffset });
  return new Member(entry, [data, index], isNumbered ? new VariableSlotStore(keyed) : keyed, keyed);
}
