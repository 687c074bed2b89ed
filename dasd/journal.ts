// Makes a set of writes to volumes atomic: they are stored here first, and done again after a crash.
//
//   | "VSEJ" | format (4) | length of the writes (8) | their CRC-32 (4) | write | write | ...
//
//   write:  | volser (8) | position (8) | length (4) | bytes |
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { storedChunks } from '../host/chunks.js';
import { refuseNewerFormat } from '../host/errors.js';
import type { Home } from '../host/home.js';
import type { StorageFile } from '../host/storage.js';
import type { Volume } from './volume.js';

const MAGIC = 'VSEJ';
const FORMAT = 1;
const HEADER_BYTES = 20;
const WRITE_HEADER_BYTES = 20;

export interface VolumeWrite {
  volser: string;
  position: number;
  bytes: Buffer;
}

/** Used only while the VTOC lock is held. */
export class Journal {
  private readonly file: StorageFile;

  constructor(
    home: Home,
    private readonly volumeOf: (volser: string) => Volume,
  ) {
    const path = join(home.folder('volumes'), 'journal');
    const isNew = !home.storage.exists(path);
    this.file = home.storage.open(path, 'create');
    if (isNew) home.storage.syncFolder(home.path('volumes'));
  }

  commit(writes: Iterable<VolumeWrite>): void {
    let end = HEADER_BYTES;
    let checksum = 0;
    for (const { volser, position, bytes } of writes) {
      const prefix = Buffer.alloc(WRITE_HEADER_BYTES);
      prefix.write(volser.padEnd(8), 'latin1');
      prefix.writeUIntBE(position, 10, 6);
      prefix.writeUInt32BE(bytes.length, 16);
      const write = Buffer.concat([prefix, bytes]);
      this.file.write(write, end);
      checksum = crc32(write, checksum);
      end += write.length;
    }
    if (end === HEADER_BYTES) return;
    const header = Buffer.alloc(HEADER_BYTES);
    header.write(MAGIC, 'latin1');
    header.writeUInt32BE(FORMAT, 4);
    header.writeUIntBE(end - HEADER_BYTES, 10, 6);
    header.writeUInt32BE(checksum, 16);
    this.file.write(header, 0);
    this.apply(end);
  }

  /** Finishes what a process that died had committed, and drops what it had not. */
  recover(): void {
    const header = Buffer.alloc(HEADER_BYTES);
    if (this.file.read(header, 0) === 0) return;
    const end = HEADER_BYTES + header.readUIntBE(10, 6);
    let checksum = 0;
    for (const chunk of storedChunks(this.file, HEADER_BYTES, end)) checksum = crc32(chunk, checksum);
    const isWhole =
      header.toString('latin1', 0, 4) === MAGIC && end > HEADER_BYTES && checksum === header.readUInt32BE(16);
    if (!isWhole) {
      this.file.truncate(0);
      return;
    }
    refuseNewerFormat("the volumes' journal", header.readUInt32BE(4), FORMAT);
    this.apply(end);
  }

  private apply(end: number): void {
    this.file.sync();
    const touched = new Set<Volume>();
    const prefix = Buffer.alloc(WRITE_HEADER_BYTES);
    for (let offset = HEADER_BYTES; offset < end; ) {
      offset += this.file.read(prefix, offset);
      const bytes = Buffer.allocUnsafe(prefix.readUInt32BE(16));
      offset += this.file.read(bytes, offset);
      const volume = this.volumeOf(prefix.toString('latin1', 0, 8).trimEnd());
      volume.file.write(bytes, prefix.readUIntBE(10, 6));
      touched.add(volume);
    }
    for (const volume of touched) volume.file.sync();
    // Not synced: the next commit overwrites it durably, and until then doing it again changes nothing.
    this.file.truncate(0);
  }

  close(): void {
    this.file.close();
  }
}
