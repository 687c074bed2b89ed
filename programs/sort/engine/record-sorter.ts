import type { Home } from '../../../host/home.js';
import type { StorageFile } from '../../../host/storage.js';
import type { RecordVisitor } from '../../../records/blocking.js';
import { commonLength, Memory } from './bytes.js';
import { Merger, type RunBuffer } from './merge.js';
import { RadixSorter } from './radix.js';
import { LENGTH_BYTES, type SlotLayout, slotSize } from './slots.js';

/** With Node itself and the merge's buffers, a sort then stays within 512 MB. */
const DEFAULT_MEMORY_MB = 340;
const INDEX_BYTES_A_RECORD = 16;
const FIRST_ARENA_BYTES = 1 << 18;
const CHUNK_BYTES = 1 << 18;
const LARGEST_ARENA_BYTES = 1800 << 20;
/** Records are touched this far ahead of their copying, so that the waits for memory overlap. */
const PREFETCH_RECORDS = 32;

/** A key as bytes whose order is the sort's. */
export interface SortKey {
  length: number;
  /** Where the key lies in the record, if its bytes need no change. */
  rawOffset?: number;
  write(record: Buffer, start: number, end: number, into: Buffer, at: number): void;
}

export interface RecordShape {
  isVariable: boolean;
  /** Of the longest. */
  length: number;
}

interface Run {
  start: number;
  end: number;
}

export function sortMemoryBytes(home: Home): number {
  return Math.min(LARGEST_ARENA_BYTES, Math.floor((home.settings().sortMemoryMb ?? DEFAULT_MEMORY_MB) * 2 ** 20));
}

function layoutFor(key: SortKey, { isVariable, length }: RecordShape): SlotLayout {
  const rawOffset = isVariable ? undefined : key.rawOffset;
  const prefix = rawOffset === undefined ? key.length : 0;
  const largestSize = prefix + length + (isVariable ? LENGTH_BYTES : 0);
  return {
    prefix,
    keyStart: rawOffset ?? 0,
    keyEnd: (rawOffset ?? 0) + key.length,
    fixedSize: isVariable ? 0 : largestSize,
    largestSize,
  };
}

/** A stable sort of any number of records in bounded memory. What does not fit goes to a work file, in sorted runs. */
export class RecordSorter {
  /** Over the work file, not counting the one that gives the output. */
  mergePasses = 0;
  private readonly layout: SlotLayout;
  private readonly budget: number;
  private readonly chunkBytes: number;
  private readonly fanIn: number;
  /** The slots, up to `arenaBytes`; then a chunk for output, and one for each run of a merge. */
  private arena = new Memory(0);
  private arenaBytes = 0;
  private offsets = new Uint32Array(0);
  private radix?: RadixSorter;
  private used = 0;
  private count = 0;
  /** How many of the arena's sorted records have been taken. */
  private taken = 0;
  private workFile?: StorageFile;
  private runs: Run[] = [];
  /** A key of the first run, and how far every key so far agrees with it. */
  private firstKey?: Memory;
  private sharedLength: number;
  protected prefetched = 0;

  constructor(
    private readonly home: Home,
    private readonly key: SortKey,
    private readonly shape: RecordShape,
    memoryBytes: number,
  ) {
    this.layout = layoutFor(key, shape);
    this.budget = Math.max(memoryBytes, 2 * (this.layout.largestSize + INDEX_BYTES_A_RECORD));
    this.chunkBytes = Math.max(2 * this.layout.largestSize, Math.min(CHUNK_BYTES, memoryBytes >> 6));
    this.fanIn = Math.max(2, Math.floor(this.budget / 16 / this.chunkBytes));
    this.sharedLength = key.length;
  }

  /** Makes room for one slot at least, and returns for how many of this size there is room. */
  private roomFor(size: number): number {
    if (this.used + size + (this.count + 1) * INDEX_BYTES_A_RECORD > this.budget) this.spill();
    if (this.used + size > this.arenaBytes || this.count === this.offsets.length) this.grow(size);
    const inBudget = (this.budget - this.used - this.count * INDEX_BYTES_A_RECORD) / (size + INDEX_BYTES_A_RECORD);
    return Math.floor(Math.min(inBudget, (this.arenaBytes - this.used) / size, this.offsets.length - this.count));
  }

  /** A small sort stays small. A large one gets all its memory at once, whose pages cost nothing until they are used. */
  private grow(size: number): void {
    const wanted = Math.max(FIRST_ARENA_BYTES, 8 * (this.used + size));
    const arenaBytes = Math.min(
      this.budget,
      wanted > 64 * FIRST_ARENA_BYTES ? this.budget : Math.max(wanted, this.arenaBytes),
    );
    const maySpill = arenaBytes * (1 + INDEX_BYTES_A_RECORD) >= this.budget / 2;
    const arena = new Memory(arenaBytes + this.chunkBytes * (maySpill ? this.fanIn + 2 : 1));
    const smallest = this.layout.fixedSize || this.layout.prefix + LENGTH_BYTES;
    const offsets = new Uint32Array(
      Math.ceil(Math.min(arenaBytes / smallest, this.budget / (smallest + INDEX_BYTES_A_RECORD))) + 1,
    );
    this.arena.bytes.copy(arena.bytes, 0, 0, this.used);
    offsets.set(this.offsets.subarray(0, this.count));
    [this.arena, this.arenaBytes, this.offsets, this.radix] = [arena, arenaBytes, offsets, undefined];
  }

  readonly add: RecordVisitor = (record, start, end) => {
    const { prefix, fixedSize } = this.layout;
    const size = fixedSize || prefix + LENGTH_BYTES + end - start;
    const isTight =
      this.used + size > this.arenaBytes || this.used + size + (this.count + 1) * INDEX_BYTES_A_RECORD > this.budget;
    if (isTight || this.count === this.offsets.length) this.roomFor(size);
    const { used } = this;
    const { bytes, view } = this.arena;
    if (prefix > 0) this.key.write(record, start, end, bytes, used);
    if (!fixedSize) view.setUint32(used + prefix, end - start);
    bytes.set(new Uint8Array(record.buffer, record.byteOffset + start, end - start), used + size - (end - start));
    this.offsets[this.count++] = used;
    this.used += size;
  };

  /** Fixed-length records, back to back. */
  addRun(records: Buffer): void {
    const { length } = this.shape;
    const { prefix, fixedSize } = this.layout;
    for (let start = 0; start < records.length; ) {
      const count = Math.min(this.roomFor(fixedSize), (records.length - start) / length);
      const { arena, offsets, used } = this;
      // The records go to the far end of their slots' place, and each moves down behind its key.
      const parked = used + count * prefix;
      records.copy(arena.bytes, parked, start, start + count * length);
      for (let index = 0; index < count; index++) offsets[this.count + index] = used + index * fixedSize;
      for (let index = 0; prefix > 0 && index < count; index++) {
        const slot = used + index * fixedSize;
        arena.bytes.copyWithin(slot + prefix, parked + index * length, parked + (index + 1) * length);
        this.key.write(records, start + index * length, start + (index + 1) * length, arena.bytes, slot);
      }
      this.count += count;
      this.used += count * fixedSize;
      start += count * length;
    }
  }

  private sortArena(): void {
    const { arena, offsets, count, layout } = this;
    this.radix ??= new RadixSorter(offsets.length);
    this.radix.sort(arena.view, offsets, count, layout.keyStart, layout.keyEnd);
    this.taken = 0;
    if (count === 0) return;
    if (!this.firstKey) {
      this.firstKey = new Memory(this.key.length);
      arena.bytes.copy(this.firstKey.bytes, 0, offsets[0] + layout.keyStart, offsets[0] + layout.keyEnd);
    }
    for (const offset of [offsets[0], offsets[count - 1]]) {
      this.sharedLength = commonLength(this.firstKey.view, 0, arena.view, offset + layout.keyStart, this.sharedLength);
    }
  }

  /** Copies the arena's next slots, each without its first `skip` bytes. Returns where they end. */
  private gather(at: number, end: number, skip: number): number {
    const { arena, offsets, count, layout } = this;
    const { bytes, view } = arena;
    const reach = Math.min(layout.largestSize - 1, 127);
    let used = at;
    let index = this.taken;
    for (let touched = index; index < count; index++) {
      if (index === touched) {
        let sum = 0;
        for (const limit = Math.min(count, index + PREFETCH_RECORDS); touched < limit; touched++) {
          const offset = offsets[touched];
          sum += bytes[offset] + (layout.fixedSize ? bytes[offset + (reach >> 1)] + bytes[offset + reach] : 0);
        }
        this.prefetched = sum;
      }
      const length = slotSize(layout, view, offsets[index]) - skip;
      if (used + length > end) break;
      bytes.copyWithin(used, offsets[index] + skip, offsets[index] + skip + length);
      used += length;
    }
    this.taken = index;
    return used;
  }

  /** The output chunk, each time that `fill` has filled it. */
  private *filled(fill: (at: number, limit: number) => number): Generator<Buffer> {
    const { arena, arenaBytes: start, chunkBytes } = this;
    for (let end = fill(start, start + chunkBytes); end > start; end = fill(start, start + chunkBytes))
      yield arena.bytes.subarray(start, end);
  }

  private writeRun(file: StorageFile, start: number, fill: (at: number, limit: number) => number): Run {
    let end = start;
    for (const chunk of this.filled(fill)) {
      file.writeSoon(chunk, end);
      end += chunk.length;
    }
    return { start, end };
  }

  private spill(): void {
    this.sortArena();
    this.workFile ??= this.home.scratchFile();
    this.runs.push(this.writeRun(this.workFile, this.runs.at(-1)?.end ?? 0, (at, limit) => this.gather(at, limit, 0)));
    this.used = this.count = 0;
  }

  private merger(runs: Run[], more: RunBuffer['read'][] = []): Merger {
    const { arena, arenaBytes, chunkBytes, layout } = this;
    const file = this.workFile as StorageFile;
    const readers = runs.map(({ start, end }): RunBuffer['read'] => {
      let position = start;
      return (at, limit) => {
        const length = Math.min(limit - at, end - position);
        position += file.read(arena.bytes.subarray(at, at + length), position);
        return at + length;
      };
    });
    const buffers = [...readers, ...more].map((read, index) => ({
      read,
      start: arenaBytes + (index + 1) * chunkBytes,
      limit: arenaBytes + (index + 2) * chunkBytes,
    }));
    return new Merger(arena, buffers, layout, layout.keyStart + this.sharedLength);
  }

  private mergePass(): void {
    const merged: Run[] = [];
    const file = this.home.scratchFile();
    try {
      for (let first = 0; first < this.runs.length; first += this.fanIn) {
        const merger = this.merger(this.runs.slice(first, first + this.fanIn));
        merged.push(this.writeRun(file, merged.at(-1)?.end ?? 0, (at, limit) => merger.fill(at, limit, 0)));
      }
    } finally {
      this.close();
      this.workFile = file;
    }
    this.runs = merged;
    this.mergePasses++;
  }

  /** The sorted records, many to a buffer that is valid until the next. Variable ones come behind their lengths. */
  *chunks(): Generator<Buffer> {
    const { prefix } = this.layout;
    this.sortArena();
    while (this.runs.length > this.fanIn) this.mergePass();
    // The last run is merged straight from memory.
    const merger =
      this.runs.length > 0 ? this.merger(this.runs, [(at, limit) => this.gather(at, limit, 0)]) : undefined;
    yield* this.filled((at, limit) => (merger ? merger.fill(at, limit, prefix) : this.gather(at, limit, prefix)));
  }

  visitChunk(chunk: Buffer, visit: RecordVisitor): void {
    const { isVariable, length } = this.shape;
    for (let start = 0, end = 0; start < chunk.length; start = end) {
      if (isVariable) start += LENGTH_BYTES;
      end = start + (isVariable ? chunk.readUInt32BE(start - LENGTH_BYTES) : length);
      visit(chunk, start, end);
    }
  }

  /** Copies, which the caller may keep. */
  *records(): Generator<Buffer> {
    for (const chunk of this.chunks()) {
      const copy = Buffer.from(chunk);
      const records: Buffer[] = [];
      this.visitChunk(copy, (_, start, end) => records.push(copy.subarray(start, end)));
      yield* records;
    }
  }

  close(): void {
    this.workFile?.close();
    this.workFile = undefined;
  }
}
