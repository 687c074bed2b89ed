// BlockArea on FBA, where a "track" is one of the area's blocks. The checksum of each 512 bytes is in the volume's second file.

import { crc32 } from 'node:zlib';
import { BlockArea } from './block-area.js';
import type { Disks } from './disks.js';
import type { Extent } from './extent.js';
import { totalTracks } from './extent.js';
import type { DeviceType } from './geometry.js';
import { FBA_BLOCK_BYTES } from './geometry.js';
import type { Volume } from './volume.js';

const SUM_BYTES = 4;
const SUM_OF_ZEROS = crc32(Buffer.alloc(FBA_BLOCK_BYTES));

/** Zeros for zeros, so that both files stay sparse. */
function fbaSums(bytes: Buffer): Buffer {
  const sums = Buffer.allocUnsafe((bytes.length / FBA_BLOCK_BYTES) * SUM_BYTES);
  for (let index = 0; index * SUM_BYTES < sums.length; index++)
    sums.writeInt32BE(
      crc32(bytes.subarray(index * FBA_BLOCK_BYTES, (index + 1) * FBA_BLOCK_BYTES)) ^ SUM_OF_ZEROS,
      index * SUM_BYTES,
    );
  return sums;
}

export function writeFbaBlocks(volume: Volume, first: number, bytes: Buffer): void {
  volume.file.write(bytes, volume.position(first));
  volume.sums?.write(fbaSums(bytes), first * SUM_BYTES);
}

class FbaArea extends BlockArea {
  override readonly blocksPerTrack = 1;

  private get sectors(): number {
    return this.blockSize / FBA_BLOCK_BYTES;
  }

  override get tracks(): number {
    return Math.floor(totalTracks(this.extents) / this.sectors);
  }

  override describe(block: number): string {
    const { volume, track } = this.locate(block * this.sectors);
    return `volume ${volume.volser}, block ${track}`;
  }

  private *runs(
    first: number,
    count: number,
  ): Generator<{ volume: Volume; track: number; done: number; length: number }> {
    for (let done = 0; done < count; ) {
      const { volume, track, tracksInRow } = this.locate((first + done) * this.sectors);
      const length = Math.min(count - done, Math.floor(tracksInRow / this.sectors));
      yield { volume, track, done, length };
      done += length;
    }
  }

  override read(first: number, into: Buffer[]): number[] {
    const { blockSize } = this;
    const step = this.sectors * SUM_BYTES;
    const damaged: number[] = [];
    for (const { volume, track, done, length } of this.runs(first, into.length)) {
      const [bytes, stored] = [Buffer.allocUnsafe(length * blockSize), Buffer.allocUnsafe(length * step)];
      volume.file.read(bytes, volume.position(track));
      volume.sums?.read(stored, track * SUM_BYTES);
      const sums = fbaSums(bytes);
      for (let index = 0; index < length; index++) {
        bytes.copy(into[done + index], 0, index * blockSize, (index + 1) * blockSize);
        if (sums.compare(stored, index * step, (index + 1) * step, index * step, (index + 1) * step) !== 0)
          damaged.push(first + done + index);
      }
    }
    return damaged;
  }

  override write(first: number, blocks: Buffer[]): void {
    for (const { volume, track, done, length } of this.runs(first, blocks.length)) {
      this.unsynced.add(volume);
      writeFbaBlocks(volume, track, Buffer.concat(blocks.slice(done, done + length)));
    }
  }

  override format(first: number, count: number, blocks: (Buffer | undefined)[]): void {
    const zeros = Buffer.alloc(this.blockSize);
    this.write(
      first,
      Array.from({ length: count }, (_, index) => blocks[index] ?? zeros),
    );
  }
}

export const blockAreaOn = (disks: Disks, type: DeviceType, blockSize: number, extents: Extent[]): BlockArea =>
  new (type.isFba ? FbaArea : BlockArea)(disks, type, blockSize, extents);
