// The tracks that a catalog owns. The VTOC alone says which they are, by labels that carry the catalog's id,
// so a crash between a label and a catalog change can lose nothing.
import type { Vtocs } from '../../dasd/disks.js';
import { appendExtent, type Extent, endOf, gapsIn, type TrackRange, totalTracks } from '../../dasd/extent.js';
import type { FileLabel } from '../../dasd/file-label.js';
import { TrackLocks } from '../../dasd/track-locks.js';
import type { Vtoc } from '../../dasd/vtoc.js';
import { NEVER_EXPIRES } from '../../host/clock.js';
import { CatalogError } from '../errors.js';
import type { Catalog } from './catalog.js';
import type { Contents } from './contents.js';
import { componentsOf } from './entries.js';

const DATA_SPACE = 'Z9999992.VSAMDSPC';
const UNIQUE_SPACE = 'Z9999994.VSAMDSET';

/** The parts of `ranges` that begin on a multiple of `alignment` and are a whole number of `unit` tracks. */
export function wholeUnits(ranges: TrackRange[], unit: number, alignment: number): TrackRange[] {
  return ranges
    .map((range) => {
      const start = Math.ceil(range.start / alignment) * alignment;
      return { start, tracks: Math.floor((endOf(range) - start) / unit) * unit };
    })
    .filter(({ tracks }) => tracks > 0);
}

/** Labels free tracks as VSAM's. Returns false if they are not free, or an open file is about to use them. */
export function claimTracks(
  catalog: Pick<Catalog, 'disks' | 'today'>,
  vtoc: Vtoc,
  fileId: string,
  range: TrackRange,
): boolean {
  const { volser } = vtoc.volume;
  const isFree = vtoc.freeRanges().some((gap) => gap.start <= range.start && endOf(range) <= endOf(gap));
  const locks = new TrackLocks(catalog.disks.home);
  try {
    if (!isFree || !locks.tryLock({ volser, ...range }, 'exclusive')) return false;
  } finally {
    locks.release();
  }
  vtoc.add({
    fileId,
    organization: 'vsam',
    firstVolser: volser,
    volumeSequence: 1,
    isLastVolume: true,
    isClosed: true,
    created: catalog.today,
    expires: NEVER_EXPIRES,
    extents: [{ start: range.start, tracks: range.tracks }],
  });
  return true;
}

/** One catalog's space on one volume. */
export class VolumeSpace {
  readonly vtoc: Vtoc;

  constructor(
    private readonly catalog: Catalog,
    private readonly contents: Contents,
    vtocs: Vtocs,
    readonly volser: string,
  ) {
    this.vtoc = vtocs.of(volser);
  }

  private labels(prefix: string): FileLabel[] {
    return this.vtoc.labels.filter(({ fileId }) => fileId.startsWith(`${prefix}.T${this.contents.self.id}.`));
  }

  dataSpaces(): FileLabel[] {
    return this.labels(DATA_SPACE);
  }

  /** The extents of the catalog's clusters here. */
  used(): Extent[] {
    const components = this.contents.clusters().flatMap(componentsOf);
    return components.flatMap(({ extents }) => extents).filter(({ volser }) => volser === this.volser);
  }

  free(): TrackRange[] {
    const ranges = this.dataSpaces().flatMap((label) => label.extents);
    const joined: Extent[] = [];
    for (const range of ranges.sort((a, b) => a.start - b.start))
      appendExtent(joined, { volser: this.volser, ...range });
    const used = this.used();
    return joined.flatMap((space) => gapsIn(space, used));
  }

  /** `isUnique` tracks serve one cluster, and go when it does. */
  tryClaim(range: TrackRange, isUnique = false): boolean {
    const serial = range.start.toString(16).toUpperCase().padStart(7, '0');
    const fileId = `${isUnique ? UNIQUE_SPACE : DATA_SPACE}.T${this.contents.self.id}.T${serial}`;
    return claimTracks(this.catalog, this.vtoc, fileId, range);
  }

  claim(range: TrackRange, isUnique = false): void {
    if (this.tryClaim(range, isUnique)) return;
    const tracks = `tracks ${range.start}-${endOf(range) - 1} of ${this.volser}`;
    throw new CatalogError('volumeFull', `${tracks} are not free: leave out the start, or choose other tracks`);
  }

  /** Takes free cylinders from the top of the volume, since decks put their own extents near its start. */
  grow(neededTracks: number): boolean {
    const { heads } = this.vtoc.volume.type;
    const step = Math.min(100, Math.ceil(this.vtoc.volume.tracks / heads / 16)) * heads;
    const needed = Math.ceil(neededTracks / heads) * heads;
    const gaps = wholeUnits(this.vtoc.freeRanges(), heads, heads).reverse();
    if (totalTracks(gaps) + totalTracks(this.free()) < neededTracks) return false;
    return [...gaps.filter((gap) => gap.tracks >= needed), ...gaps].some((gap) => {
      const tracks = Math.min(gap.tracks, Math.max(needed, step));
      return this.tryClaim({ start: endOf(gap) - tracks, tracks });
    });
  }

  /** Gives back the labels that no cluster uses: unique ones always, data spaces if asked. */
  release(alsoDataSpaces = false): void {
    const used = this.used();
    for (const label of [...this.labels(UNIQUE_SPACE), ...(alsoDataSpaces ? this.dataSpaces() : [])]) {
      const [range] = label.extents;
      if (totalTracks(gapsIn(range, used)) === range.tracks) this.vtoc.remove(label);
    }
  }
}

export function withSpace<Result>(catalog: Catalog, volser: string, work: (space: VolumeSpace) => Result): Result {
  return catalog.change((contents) =>
    catalog.disks.withVtocs((vtocs) => work(new VolumeSpace(catalog, contents, vtocs, volser))),
  );
}
