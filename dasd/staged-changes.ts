import type { StorageFile } from '../host/storage.js';
import type { Disks } from './disks.js';
import type { VolumeWrite } from './journal.js';

/** Changes in place that wait in a work file, and reach the volumes together or not at all. */
export class StagedChanges {
  private readonly stage: StorageFile;
  private readonly places = new Map<string, { volser: string; position: number; offset: number; length: number }>();
  private size = 0;

  constructor(private readonly disks: Disks) {
    this.stage = disks.home.scratchFile();
  }

  /** A later change at the same position has the same length. */
  put({ volser, position, bytes }: VolumeWrite): void {
    const key = `${volser} ${position}`;
    const place = this.places.get(key) ?? { volser, position, offset: this.size, length: bytes.length };
    this.stage.write(bytes, place.offset);
    this.places.set(key, place);
    this.size = Math.max(this.size, place.offset + place.length);
  }

  get(volser: string, position: number): Buffer | undefined {
    const place = this.places.get(`${volser} ${position}`);
    const bytes = place && Buffer.allocUnsafe(place.length);
    if (bytes) this.stage.read(bytes, place.offset);
    return bytes;
  }

  *writes(): Generator<VolumeWrite> {
    for (const { volser, position } of this.places.values())
      yield { volser, position, bytes: this.get(volser, position) as Buffer };
  }

  commit(fileId: string): void {
    if (this.size > 0) this.disks.willCommit?.(fileId);
    this.disks.withVtocs((vtocs) => vtocs.alsoWrite(this.writes()));
  }

  close(): void {
    this.stage.close();
  }
}
