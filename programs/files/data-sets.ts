// Files by their names alone, wherever they lie, and generation data groups.

import { scratchFile } from '../../dasd/scratch.js';
import { findFiles, isFile } from '../../dasd/sequential-input.js';
import type { JulianDate } from '../../host/clock.js';
import { NEVER_EXPIRES } from '../../host/clock.js';
import { ifPossible, OperatingError } from '../../host/errors.js';
import type { RecordFormat } from '../../records/blocking.js';
import type { Catalog } from '../../vsam/catalog/catalog.js';
import { USER_CATALOG } from '../../vsam/catalog/catalogs.js';
import type { GroupEntry } from '../../vsam/catalog/entries.js';
import { isCluster } from '../../vsam/catalog/entries.js';
import { deleteCluster } from '../../vsam/maintain.js';
import type { DiskLabel } from '../environment.js';
import type { StepContext } from '../step-context.js';

const HIGHEST_GENERATION = 9999;

export type DataSet =
  | { kind: 'cluster'; catalog: Catalog }
  | { kind: 'group'; catalog: Catalog; entry: GroupEntry }
  | { kind: 'sequential'; volser: string; format?: RecordFormat }
  | { kind: 'library' };

type Holders = Pick<StepContext, 'disks' | 'catalogs' | 'libraries'>;

/** VSESP.USER.CATALOG comes first. */
export function catalogsInOrder({ catalogs }: Pick<Holders, 'catalogs'>): Catalog[] {
  return catalogs
    .names()
    .sort((a, b) => Number(b === USER_CATALOG) - Number(a === USER_CATALOG))
    .flatMap((name) => catalogs.find(name) ?? []);
}

export function findDataSet(holders: Holders, name: string, volser?: string): DataSet | undefined {
  for (const catalog of catalogsInOrder(holders)) {
    const entry = catalog.read().findOwner(name);
    if (entry?.kind === 'gdg') return { kind: 'group', catalog, entry };
    if (isCluster(entry) || entry?.kind === 'path') return { kind: 'cluster', catalog };
  }
  const files = holders.disks.withVtocs((vtocs) => findFiles(vtocs, name)).map(([first]) => first);
  const named = files.filter((file) => file.volser === volser);
  const [file, other] = named.length > 0 ? named : files;
  if (other) throw new OperatingError(`${name} is on ${file.volser} and on ${other.volser}: choose with VOL=SER`);
  if (file) return { kind: 'sequential', volser: file.volser, format: file.label.format };
  return holders.libraries.find(name) && { kind: 'library' };
}

/** A label that opens a cluster or a sequential file. One that is not there yet goes to `volser`, or the pool. */
export function dataSetLabel(name: string, found: DataSet | undefined, volser?: string): DiskLabel {
  const label = { kind: 'disk', name, fileId: name, origin: '' } as const;
  if (found?.kind === 'cluster') return { ...label, code: 'VSAM', catalogName: found.catalog.name, extents: [] };
  const old = found?.kind === 'sequential' ? found : { volser, format: undefined };
  const extents = old.volser ? [{ type: 1, volser: old.volser }] : [];
  return {
    ...label,
    code: 'SD',
    extents,
    format: old.format,
    isPlacedFreely: true,
    retention: { until: NEVER_EXPIRES },
  };
}

export function sequentialFiles({
  disks,
}: Pick<Holders, 'disks'>): { name: string; volser: string; created: JulianDate }[] {
  return disks.withVtocs((vtocs) =>
    vtocs
      .all()
      .flatMap(({ labels, volume }) =>
        labels
          .filter((label) => isFile(label) && label.volumeSequence === 1)
          .map(({ fileId, created }) => ({ name: fileId, volser: volume.volser, created })),
      ),
  );
}

export const generationName = (base: string, number: number): string =>
  `${base}.G${String(number).padStart(4, '0')}V00`;

/** The group's generations that exist, oldest first. */
export function generationsOf(holders: Holders, base: string): string[] {
  const group = findDataSet(holders, base);
  if (group?.kind !== 'group') return [];
  const present = new Set(sequentialFiles(holders).map(({ name }) => name));
  return group.entry.generations.map((number) => generationName(base, number)).filter((name) => present.has(name));
}

/** `generations` are those that the group had when the job first named it. */
export function generationAt(holders: Holders, base: string, generations: string[], relative: number): string {
  if (findDataSet(holders, base)?.kind !== 'group')
    throw new OperatingError(`GENERATION DATA GROUP ${base} NOT FOUND: define it with DEFINE GDG`);
  const newest = Number(generations.at(-1)?.slice(-7, -3) ?? 0);
  const name =
    relative > 0
      ? generationName(base, ((newest + relative - 1) % HIGHEST_GENERATION) + 1)
      : generations.at(relative - 1);
  if (!name)
    throw new OperatingError(
      `DATA SET ${base}(${relative}) NOT FOUND: the group has ${generations.length} generations`,
    );
  return name;
}

export function scratchDataSet(holders: Holders, name: string, volser?: string): void {
  const found = findDataSet(holders, name, volser);
  if (found?.kind === 'sequential') scratchFile(holders.disks, name, found.volser);
  else if (found?.kind === 'library') holders.libraries.require(name).delete();
  else if (found?.kind === 'cluster') deleteCluster(found.catalog, found.catalog.read().requireCluster(name));
}

/** Makes a file its group's generation, if its name is one's. Returns those that have rolled off. */
export function rollIn(holders: Holders, name: string): string[] {
  const [, base, digits] = /^(.+)\.G(\d{4})V00$/.exec(name) ?? [];
  const group = base ? findDataSet(holders, base) : undefined;
  if (group?.kind !== 'group') return [];
  const present = new Set(sequentialFiles(holders).map((file) => file.name));
  const leaving = group.catalog.change((contents) => {
    const entry = contents.require(base) as GroupEntry;
    const all = [...new Set([...entry.generations, Number(digits)])]
      .filter((number) => present.has(generationName(base, number)))
      // Numbers go round after 9999.
      .sort((a, b) => (Math.abs(a - b) > HIGHEST_GENERATION / 2 ? b - a : a - b));
    const gone = all.splice(0, all.length <= entry.limit ? 0 : all.length - (entry.empties ? 1 : entry.limit));
    contents.put({ ...entry, generations: all });
    return gone.map((number) => generationName(base, number));
  });
  // One that is open elsewhere stays, under its full name.
  if (group.entry.scratches) for (const each of leaving) ifPossible(() => scratchDataSet(holders, each));
  return leaving;
}
