// A disk volume: an image in Hercules' uncompressed CKD format.
//
//   | "CKD_P370" | heads (4) | track image size (4) | device code | ... 512 bytes | track 0 | track 1 | ...
//
// The header's numbers are little-endian.
import { OperatingError } from '../host/errors.js';
import type { StorageFile } from '../host/storage.js';
import type { DeviceType } from './geometry.js';
import { type TrackRecord, trackRecords } from './track.js';

const HEADER_BYTES = 512;
const MAGIC = 'CKD_P370';

function header(type: DeviceType): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write(MAGIC, 'latin1');
  bytes.writeUInt32LE(type.heads, 8);
  bytes.writeUInt32LE(type.trackImageBytes, 12);
  bytes[16] = type.code;
  return bytes;
}

/** Makes `file` a sparse image on which no track is formatted. */
export function writeEmptyImage(file: StorageFile, type: DeviceType, cylinders: number): void {
  file.truncate(0);
  file.write(header(type), 0);
  file.truncate(HEADER_BYTES + cylinders * type.heads * type.trackImageBytes);
}

export class Volume {
  readonly tracks: number;

  constructor(
    readonly volser: string,
    readonly type: DeviceType,
    readonly isPool: boolean,
    readonly file: StorageFile,
  ) {
    const found = Buffer.alloc(17);
    file.read(found, 0);
    this.tracks = (file.size() - HEADER_BYTES) / type.trackImageBytes;
    if (!found.equals(header(type).subarray(0, found.length)) || !Number.isInteger(this.tracks / type.heads)) {
      throw new OperatingError(`the image of volume ${volser} is not a whole ${type.name}: restore it from a backup`);
    }
  }

  /** Where a track begins in the image. */
  position(track: number): number {
    return HEADER_BYTES + track * this.type.trackImageBytes;
  }

  /** The records of each track in turn. They are views of one buffer, which later tracks overwrite. */
  *readTracks(start: number, tracks: number): Generator<TrackRecord[]> {
    const { trackImageBytes, heads } = this.type;
    const buffer = Buffer.allocUnsafeSlow(Math.min(tracks, heads) * trackImageBytes);
    for (let first = start; first < start + tracks; first += heads) {
      const count = Math.min(heads, start + tracks - first);
      this.file.read(buffer.subarray(0, count * trackImageBytes), this.position(first));
      for (let index = 0; index < count; index++) {
        const image = buffer.subarray(index * trackImageBytes, (index + 1) * trackImageBytes);
        yield trackRecords(image, this.type, first + index, this.volser);
      }
    }
  }
}
