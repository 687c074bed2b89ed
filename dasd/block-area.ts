// Extents whose tracks hold equal blocks, read and written by number: the ground that VSAM stands on.
//
//   track image:  | header | count block | count block | ... | FF x 8 | padding | CRC-32 of each block |
//
// The checksums lie after the end-of-track mark, where they take none of the device's capacity.

import { crc32 } from 'node:zlib';
import { OperatingError } from '../host/errors.js';
import type { Disks } from './disks.js';
import { type Extent, totalTracks } from './extent.js';
import { type DeviceType, recordsPerTrack } from './geometry.js';
import type { TrackRecord } from './track.js';
import { COUNT_BYTES, FIRST_RECORD_OFFSET, TrackBuilder, writeCount } from './track.js';
import type { Volume } from './volume.js';

const CHECKSUM_BYTES = 4;

let scratch = Buffer.alloc(0);

function scratchOf(length: number): Buffer {
  if (scratch.length < length) scratch = Buffer.allocUnsafeSlow(length);
  return scratch.subarray(0, length);
}

export function withChecksums(image: Buffer, records: TrackRecord[]): Buffer {
  for (const [slot, { data }] of records.entries())
    image.writeUInt32BE(crc32(data), image.length - CHECKSUM_BYTES * (records.length - slot));
  return image;
}

export class BlockArea {
  readonly blocksPerTrack: number;
  private readonly stride: number;
  private readonly checksumsOffset: number;
  protected readonly unsynced = new Set<Volume>();

  constructor(
    private readonly disks: Disks,
    private readonly type: DeviceType,
    readonly blockSize: number,
    public extents: Extent[],
  ) {
    this.blocksPerTrack = recordsPerTrack(type, blockSize);
    this.stride = COUNT_BYTES + blockSize;
    this.checksumsOffset = type.trackImageBytes - CHECKSUM_BYTES * this.blocksPerTrack;
  }

  get tracks(): number {
    return totalTracks(this.extents);
  }

  /** The place of one of the area's tracks, and how many lie in a row from there. */
  protected locate(areaTrack: number): { volume: Volume; track: number; tracksInRow: number } {
    let skipped = areaTrack;
    for (const { volser, start, tracks } of this.extents) {
      if (skipped < tracks)
        return { volume: this.disks.volume(volser), track: start + skipped, tracksInRow: tracks - skipped };
      skipped -= tracks;
    }
    throw new OperatingError(`track ${areaTrack} lies beyond the ${this.tracks} that are allocated`);
  }

  /** Where a block lies, for a message. */
  describe(block: number): string {
    const { volume, track } = this.locate(Math.floor(block / this.blocksPerTrack));
    return `volume ${volume.volser}, track ${track}, record ${(block % this.blocksPerTrack) + 1}`;
  }

  /** Fills `into` from block `first` on. Returns the numbers of the blocks that fail their checksums. */
  read(first: number, into: Buffer[]): number[] {
    const { blocksPerTrack, blockSize, stride } = this;
    const { trackImageBytes } = this.type;
    const damaged: number[] = [];
    for (let done = 0; done < into.length; ) {
      const slot = (first + done) % blocksPerTrack;
      const { volume, track, tracksInRow } = this.locate(Math.floor((first + done) / blocksPerTrack));
      const count = Math.min(into.length - done, tracksInRow * blocksPerTrack - slot);
      const position = volume.position(track);
      if (count === 1) {
        const checksum = scratchOf(CHECKSUM_BYTES);
        volume.file.read(into[done], position + FIRST_RECORD_OFFSET + slot * stride + COUNT_BYTES);
        volume.file.read(checksum, position + this.checksumsOffset + slot * CHECKSUM_BYTES);
        if (crc32(into[done]) !== checksum.readUInt32BE(0)) damaged.push(first + done);
      } else {
        const images = scratchOf(Math.ceil((slot + count) / blocksPerTrack) * trackImageBytes);
        volume.file.read(images, position);
        for (let index = 0; index < count; index++) {
          const image = Math.floor((slot + index) / blocksPerTrack) * trackImageBytes;
          const place = (slot + index) % blocksPerTrack;
          const start = image + FIRST_RECORD_OFFSET + place * stride + COUNT_BYTES;
          images.copy(into[done + index], 0, start, start + blockSize);
          const expected = images.readUInt32BE(image + this.checksumsOffset + place * CHECKSUM_BYTES);
          if (crc32(into[done + index]) !== expected) damaged.push(first + done + index);
        }
      }
      done += count;
    }
    return damaged;
  }

  /** Rewrites blocks on tracks that are formatted, and touches no byte of any other block. */
  write(first: number, blocks: Buffer[]): void {
    const { blocksPerTrack, stride } = this;
    for (let done = 0; done < blocks.length; ) {
      const slot = (first + done) % blocksPerTrack;
      const count = Math.min(blocks.length - done, blocksPerTrack - slot);
      const { volume, track } = this.locate(Math.floor((first + done) / blocksPerTrack));
      const bytes = scratchOf(count * (stride + CHECKSUM_BYTES));
      for (let index = 0; index < count; index++) {
        writeCount(bytes, index * stride, this.type, track, slot + index + 1, this.blockSize);
        bytes.set(blocks[done + index], index * stride + COUNT_BYTES);
        bytes.writeUInt32BE(crc32(blocks[done + index]), count * stride + index * CHECKSUM_BYTES);
      }
      const position = volume.position(track);
      this.unsynced.add(volume);
      volume.file.write(bytes.subarray(0, count * stride), position + FIRST_RECORD_OFFSET + slot * stride);
      volume.file.write(bytes.subarray(count * stride), position + this.checksumsOffset + slot * CHECKSUM_BYTES);
      done += count;
    }
  }

  /** Writes whole tracks that lie in one extent. `blocks` starts with their first block; a gap in it is zeros. */
  format(firstTrack: number, tracks: number, blocks: (Buffer | undefined)[]): void {
    const { blocksPerTrack } = this;
    const { trackImageBytes } = this.type;
    const { volume, track } = this.locate(firstTrack);
    const images = scratchOf(tracks * trackImageBytes);
    const zeros = Buffer.alloc(this.blockSize);
    const checksumOfZeros = crc32(zeros);
    for (let index = 0; index < tracks; index++) {
      const image = images.subarray(index * trackImageBytes, (index + 1) * trackImageBytes);
      const onTrack = Array.from({ length: blocksPerTrack }, (_, slot) => blocks[index * blocksPerTrack + slot]);
      const builder = new TrackBuilder(this.type, track + index, image);
      for (const block of onTrack) builder.add(block ?? zeros);
      builder.finish();
      for (const [slot, block] of onTrack.entries()) {
        image.writeUInt32BE(block ? crc32(block) : checksumOfZeros, this.checksumsOffset + slot * CHECKSUM_BYTES);
      }
    }
    this.unsynced.add(volume);
    volume.file.writeSoon(images, volume.position(track));
  }

  writeBehind(): void {
    for (const volume of this.unsynced) volume.file.writeBehind();
  }

  sync(): void {
    for (const { file, sums } of this.unsynced) for (const each of [file, sums]) each?.sync();
    this.unsynced.clear();
  }
}
