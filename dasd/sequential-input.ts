import { notSupported, OperatingError } from '../host/errors.js';
import type { LockMode } from '../host/lock-file.js';
import type { RecordFormat } from '../records/blocking.js';
import type { Disks, Vtocs } from './disks.js';
import type { Extent } from './extent.js';
import type { FileLabel } from './file-label.js';
import { FBA_BLOCK_BYTES } from './geometry.js';
import { COUNT_BYTES, type TrackRecord } from './track.js';
import { TrackLocks } from './track-locks.js';

/** One volume's share of a sequential file. */
export interface FilePart {
  volser: string;
  label: FileLabel;
}

export const extentsOf = ({ volser, label }: FilePart): Extent[] =>
  label.extents.map((range) => ({ volser, ...range }));

export const isFile = (label: FileLabel | undefined): label is FileLabel =>
  label !== undefined && label.organization !== 'vsam';

/** The files with this id, each as its parts in order. With `volser`, the one that has a part there. */
export function findFiles(vtocs: Vtocs, fileId: string, volser?: string): FilePart[][] {
  const here = volser ? vtocs.of(volser).find(fileId) : undefined;
  if (volser && !isFile(here)) return [];
  if (volser && here?.volumeSequence === 1 && here.isLastVolume) return [[{ volser, label: here }]];
  const files = new Map<string, FilePart[]>();
  for (const vtoc of vtocs.all()) {
    const label = vtoc.find(fileId);
    if (!isFile(label) || (here && label.firstVolser !== here.firstVolser)) continue;
    files.set(label.firstVolser, [...(files.get(label.firstVolser) ?? []), { volser: vtoc.volume.volser, label }]);
  }
  return [...files.values()].map((parts) => parts.sort((a, b) => a.label.volumeSequence - b.label.volumeSequence));
}

/** Why a file cannot be read, if it cannot. */
export function flawOf(parts: FilePart[]): string | undefined {
  if (parts[0].label.organization === 'other')
    return 'is an ISAM file or a library of another system, which is not supported: unload it there';
  if (parts.some(({ label }) => !label.isClosed)) return 'was never closed: run the job that writes it again';
  if (parts.some(({ label }) => label.extents.length === 0)) return 'has no extent in its label: write it again';
  const isWhole =
    parts.every(({ label }, index) => label.volumeSequence === index + 1) && parts.at(-1)?.label.isLastVolume;
  return isWhole ? undefined : 'has lost its part on another volume: write it again';
}

/** The blocks of a sequential disk file. */
export class SequentialInput {
  readonly format?: RecordFormat;
  readonly extents: Extent[];
  readonly label: FileLabel;
  /** Where the last block's data lies in its image. */
  readonly lastPlace = { volser: '', position: 0 };
  private readonly locks: TrackLocks;
  private last?: TrackRecord;

  /** Without `volser`, the file is sought on every volume. */
  constructor(
    private readonly disks: Disks,
    private readonly fileId: string,
    volser?: string,
    private readonly lockMode: LockMode = 'shared',
  ) {
    this.locks = new TrackLocks(disks.home);
    try {
      const parts = disks.withVtocs((vtocs) => this.findAndLock(vtocs, volser));
      this.label = parts[0].label;
      this.format = this.label.format;
      this.extents = parts.flatMap(extentsOf);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private findAndLock(vtocs: Vtocs, volser?: string): FilePart[] {
    let files = findFiles(vtocs, this.fileId, volser);
    if (files.length === 0 && volser && vtocs.of(volser).volume.isPool) {
      // The pool puts a file on whichever of its volumes has room.
      files = findFiles(vtocs, this.fileId).filter(([first]) => vtocs.of(first.volser).volume.isPool);
    }
    const places = (found: FilePart[][]): string => found.map(([first]) => first.volser).join(' and ');
    if (files.length === 0) {
      const elsewhere = volser ? places(findFiles(vtocs, this.fileId)) : '';
      const advice = elsewhere ? `it is on ${elsewhere}` : 'check the file-id, or run the job that writes it';
      throw new OperatingError(
        `FILE '${this.fileId}' NOT FOUND on ${volser ? `volume ${volser}` : 'any volume'}: ${advice}`,
      );
    }
    if (files.length > 1) throw new OperatingError(`file '${this.fileId}' is on ${places(files)}: name the volume`);
    const [parts] = files;
    const isFree = parts.flatMap(extentsOf).every((extent) => this.locks.tryLock(extent, this.lockMode));
    const flaw = isFree
      ? flawOf(parts)
      : `is ${this.lockMode === 'shared' ? 'being written' : 'open'}: wait until it is closed`;
    if (flaw) throw new OperatingError(`file '${this.fileId}' on ${parts[0].volser} ${flaw}`);
    return parts;
  }

  /** Each block is valid until the next is asked for. */
  *blocks(): Generator<Buffer> {
    for (const { volser, start, tracks } of this.extents) {
      const volume = this.disks.volume(volser);
      const { intervalBytes } = this.label;
      if (volume.type.isFba && !(intervalBytes && intervalBytes % FBA_BLOCK_BYTES === 0))
        throw new OperatingError(`the label of '${this.fileId}' gives no size for its control intervals`);
      this.lastPlace.volser = volser;
      for (const [track, records] of volume.readTracks(start, tracks, intervalBytes)) {
        for (const record of records) {
          if (record.data.length === 0) return;
          this.last = volume.type.isFba ? undefined : record;
          this.lastPlace.position =
            volume.position(track) + record.offset + record.keyAndData.length - record.data.length;
          yield record.data;
        }
      }
    }
  }

  /** Where the last block lies, as CCHHR, which its count field begins with. */
  address(): Buffer {
    if (!this.last) throw notSupported('ADDROUT on FBA');
    const { buffer, byteOffset } = this.last.keyAndData;
    return Buffer.from(buffer, byteOffset - COUNT_BYTES, 5);
  }

  close(): void {
    this.locks.release();
  }
}
