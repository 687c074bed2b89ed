import { randomBytes } from 'node:crypto';
import type { Disks } from '../../dasd/disks.js';
import { type Extent, endOf, type TrackRange } from '../../dasd/extent.js';
import type { DeviceType } from '../../dasd/geometry.js';
import { tracksMeant } from '../../dasd/geometry.js';
import type { Vtoc } from '../../dasd/vtoc.js';
import { julianDate } from '../../host/clock.js';
import { CatalogError } from '../errors.js';
import { Catalog, snapshotOf } from './catalog.js';
import { CatalogStore } from './catalog-store.js';
import type { Catalogs } from './catalogs.js';
import type { Protection, SpaceAmount } from './entries.js';
import { requireName } from './names.js';
import { claimTracks, VolumeSpace, wholeUnits } from './space.js';

const SMALLEST_CATALOG_TRACKS = 4;
const LARGEST_CATALOG_TRACKS = 450;
/** Of a 3390. Smaller tracks come in greater numbers. */
const TRACK_BYTES = 48 * 1024;

const bytesPerTrack = (type: DeviceType): number => Math.min(TRACK_BYTES, type.trackLength);

/** Which of a volume's tracks to take. Space that `grows` takes them as it needs them. */
export type SpaceRequest =
  | { kind: 'dedicate' | 'candidate' | 'grows' }
  | { kind: 'amount'; amount: SpaceAmount; origin?: number; recordLength?: number }
  | { kind: 'exact'; extents: Extent[] };

function rangesFor(vtoc: Vtoc, request: SpaceRequest): TrackRange[] {
  const { volser, type } = vtoc.volume;
  if (request.kind === 'exact') return request.extents.filter((extent) => extent.volser === volser);
  if (request.kind === 'dedicate') {
    if (vtoc.freeRanges().length === 0) throw new CatalogError('volumeFull', `volume ${volser} has no free tracks`);
    return vtoc.freeRanges();
  }
  if (request.kind !== 'amount') return [];
  const { amount, origin, recordLength = 512 } = request;
  const perUnit = {
    cylinders: type.heads,
    tracks: tracksMeant(type, 1),
    records: recordLength / bytesPerTrack(type),
    blocks: 512 / bytesPerTrack(type),
  };
  const tracks = Math.max(1, Math.ceil(amount.primary * perUnit[amount.unit]));
  const alignment = amount.unit === 'cylinders' ? type.heads : 1;
  const start = origin ?? wholeUnits(vtoc.freeRanges(), 1, alignment).find((gap) => gap.tracks >= tracks)?.start;
  if (start === undefined)
    throw new CatalogError('volumeFull', `volume ${volser} has no ${tracks} free tracks in a row`);
  return [{ start, tracks }];
}

function addSpace(catalog: Catalog, volser: string, grows: boolean, choose: (vtoc: Vtoc) => TrackRange[]): void {
  catalog.change((contents) => {
    const known = contents.volume(volser);
    contents.put({
      kind: 'volume',
      name: volser,
      created: known?.created ?? catalog.today,
      grows: grows || (known?.grows ?? false),
    });
    catalog.disks.withVtocs((vtocs) => {
      const space = new VolumeSpace(catalog, contents, vtocs, volser);
      for (const range of choose(space.vtoc)) space.claim(range);
      if (grows && space.dataSpaces().length === 0) space.grow(1);
    });
  });
}

export function defineSpace(catalog: Catalog, volser: string, request: SpaceRequest): void {
  addSpace(catalog, volser, request.kind === 'grows', (vtoc) => rangesFor(vtoc, request));
}

export interface CatalogRequest {
  name: string;
  volser: string;
  isMaster: boolean;
  space: SpaceRequest;
  /** The catalog's own share of the space. By default an eighth. */
  ownSpace?: SpaceAmount;
  protection?: Protection;
}

/** The catalog's own tracks, and what is left over as data space. */
function divide(vtoc: Vtoc, { space, ownSpace }: CatalogRequest): [TrackRange, TrackRange[]] {
  const { type } = vtoc.volume;
  const { heads } = type;
  const [smallest, mostTracks] = [SMALLEST_CATALOG_TRACKS, LARGEST_CATALOG_TRACKS].map((tracks) =>
    Math.ceil((tracks * TRACK_BYTES) / bytesPerTrack(type)),
  );
  const shareOf = (tracks: number): number => {
    const share = Math.min(mostTracks, Math.floor(tracks / 8));
    return Math.max(smallest, share > heads ? share - (share % heads) : share);
  };
  if (space.kind === 'grows') {
    const tracks = shareOf(vtoc.volume.tracks / 4);
    const gap = vtoc.freeRanges().findLast((each) => each.tracks >= tracks);
    if (!gap) throw new CatalogError('volumeFull', `volume ${vtoc.volume.volser} has no room for a catalog`);
    return [{ start: endOf(gap) - tracks, tracks }, []];
  }
  const [largest, ...others] = rangesFor(vtoc, space).sort((a, b) => b.tracks - a.tracks);
  if (!largest || largest.tracks < smallest) {
    throw new CatalogError('noSpace', `a catalog needs at least ${smallest} tracks in a row`);
  }
  const asked = ownSpace && rangesFor(vtoc, { kind: 'amount', amount: ownSpace, origin: 0 })[0].tracks;
  const tracks = Math.min(largest.tracks, Math.max(smallest, asked ?? shareOf(largest.tracks)));
  const rest = { start: largest.start + tracks, tracks: largest.tracks - tracks };
  return [{ start: largest.start, tracks }, [rest, ...others].filter((range) => range.tracks > 0)];
}

function createCatalog(disks: Disks, request: CatalogRequest): Catalog {
  const { name, volser, isMaster, protection } = request;
  const today = julianDate(disks.home.clock.now());
  const id = randomBytes(4).toString('hex').toUpperCase().slice(1);
  const [extent, spaces] = disks.withVtocs((vtocs): [Extent, TrackRange[]] => {
    const vtoc = vtocs.of(volser);
    if (vtoc.find(name)) {
      throw new CatalogError(
        'nameInVtoc',
        `${name} is already on volume ${volser}: IMPORT CONNECT makes a catalog known`,
      );
    }
    const [own, rest] = divide(vtoc, request);
    const isFree = (range: TrackRange): boolean =>
      vtoc.freeRanges().some((gap) => gap.start <= range.start && endOf(range) <= endOf(gap));
    if (!rest.every(isFree) || !claimTracks({ disks, today }, vtoc, name, own)) {
      throw new CatalogError('volumeFull', `the tracks from ${own.start} of ${volser} are not free: choose others`);
    }
    const self = { kind: 'catalog', name, id, isMaster, created: today, ...protection } as const;
    new CatalogStore(disks, name, { volser, ...own }).create(snapshotOf([self]));
    return [{ volser, ...own }, rest];
  });
  const catalog = new Catalog(disks, name, extent);
  addSpace(catalog, volser, request.space.kind === 'grows', () => spaces);
  return catalog;
}

export function connectCatalog(catalogs: Catalogs, name: string, volser: string): void {
  const master = catalogs.master();
  const device = catalogs.disks.volume(volser).type.name;
  master.change((contents) => {
    contents.refuseTaken([name]);
    contents.put({ kind: 'usercatalog', name, created: master.today, volumes: [volser], device });
  });
}

export function defineCatalog(catalogs: Catalogs, request: CatalogRequest): Catalog {
  const { name, volser, isMaster } = request;
  requireName(name);
  if (isMaster && name !== catalogs.masterName) {
    throw new CatalogError(
      'wrongName',
      `the master catalog's name must be that of DLBL IJSYSCT, ${catalogs.masterName}`,
    );
  }
  if (isMaster && catalogs.find(name)) throw new CatalogError('duplicate', `the master catalog ${name} already exists`);
  if (!isMaster) catalogs.master().read().refuseTaken([name]);
  const catalog = createCatalog(catalogs.disks, request);
  if (!isMaster) connectCatalog(catalogs, name, volser);
  return catalog;
}
