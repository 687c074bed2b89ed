import { OperatingError } from '../host/errors.js';
import type { Disks, Vtocs } from './disks.js';
import { appendExtent, type Extent, endOf, type TrackRange } from './extent.js';
import { MAX_EXTENTS_A_VOLUME } from './file-label.js';
import { type DeviceType, deviceType, tracksMeant } from './geometry.js';
import { addLabels, type NewFile, type Placement, type Written } from './placement.js';
import { findFiles } from './sequential-input.js';
import { TrackLocks } from './track-locks.js';

const FIRST_CHUNK_TRACKS = 30;
const LARGEST_CHUNK_TRACKS = 7500;
/** Kept free, since files that are open now take their slots only at CLOSE. */
const SPARE_VTOC_SLOTS = 64;

/**
 * Free tracks of the pool, in growing chunks. Until CLOSE only locks hold them, and the VTOC knows nothing:
 * a job that fails leaves no trace, and the file's older self stays whole.
 */
export class PoolPlacement implements Placement {
  readonly type: DeviceType;
  readonly isStaged = false;
  private readonly locks: TrackLocks;
  private readonly taken: Extent[] = [];
  private chunkTracks: number;

  /** The file begins on `preferredVolser` if that has room. With `staysThere`, it may be no volume of the pool. */
  constructor(
    private readonly disks: Disks,
    private readonly file: NewFile,
    private readonly preferredVolser?: string,
    private readonly staysThere = false,
  ) {
    this.type = preferredVolser ? disks.volume(preferredVolser).type : deviceType('3390');
    this.chunkTracks = tracksMeant(this.type, FIRST_CHUNK_TRACKS);
    this.locks = new TrackLocks(disks.home);
  }

  nextExtent(): Extent {
    const extent = this.disks.withVtocs((vtocs) => {
      for (;;) {
        for (const volser of this.candidates()) {
          const found = this.takeFrom(vtocs, volser);
          if (found) return found;
        }
        if (this.staysThere)
          throw new OperatingError(`volume ${this.preferredVolser} has no room for ${this.file.fileId}`);
        this.addVolume();
      }
    });
    appendExtent(this.taken, extent);
    this.chunkTracks = Math.min(this.chunkTracks * 4, tracksMeant(this.type, LARGEST_CHUNK_TRACKS));
    return extent;
  }

  /** The volume in hand first. A file never returns to one that it has left: its parts are read in volume order. */
  private candidates(): string[] {
    const current = this.taken.at(-1)?.volser ?? this.preferredVolser;
    if (current && this.staysThere) return [current];
    const others = this.disks
      .list()
      .filter(
        ({ pool, volser, type }) =>
          pool &&
          type === this.type.name &&
          volser !== current &&
          !this.taken.some((extent) => extent.volser === volser),
      );
    return [...(current ? [current] : []), ...others.map(({ volser }) => volser)];
  }

  private takeFrom(vtocs: Vtocs, volser: string): Extent | undefined {
    const vtoc = vtocs.of(volser);
    const mine = this.taken.filter((extent) => extent.volser === volser);
    if (
      mine.length >= MAX_EXTENTS_A_VOLUME ||
      (mine.length === 0 && vtoc.freeSlotCount < (this.staysThere ? 2 : SPARE_VTOC_SLOTS))
    )
      return undefined;
    const from = mine.length > 0 ? endOf(mine[mine.length - 1]) : 0;
    const gaps = vtoc.freeRanges().filter((gap) => endOf(gap) > from);
    const remaining = (gap: TrackRange): number => endOf(gap) - Math.max(gap.start, from);
    const roomy = gaps.filter((gap) => remaining(gap) >= this.chunkTracks);
    for (const gap of new Set([...roomy, ...gaps])) {
      for (let start = Math.max(gap.start, from); start < endOf(gap); start += this.chunkTracks) {
        const extent = { volser, start, tracks: Math.min(this.chunkTracks, endOf(gap) - start) };
        if (this.locks.tryLock(extent, 'exclusive')) return extent;
      }
    }
    return undefined;
  }

  private addVolume(): void {
    const serial = (number: number): string => `POOL${number.toString(36).toUpperCase().padStart(2, '0')}`;
    let number = 1;
    while (this.disks.has(serial(number))) number++;
    this.disks.create({ volser: serial(number), type: this.type.name, pool: true });
  }

  label(vtocs: Vtocs, written: Written): void {
    const older = findFiles(vtocs, this.file.fileId, this.staysThere ? this.preferredVolser : undefined).flat();
    for (const { volser, label } of older)
      if (this.staysThere || vtocs.of(volser).volume.isPool) vtocs.of(volser).remove(label);
    addLabels(vtocs, this.file, written.extents, written);
  }

  release(): void {
    this.locks.release();
  }
}
