// Whole volumes into the system, and out.

import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import { withChecksums } from '../block-area.js';
import { extentProblems } from '../check.js';
import type { Disks } from '../disks.js';
import type { TrackRange } from '../extent.js';
import { writeFbaBlocks } from '../fba-area.js';
import { deviceType, tracksMeant } from '../geometry.js';
import { isFormatted, trackRecords } from '../track.js';
import { imageHeader, Volume, writeEmptyImage } from '../volume.js';
import { initialWrites, NoVtoc, serialOn, trackImage } from '../volume-label.js';
import { Vtoc } from '../vtoc.js';
import { foreignImage } from './foreign-image.js';

const PAGE_BYTES = 4096;
const ZEROS = Buffer.alloc(1 << 16);

/** Without the zeros at its end, which a sparse file need not store. */
function withoutZeros(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (end > 0 && ZEROS.compare(bytes, Math.max(0, end - PAGE_BYTES), end, 0, Math.min(end, PAGE_BYTES)) === 0)
    end = Math.max(0, end - PAGE_BYTES);
  return bytes.subarray(0, end);
}

/** Writes tracks that come from elsewhere. Those of VSAM get the checksums that other tools drop. */
export function writeForeignTracks(volume: Volume, track: number, image: Buffer, isVsam: boolean): void {
  if (volume.type.isFba) writeFbaBlocks(volume, track, image);
  else
    volume.file.write(
      isVsam && isFormatted(image)
        ? withChecksums(image, trackRecords(image, volume.type, track, volume.volser))
        : image,
      volume.position(track),
    );
}

/** Runs of tracks that are worth copying. */
export function* usedImages(volume: Volume, { start, tracks }: TrackRange): Generator<[track: number, image: Buffer]> {
  const unit = tracksMeant(volume.type, 1);
  const whole = tracks - (tracks % unit);
  for (const part of [volume.images(start, whole, unit), volume.images(start + whole, tracks - whole)])
    for (const [track, image] of part) if (volume.type.isFba || isFormatted(image)) yield [track, image];
}

/** Returns whether it had a VTOC. */
function inspect(volume: Volume, isInPlace: boolean): boolean {
  let vtoc: Vtoc;
  try {
    vtoc = new Vtoc(volume);
  } catch (error) {
    if (!(error instanceof NoVtoc) || isInPlace) throw error;
    for (const { bytes, position } of initialWrites(volume)) volume.file.write(bytes, position);
    return false;
  }
  const [problem] = extentProblems(vtoc);
  if (problem) throw new OperatingError(problem);
  for (const { extents } of vtoc.labels.filter(({ organization, isForeign }) => organization === 'vsam' && !isForeign))
    for (const [track, image] of usedImages(volume, extents[0]))
      if (withoutZeros(image).length > 0) writeForeignTracks(volume, track, image, true);
  return true;
}

export interface Attaching {
  inPlace?: boolean;
  /** Of an FBA image, which does not say. */
  type?: string;
  address?: string;
}

export function attachVolume(
  disks: Disks,
  path: string,
  { inPlace = false, type: typeName, address }: Attaching,
): { volser: string; hadVtoc: boolean } {
  const { storage } = disks.home;
  const image = foreignImage(path);
  const type = typeName ? deviceType(typeName) : image.type;
  if (type !== image.type && !(type.isFba && image.type.isFba))
    throw new OperatingError(`${path} is a ${image.type.name}, not a ${type.name}`);
  if (inPlace && !image.isPlain)
    throw new OperatingError(`${path} is compressed or in parts, so it can only be attached as a copy`);
  const draft = join(disks.home.folder('volumes'), `attach-${process.pid}.draft`);
  if (inPlace) fs.symlinkSync(resolve(path), draft);
  const [file, sums] = [
    storage.open(draft, 'create'),
    type.isFba ? storage.open(`${draft}.sums`, 'create') : undefined,
  ];
  try {
    if (!inPlace) writeEmptyImage(file, type, image.tracks);
    const unnamed = new Volume('(new)', type, false, file, sums);
    for (const [track, bytes] of inPlace ? [] : image.parts()) file.write(withoutZeros(bytes), unnamed.position(track));
    const volser = serialOn(unnamed);
    if (!volser) throw new OperatingError('it has no VOL1 label');
    const hadVtoc = inspect(new Volume(volser, type, false, file, sums), inPlace);
    file.sync();
    sums?.sync();
    disks.adopt(draft, { volser, type: type.name, address });
    return { volser, hadVtoc };
  } catch (error) {
    throw error instanceof OperatingError && !error.message.startsWith(path)
      ? new OperatingError(`${path} cannot be attached: ${error.message}`)
      : error;
  } finally {
    file.close();
    sums?.close();
    for (const each of [draft, `${draft}.sums`]) storage.remove(each);
  }
}

/** With every track formatted, as Hercules' tools need. */
export function exportVolume(volume: Volume, fd: number, onTrack: (track: number) => void): void {
  const { type, tracks } = volume;
  const header = imageHeader(type);
  const write = (track: number, bytes: Buffer): unknown =>
    fs.writeSync(fd, withoutZeros(bytes), 0, undefined, volume.position(track));
  fs.writeSync(fd, header);
  fs.ftruncateSync(fd, volume.position(tracks));
  for (const [track, image] of type.isFba ? usedImages(volume, { start: 0, tracks }) : volume.images(0, tracks)) {
    write(track, type.isFba || isFormatted(image) ? image : trackImage(volume, track, []));
    onTrack(track);
  }
}
