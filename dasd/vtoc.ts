// The volume label and the table of contents that it points to.
//
//   VOL1:      0 "VOL1" | 4 volser | 11 address of the VTOC (CC HH R)
//   format 4:  0 04 x 44 | 44 F4 | 45 address of the last format 1 | 50 free slots | 58 flags | 59 extent count
//              62 cylinders | 64 heads | 66 track length | 74 labels a track | 105 the VTOC's own extent
import { OperatingError } from '../host/errors.js';
import { gapsIn, type TrackRange } from './extent.js';
import {
  CHAIN_OFFSET,
  decodeLabel,
  encodeLabel,
  type FileLabel,
  FORMAT_1,
  FORMAT_OFFSET,
  KEY_BYTES,
  labelText,
  readExtent,
  SLOT_BYTES,
  writeExtent,
} from './file-label.js';
import { recordsPerTrack } from './geometry.js';
import type { VolumeWrite } from './journal.js';
import { readAddress, TrackBuilder, writeAddress } from './track.js';
import type { Volume } from './volume.js';

const KEYED = 4;
const VOL1_VTOC_ADDRESS = 11;
const FORMAT_4 = 0xf4;
const F4 = {
  lastFormat1: 45,
  freeSlots: 50,
  flags: 58,
  extentCount: 59,
  cylinders: 62,
  heads: 64,
  trackLength: 66,
  perTrack: 74,
  extent: 105,
};
const FORMAT_5_NOT_KEPT = 0x80;

interface Slot {
  track: number;
  record: number;
  position: number;
  bytes: Buffer;
}

function writeTrack(volume: Volume, track: number, records: Buffer[], keyLength: number): void {
  const image = Buffer.allocUnsafe(volume.type.trackImageBytes);
  const builder = new TrackBuilder(volume.type, track, image);
  for (const record of records) builder.add(record, keyLength);
  builder.finish();
  volume.file.write(image, volume.position(track));
}

/** Writes the volume label, and an empty VTOC on the last cylinder. */
export function initializeVolume(volume: Volume): void {
  const { type } = volume;
  const extent = { start: volume.tracks - type.heads, tracks: type.heads };
  const perTrack = recordsPerTrack(type, SLOT_BYTES - KEY_BYTES, KEY_BYTES);

  const vol1 = labelText.encode(`VOL1VOL1${volume.volser}`, KEYED + 80);
  writeAddress(vol1, KEYED + VOL1_VTOC_ADDRESS, type, extent.start);
  vol1[KEYED + VOL1_VTOC_ADDRESS + 4] = 1;
  const ipl = (name: string, length: number): Buffer => Buffer.concat([labelText.encode(name), Buffer.alloc(length)]);
  writeTrack(volume, 0, [ipl('IPL1', 24), ipl('IPL2', 144), vol1], KEYED);

  const format4 = Buffer.alloc(SLOT_BYTES).fill(4, 0, KEY_BYTES);
  format4[FORMAT_OFFSET] = FORMAT_4;
  writeAddress(format4, F4.lastFormat1, type, extent.start);
  format4[F4.lastFormat1 + 4] = 2;
  format4.writeUInt16BE(perTrack * extent.tracks - 2, F4.freeSlots);
  format4[F4.flags] = FORMAT_5_NOT_KEPT;
  format4[F4.extentCount] = 1;
  format4.writeUInt16BE(volume.tracks / type.heads, F4.cylinders);
  format4.writeUInt16BE(type.heads, F4.heads);
  format4.writeUInt16BE(type.trackLength, F4.trackLength);
  format4[F4.perTrack] = perTrack;
  writeExtent(format4, F4.extent, type, extent, 0);
  const format5 = Buffer.alloc(SLOT_BYTES).fill(5, 0, 4);
  format5[FORMAT_OFFSET] = 0xf5;

  const empty: Buffer[] = Array(perTrack).fill(Buffer.alloc(SLOT_BYTES));
  writeTrack(volume, extent.start, [format4, format5, ...empty.slice(2)], KEY_BYTES);
  for (let head = 1; head < extent.tracks; head++) writeTrack(volume, extent.start + head, empty, KEY_BYTES);
}

/** A VTOC as it was read, with changes that wait to be journalled. */
export class Vtoc {
  readonly extent: TrackRange;
  private readonly slots: Slot[] = [];
  private readonly slotsOf = new Map<FileLabel, Slot[]>();
  private readonly changed = new Set<Slot>();

  constructor(readonly volume: Volume) {
    const { type, volser } = volume;
    const [track0] = volume.readTracks(0, 1);
    const vol1 = track0[2]?.data;
    if (vol1?.length !== 80 || labelText.decode(vol1, 0, 10).trimEnd() !== `VOL1${volser}`) {
      throw new OperatingError(`the image of volume ${volser} has no VOL1 label with that serial`);
    }
    const [[format4]] = volume.readTracks(readAddress(vol1, VOL1_VTOC_ADDRESS, type), 1);
    if (format4?.keyAndData[FORMAT_OFFSET] !== FORMAT_4) throw new OperatingError(`volume ${volser} has no VTOC`);
    this.extent = readExtent(format4.keyAndData, F4.extent, type);

    let track = this.extent.start;
    for (const records of volume.readTracks(this.extent.start, this.extent.tracks)) {
      for (const { number, offset, keyAndData } of records) {
        this.slots.push({
          track,
          record: number,
          position: volume.position(track) + offset,
          bytes: Buffer.from(keyAndData),
        });
      }
      track++;
    }
    for (const slot of this.slots.filter(({ bytes }) => bytes[FORMAT_OFFSET] === FORMAT_1)) {
      const more = this.chainedTo(slot);
      this.slotsOf.set(decodeLabel(slot.bytes, more?.bytes, type), more ? [slot, more] : [slot]);
    }
  }

  private chainedTo({ bytes }: Slot): Slot | undefined {
    const track = readAddress(bytes, CHAIN_OFFSET, this.volume.type);
    return track === 0
      ? undefined
      : this.slots.find((slot) => slot.track === track && slot.record === bytes[CHAIN_OFFSET + 4]);
  }

  get labels(): FileLabel[] {
    return [...this.slotsOf.keys()];
  }

  get freeSlotCount(): number {
    return this.freeSlots().length;
  }

  private freeSlots(): Slot[] {
    return this.slots.filter(({ bytes }) => bytes[FORMAT_OFFSET] === 0);
  }

  find(fileId: string): FileLabel | undefined {
    return this.labels.find((label) => label.fileId === fileId);
  }

  freeRanges(): TrackRange[] {
    return gapsIn({ start: 1, tracks: this.volume.tracks - 1 }, [
      this.extent,
      ...this.labels.flatMap((label) => label.extents),
    ]);
  }

  add(label: FileLabel): void {
    const encoded = encodeLabel(label, this.volume.type);
    const slots = this.freeSlots().slice(0, encoded.length);
    if (slots.length < encoded.length) {
      throw new OperatingError(
        `the VTOC of volume ${this.volume.volser} is full: put ${label.fileId} on another volume`,
      );
    }
    if (slots[1]) this.pointTo(slots[1], encoded[0], CHAIN_OFFSET);
    for (const [index, slot] of slots.entries()) this.set(slot, encoded[index]);
    this.slotsOf.set(label, slots);
  }

  remove(label: FileLabel): void {
    for (const slot of this.slotsOf.get(label) ?? []) this.set(slot, Buffer.alloc(SLOT_BYTES));
    this.slotsOf.delete(label);
  }

  private set(slot: Slot, bytes: Buffer): void {
    slot.bytes = bytes;
    this.changed.add(slot);
  }

  private pointTo(slot: Slot, from: Buffer, offset: number): void {
    writeAddress(from, offset, this.volume.type, slot.track);
    from[offset + 4] = slot.record;
  }

  pendingWrites(): VolumeWrite[] {
    if (this.changed.size === 0) return [];
    const [format4, format5] = this.slots;
    format4.bytes.writeUInt16BE(this.freeSlotCount, F4.freeSlots);
    this.pointTo(
      this.slots.findLast(({ bytes }) => bytes[FORMAT_OFFSET] === FORMAT_1) ?? format5,
      format4.bytes,
      F4.lastFormat1,
    );
    return [...this.changed, format4].map(({ position, bytes }) => ({ volser: this.volume.volser, position, bytes }));
  }
}
