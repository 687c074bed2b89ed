// A control interval of records.
//
//   | record | record | ... | free space | ... | RDF | RDF | CIDF |
//
//   RDF:   | flags | value (2) |      CIDF:  | data length (2) | free length (2) |
//
// A lone record has one RDF, with its length. A run of equal lengths has two: the length, then the count.
// So has a segment of a spanned record: its length, then an update number.
import { CIDF_BYTES, Malformed, Page, RDF_BYTES, rdfOffset, writeCidf, writeRdf } from './page.js';

export const ONE_RECORD_OVERHEAD = CIDF_BYTES + RDF_BYTES;
export const RUN_OVERHEAD = CIDF_BYTES + 2 * RDF_BYTES;

const PAIRED = 0x40;
const COUNT = 0x08;
const SEGMENT_BITS = 0x30;
export const SEGMENT = { none: 0, first: 0x10, middle: 0x30, last: 0x20 };

/** The bytes that records of these lengths take, with their control fields. */
export function spaceFor(lengths: number[]): number {
  let total = CIDF_BYTES;
  for (let index = 0; index < lengths.length; index++) {
    const isCounted = index > 1 && lengths[index] === lengths[index - 1] && lengths[index] === lengths[index - 2];
    total += lengths[index] + (isCounted ? 0 : RDF_BYTES);
  }
  return total;
}

export class ControlInterval extends Page {
  count = 0;
  used = 0;
  segment = SEGMENT.none;
  /** The length of every record, for as long as they are all alike. */
  private width = 0;
  /** Where each record ends, once they are not. */
  private ends: number[] | undefined = undefined;

  constructor(readonly bytes: Buffer) {
    super();
  }

  static decode(bytes: Buffer): ControlInterval {
    const interval = new ControlInterval(bytes);
    const used = bytes.readUInt16BE(bytes.length - CIDF_BYTES);
    const rdfCount = (bytes.length - CIDF_BYTES - used - bytes.readUInt16BE(bytes.length - 2)) / RDF_BYTES;
    if (!Number.isInteger(rdfCount) || rdfCount < 1) throw new Malformed('its CIDF is not valid');
    for (let index = 0; index < rdfCount; index++) {
      const flags = bytes[rdfOffset(bytes, index)];
      const length = bytes.readUInt16BE(rdfOffset(bytes, index) + 1);
      const paired = flags & PAIRED ? bytes.readUInt16BE(rdfOffset(bytes, ++index) + 1) : 1;
      interval.segment = flags & SEGMENT_BITS;
      const count = interval.segment ? 1 : paired;
      if (length === 0 || interval.used + length * count > used) throw new Malformed('an RDF is not valid');
      interval.noteRun(length, count);
    }
    if (interval.used !== used) throw new Malformed('its RDFs do not add up to its data');
    return interval;
  }

  private noteRun(length: number, count: number): void {
    if (this.count === 0) this.width = length;
    else {
      const ends = this.explicitEnds();
      for (let index = 1; index <= count; index++) ends.push(this.used + index * length);
    }
    this.count += count;
    this.used += length * count;
  }

  private explicitEnds(): number[] {
    this.ends ??= Array.from({ length: this.count }, (_, slot) => (slot + 1) * this.width);
    return this.ends;
  }

  start(slot: number): number {
    if (this.ends === undefined) return slot * this.width;
    return slot === 0 ? 0 : this.ends[slot - 1];
  }

  /** The first slot that starts at or after `offset`. */
  slotFrom(offset: number): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.start(middle) < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A view, valid until the page changes or leaves the pool. */
  record(slot: number): Buffer {
    return this.bytes.subarray(this.start(slot), this.start(slot + 1));
  }

  records(): Buffer[] {
    return Array.from({ length: this.count }, (_, slot) => this.record(slot));
  }

  private lengths(): number[] {
    const lengths: number[] = [];
    for (let slot = 0; slot < this.count; slot++) lengths.push(this.start(slot + 1) - this.start(slot));
    return lengths;
  }

  /** Whether a record fits at `slot`, in place of `removed` others, with `reserve` bytes left free. */
  fits(slot: number, length: number, removed: number, reserve: number): boolean {
    if (this.segment !== SEGMENT.none) return false;
    const room = this.bytes.length - reserve;
    const used = this.used + length - (this.start(slot + removed) - this.start(slot));
    const count = this.count + 1 - removed;
    if (used + CIDF_BYTES + count * RDF_BYTES <= room) return true;
    if (this.ends === undefined && length === this.width) return count > 1 && used + RUN_OVERHEAD <= room;
    return spaceFor(this.lengths().toSpliced(slot, removed, length)) <= room;
  }

  insert(slot: number, record: Uint8Array): void {
    const start = this.start(slot);
    if (this.count === 0) [this.width, this.ends] = [record.length, undefined];
    if (this.ends !== undefined || record.length !== this.width) {
      const ends = this.explicitEnds();
      ends.splice(slot, 0, start);
      for (let index = slot; index < ends.length; index++) ends[index] += record.length;
    }
    if (start < this.used) this.bytes.copyWithin(start + record.length, start, this.used);
    this.bytes.set(record, start);
    this.used += record.length;
    this.count++;
  }

  /** The rest always fits: where two runs join, the RDFs that they gain are those that the record gave up. */
  remove(slot: number): void {
    const [start, end] = [this.start(slot), this.start(slot + 1)];
    this.bytes.copyWithin(start, end, this.used);
    if (this.ends) {
      this.ends.splice(slot, 1);
      for (let index = slot; index < this.ends.length; index++) this.ends[index] -= end - start;
    }
    this.used -= end - start;
    this.count--;
  }

  replace(slot: number, record: Uint8Array): void {
    if (record.length === this.start(slot + 1) - this.start(slot)) this.bytes.set(record, this.start(slot));
    else {
      this.remove(slot);
      this.insert(slot, record);
    }
  }

  image(): Buffer {
    const { bytes, segment, count } = this;
    bytes.fill(0, this.used);
    let rdfs = 0;
    for (let slot = 0, run = 0; slot < count; slot += run) {
      const length = this.start(slot + 1) - this.start(slot);
      run = this.ends ? 1 : count;
      while (slot + run < count && this.start(slot + run + 1) - this.start(slot + run) === length) run++;
      const isPaired = run > 1 || segment !== SEGMENT.none;
      writeRdf(bytes, rdfs++, (isPaired ? PAIRED : 0) | segment, length);
      if (isPaired) writeRdf(bytes, rdfs++, COUNT | segment, run);
    }
    writeCidf(bytes, this.used, rdfs);
    return bytes;
  }

  spareBuffer(): Buffer {
    return this.bytes;
  }
}

/** The control intervals for records that fit in one, or for a single record that may need several. */
export function intervalsFor(records: Uint8Array[], size: number, newBuffer: () => Buffer): ControlInterval[] {
  const [first] = records;
  if (first.length + ONE_RECORD_OVERHEAD <= size) {
    const interval = new ControlInterval(newBuffer());
    for (const record of records) interval.insert(interval.count, record);
    return [interval];
  }
  const room = size - RUN_OVERHEAD;
  const count = Math.ceil(first.length / room);
  return Array.from({ length: count }, (_, index) => {
    const interval = new ControlInterval(newBuffer());
    interval.insert(0, first.subarray(index * room, (index + 1) * room));
    interval.segment = index === 0 ? SEGMENT.first : index === count - 1 ? SEGMENT.last : SEGMENT.middle;
    return interval;
  });
}
