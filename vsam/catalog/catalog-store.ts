// A catalog's tracks: two halves, of which the one with the higher generation is current.
//
//   half:   | snapshot | change | change | ... | seal |         each a run of whole blocks
//   block:  | generation (6) | record number (4) | record length (4) | record CRC-32 (4) | part of the record |
//
// A seal is an empty record, written once its predecessor is durable. So a bad record with a good one after it is
// damage, and a bad record at the end is a write that never finished.

import { randomInt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { BlockArea } from '../../dasd/block-area.js';
import type { Disks } from '../../dasd/disks.js';
import type { Extent } from '../../dasd/extent.js';
import { blockAreaOn } from '../../dasd/fba-area.js';
import { OperatingError } from '../../host/errors.js';
import { CatalogError } from '../errors.js';

const BLOCK_BYTES = 2048;
const AT = { generation: 0, record: 6, length: 10, checksum: 14, part: 18 };
const PART_BYTES = BLOCK_BYTES - AT.part;
const FEWEST_CHANGE_BLOCKS = 64;
/** How many blocks in a row may be lost before we stop looking for a later record. */
const LOOK_AHEAD_BLOCKS = 8;

const blocksFor = (length: number): number => Math.max(1, Math.ceil(length / PART_BYTES));
const generationOf = (block?: Buffer): number => block?.readUIntBE(AT.generation, 6) ?? 0;

interface Tail {
  half: number;
  generation: number;
  block: number;
  record: number;
  snapshotBlocks: number;
}

export class CatalogStore {
  private readonly area: BlockArea;
  private readonly halfBlocks: number;
  private tail?: Tail;

  constructor(
    disks: Disks,
    private readonly name: string,
    readonly extent: Extent,
  ) {
    this.area = blockAreaOn(disks, disks.volume(extent.volser).type, BLOCK_BYTES, [extent]);
    this.halfBlocks = Math.floor(this.area.tracks / 2) * this.area.blocksPerTrack;
  }

  create(snapshot: string): void {
    this.area.format(this.halfBlocks / this.area.blocksPerTrack, 1, []);
    // A random start, so that the blocks of a catalog that lay here before are never taken for ours.
    this.begin(0, randomInt(1, 2 ** 47), snapshot);
  }

  /** The records that were added since the last call. If `isWhole`, the first is a snapshot. */
  readNew(): { records: string[]; isWhole: boolean } {
    const known = this.tail;
    this.tail = undefined;
    const candidates = [0, 1]
      .flatMap((half) => [0, 1].map((block) => ({ half, generation: generationOf(this.block(half, block)) })))
      .filter(({ generation }) => generation > 0)
      .sort((a, b) => b.generation - a.generation);
    for (const { half, generation } of candidates) {
      const isKnown = known?.generation === generation;
      const tail = isKnown ? known : { half, generation, block: 0, record: 0, snapshotBlocks: 0 };
      const records = this.readOn(tail);
      if (tail.record === 0) continue;
      this.tail = tail;
      return { records, isWhole: !isKnown };
    }
    throw this.damaged(0);
  }

  private readOn(tail: Tail): string[] {
    const records: string[] = [];
    for (let record = this.recordAt(tail); record; record = this.recordAt(tail)) {
      if (record.length === 0) return records;
      records.push(record.toString());
      this.advance(tail, record.length);
    }
    for (let block = tail.block, lost = 0; lost < LOOK_AHEAD_BLOCKS; block++) {
      const bytes = this.block(tail.half, block);
      if (!bytes || generationOf(bytes) !== tail.generation) lost++;
      else if (bytes.readUInt32BE(AT.record) > tail.record)
        throw this.damaged(tail.half * this.halfBlocks + tail.block);
    }
    return records;
  }

  private advance(tail: Tail, length: number): void {
    tail.block += blocksFor(length);
    if (tail.record++ === 0) tail.snapshotBlocks = tail.block;
  }

  private recordAt({ half, generation, block, record }: Tail): Buffer | undefined {
    const first = this.block(half, block);
    if (!first || generationOf(first) !== generation || first.readUInt32BE(AT.record) !== record) return undefined;
    const length = first.readUInt32BE(AT.length);
    const rest = Array.from({ length: blocksFor(length) - 1 }, () => Buffer.allocUnsafe(BLOCK_BYTES));
    this.area.read(half * this.halfBlocks + block + 1, rest);
    const parts = [first, ...rest].map((each) => each.subarray(AT.part));
    const bytes = Buffer.concat(parts, length);
    return crc32(bytes) === first.readUInt32BE(AT.checksum) ? bytes : undefined;
  }

  private block(half: number, number: number): Buffer | undefined {
    const bytes = Buffer.allocUnsafe(BLOCK_BYTES);
    const isGood = number < this.halfBlocks && this.area.read(half * this.halfBlocks + number, [bytes]).length === 0;
    return isGood ? bytes : undefined;
  }

  private damaged(block: number): OperatingError {
    return new OperatingError(`catalog ${this.name} is damaged at ${this.area.describe(block)}: restore a backup`);
  }

  /** Stores a change durably, or a new snapshot that includes it once the changes outweigh the old one. */
  append(change: string, snapshot: () => string): void {
    const { tail } = this;
    if (!tail) throw new Error('a catalog is read before it is changed');
    const bytes = Buffer.from(change);
    const end = tail.block + blocksFor(bytes.length);
    const limit = Math.min(this.halfBlocks - 1, 2 * tail.snapshotBlocks + FEWEST_CHANGE_BLOCKS);
    if (end > limit) this.begin(1 - tail.half, tail.generation + 1, snapshot());
    else this.store(tail, bytes);
  }

  private begin(half: number, generation: number, snapshot: string): void {
    const bytes = Buffer.from(snapshot);
    if (blocksFor(bytes.length) >= this.halfBlocks) {
      throw new CatalogError('catalogFull', `catalog ${this.name} is full: delete entries, or define another catalog`);
    }
    this.store({ half, generation, block: 0, record: 0, snapshotBlocks: 0 }, bytes);
  }

  private store(tail: Tail, record: Buffer): void {
    this.tail = undefined;
    this.write(tail, record);
    this.area.sync();
    this.advance(tail, record.length);
    this.tail = tail;
    try {
      this.write(tail, Buffer.alloc(0));
    } catch {
      // The change is stored. A seal only helps to tell damage later.
    }
  }

  private write(tail: Tail, record: Buffer): void {
    const header = Buffer.alloc(AT.part);
    header.writeUIntBE(tail.generation, AT.generation, 6);
    header.writeUInt32BE(tail.record, AT.record);
    header.writeUInt32BE(record.length, AT.length);
    header.writeUInt32BE(crc32(record), AT.checksum);
    const blocks = Array.from({ length: blocksFor(record.length) }, (_, part) =>
      Buffer.concat([header, record.subarray(part * PART_BYTES, (part + 1) * PART_BYTES)], BLOCK_BYTES),
    );
    // A track is formatted when its first block is written.
    const { blocksPerTrack } = this.area;
    const first = tail.half * this.halfBlocks + tail.block;
    const track = Math.ceil(first / blocksPerTrack);
    this.area.write(first, blocks.splice(0, track * blocksPerTrack - first));
    if (blocks.length > 0) this.area.format(track, Math.ceil(blocks.length / blocksPerTrack), blocks);
  }
}
