import type { JulianDate } from '../host/clock.js';
import type { RecordFormat } from '../records/blocking.js';
import type { Vtocs } from './disks.js';
import { appendExtent, type Extent, totalTracks } from './extent.js';
import type { FileLabel } from './file-label.js';
import type { DeviceType } from './geometry.js';

export interface NewFile {
  fileId: string;
  created: JulianDate;
  expires: JulianDate;
  organization?: 'sequential' | 'direct';
}

/** What a file turned out to be, at CLOSE. */
export interface Written {
  format?: RecordFormat;
  /** The tracks that were used. */
  extents: Extent[];
  lastRecord: number;
  balance: number;
  intervalBytes?: number;
  keyLength?: number;
}

/** Where an output file's tracks come from, and how it gets its labels. */
export interface Placement {
  readonly type: DeviceType;
  /** True if an older file lies on these tracks, and must stay whole until CLOSE. */
  readonly isStaged: boolean;
  /** More tracks, or undefined when the file can have no more. */
  nextExtent(): Extent | undefined;
  label(vtocs: Vtocs, written: Written): void;
  release(): void;
}

/** Adds a label on each volume of `extents`. A file with no `written` is not closed. */
export function addLabels(vtocs: Vtocs, file: NewFile, extents: Extent[], written?: Written): void {
  const volsers = [...new Set(extents.map(({ volser }) => volser))];
  volsers.forEach((volser, index) => {
    const joined: Extent[] = [];
    for (const extent of extents) if (extent.volser === volser) appendExtent(joined, extent);
    const usedTracks = totalTracks(written?.extents.filter((extent) => extent.volser === volser) ?? []);
    const end: FileLabel['end'] =
      written && usedTracks > 0
        ? { track: usedTracks - 1, record: written.lastRecord, balance: written.balance }
        : undefined;
    vtocs.of(volser).add({
      ...file,
      organization: file.organization ?? 'sequential',
      intervalBytes: written?.intervalBytes,
      keyLength: written?.keyLength,
      firstVolser: volsers[0],
      volumeSequence: index + 1,
      isLastVolume: index === volsers.length - 1,
      isClosed: written !== undefined,
      format: written?.format,
      end,
      extents: joined,
    });
  });
}
