import { volumeMissing } from '../../dasd/disks.js';
import { type TrackRange, totalTracks } from '../../dasd/extent.js';
import { CatalogError } from '../errors.js';
import type { Catalog } from './catalog.js';
import type { Contents } from './contents.js';
import type { ClusterEntry, ComponentEntry } from './entries.js';
import { VolumeSpace, wholeUnits } from './space.js';

const MOST_PIECES = 5;
/** VSE's limit. Past it we go on, with extents that grow with the file so that their list stays short. */
const USUAL_EXTENTS = 123;

/** One piece if there is room for that, else the fewest. */
function choose(gaps: TrackRange[], tracks: number): TrackRange[] | undefined {
  const whole = gaps.find((gap) => gap.tracks >= tracks);
  if (whole) return [{ start: whole.start, tracks }];
  const pieces: TrackRange[] = [];
  for (const gap of gaps.sort((a, b) => b.tracks - a.tracks).slice(0, MOST_PIECES)) {
    pieces.push({ start: gap.start, tracks: Math.min(gap.tracks, tracks - totalTracks(pieces)) });
    if (totalTracks(pieces) === tracks) return pieces;
  }
  return undefined;
}

function take(space: VolumeSpace, grows: boolean, isUnique: boolean, unit: number, tracks: number): TrackRange[] {
  const { heads } = space.vtoc.volume.type;
  const find = (gaps: TrackRange[]): TrackRange[] | undefined =>
    choose(wholeUnits(gaps, unit, unit === heads ? heads : 1), tracks);
  if (isUnique) {
    const pieces = find(space.vtoc.freeRanges()) ?? [];
    return pieces.every((piece) => space.tryClaim(piece, true)) ? pieces : [];
  }
  for (;;) {
    const pieces = find(space.free());
    if (pieces || !grows || !space.grow(tracks)) return pieces ?? [];
  }
}

export function spaceMissing(catalog: string, volser: string): CatalogError {
  const message = `catalog ${catalog} has no space on volume ${volser}: DEFINE SPACE there, or run vse provision`;
  return new CatalogError('volumeNotOwned', message, { kind: 'space', name: catalog, volser });
}

export function requireVolume(catalog: Catalog, contents: Contents, volser: string, isUnique: boolean): void {
  if (!catalog.disks.has(volser)) throw volumeMissing(volser);
  if (!isUnique && !contents.volume(volser)) throw spaceMissing(catalog.name, volser);
}

/** The volumes to try, each with the tracks to ask of it. A component's first extent on a volume is a primary. */
function choices({ volumes, extents, space, tracksPerArea }: ComponentEntry): [string, number][] {
  const current = extents.at(-1)?.volser;
  const fresh = volumes.filter((volser) => !extents.some((extent) => extent.volser === volser));
  const primaries = fresh.map((volser): [string, number] => [volser, space.primary]);
  if (!current || space.secondary === 0) return primaries;
  const quarter = Math.floor(totalTracks(extents) / 4 / tracksPerArea) * tracksPerArea;
  const amounts =
    extents.length < USUAL_EXTENTS ? [space.secondary] : [Math.max(quarter, space.secondary), space.secondary];
  const secondaries = (volser: string): [string, number][] => amounts.map((tracks) => [volser, tracks]);
  return [...secondaries(current), ...primaries, ...volumes.flatMap(secondaries)];
}

/** Adds the next allocation to a component whose cluster has been put in `contents`. */
export function allocate(catalog: Catalog, contents: Contents, cluster: ClusterEntry, component: ComponentEntry): void {
  const other = component.volumes.find(
    (volser) => catalog.disks.has(volser) && catalog.disks.volume(volser).type.name !== component.device,
  );
  if (other)
    throw new CatalogError(
      'inconsistent',
      `${component.name} is on a ${component.device}, and ${other} is another type of disk`,
    );
  const isUnique = cluster.allocation === 'unique';
  const wanted = choices(component);
  catalog.disks.withVtocs((vtocs) => {
    for (const [volser, tracks] of wanted) {
      const space = new VolumeSpace(catalog, contents, vtocs, volser);
      space.release();
      const pieces = take(space, contents.volume(volser)?.grows ?? false, isUnique, component.tracksPerArea, tracks);
      component.extents.push(...pieces.map((piece) => ({ volser, ...piece })));
      if (pieces.length > 0) return;
    }
    throw new CatalogError(
      'noSpace',
      wanted.length === 0
        ? `${component.name} is full, and has no secondary allocation: define it larger, or with one`
        : `${component.volumes.join(', ')} cannot give ${component.name} ${wanted[0][1]} more tracks: add space or a volume`,
    );
  });
}
