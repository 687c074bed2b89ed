import { requireVolume } from './catalog/allocate.js';
import type { Catalog } from './catalog/catalog.js';
import type { Contents } from './catalog/contents.js';
import { checkAttributes } from './catalog/define-cluster.js';
import {
  type Attributes,
  type ClusterEntry,
  type ComponentEntry,
  componentsOf,
  type Entry,
  isCluster,
  isVariableNumbered,
  type Passwords,
  type Protection,
} from './catalog/entries.js';
import { requireName } from './catalog/names.js';
import { withPasswords } from './catalog/passwords.js';
import { longestStored } from './catalog/sizing.js';
import { CatalogError } from './errors.js';
import { withSphereAlone } from './maintain.js';
import { ONE_RECORD_OVERHEAD, RUN_OVERHEAD } from './pages/control-interval.js';
import { indexRecordSize } from './pages/index-record.js';

export interface Alteration {
  newName?: string;
  attributes?: Partial<Attributes> & { isExported?: boolean };
  /** A key with no value clears it. */
  protection?: Omit<Protection, 'passwords'>;
  passwords?: Passwords;
  clearedPasswords?: (keyof Passwords)[];
  addVolumes?: string[];
  removeVolumes?: string[];
  /** Of a path. */
  update?: boolean;
}

function refuse(why: string): never {
  throw new CatalogError('inconsistent', why);
}

function alterAttributes(
  contents: Contents,
  entry: ClusterEntry,
  attributes: NonNullable<Alteration['attributes']>,
): void {
  const differs = (name: keyof Attributes): boolean => name in attributes && attributes[name] !== entry[name];
  const changesShape = differs('keyLength') || differs('keyOffset') || differs('maximumLength');
  const gainsDuty = (differs('upgrade') && attributes.upgrade) || (differs('uniqueKey') && attributes.uniqueKey);
  if ((changesShape || gainsDuty) && entry.data.state.highUsed > 0)
    refuse(`${entry.name} must be empty for this change`);
  if (changesShape && contents.alternateIndexes(entry).length > 0)
    refuse(`${entry.name} has alternate indexes, so its keys and record size stay`);
  if (differs('keyLength') && entry.organization !== 'indexed') refuse(`${entry.name} has no keys`);
  const wasVariable = isVariableNumbered(entry);
  Object.assign(entry, attributes);
  if (wasVariable !== isVariableNumbered(entry)) refuse('an RRDS cannot change between fixed and variable records');
  checkAttributes(entry, entry.relate ? contents.baseOf(entry) : undefined);
  const { data, index } = entry;
  const room = entry.spanned
    ? data.intervalsPerArea * (data.intervalSize - RUN_OVERHEAD)
    : data.intervalSize - ONE_RECORD_OVERHEAD;
  const keyFits =
    entry.keyOffset + entry.keyLength <= data.intervalSize - RUN_OVERHEAD &&
    (!index || indexRecordSize(data.intervalsPerArea, 0, entry.keyLength) <= index.intervalSize);
  if (changesShape && (longestStored(entry) > room || !keyFits))
    refuse(`that does not fit the control intervals of ${entry.name}: define it anew`);
  if (entry.bufferSpace < 2 * data.intervalSize + (index?.intervalSize ?? 0)) {
    throw new CatalogError('bufferSpace', 'BUFFERSPACE must hold two data control intervals and one of the index');
  }
}

function alterVolumes(
  catalog: Catalog,
  contents: Contents,
  entry: ClusterEntry,
  part: ComponentEntry,
  { addVolumes = [], removeVolumes = [] }: Alteration,
): void {
  for (const volser of addVolumes) requireVolume(catalog, contents, volser, entry.allocation === 'unique');
  const inUse = removeVolumes.find((volser) => part.extents.some((extent) => extent.volser === volser));
  if (inUse) refuse(`${part.name} has extents on ${inUse}`);
  part.volumes = [...new Set([...part.volumes, ...addVolumes])].filter((volser) => !removeVolumes.includes(volser));
  if (part.volumes.length === 0) refuse(`${part.name} needs at least one volume`);
}

function rename(contents: Contents, entry: Entry, from: string, to: string): void {
  requireName(to);
  contents.refuseTaken([to]);
  const part = isCluster(entry) ? componentsOf(entry).find(({ name }) => name === from) : undefined;
  if (entry.kind === 'catalog' || entry.kind === 'usercatalog') refuse('a catalog keeps its name');
  if (part) part.name = to;
  else {
    for (const other of contents.all()) {
      if (other.kind === 'path' && other.target === from) contents.put({ ...other, target: to });
      if (isCluster(other) && other.relate === from) contents.put({ ...other, relate: to });
    }
    contents.remove(entry);
    entry.name = to;
  }
}

/** `name` may be a component's, whose attributes are its cluster's. */
export function alterEntry(catalog: Catalog, name: string, alteration: Alteration): void {
  const find = (contents: Contents): Entry => contents.findOwner(name) ?? contents.require(name);
  const { attributes = {}, newName, update, addVolumes, removeVolumes } = alteration;
  const work = (): void =>
    catalog.change((contents) => {
      const entry = structuredClone(find(contents));
      Object.assign(entry, alteration.protection);
      for (const level of alteration.clearedPasswords ?? []) delete entry.passwords?.[level];
      entry.passwords = withPasswords(
        alteration.clearedPasswords?.includes('master') ? {} : entry.passwords,
        alteration.passwords,
      );
      if (isCluster(entry)) {
        alterAttributes(contents, entry, attributes);
        for (const part of componentsOf(entry))
          if (name === entry.name || name === part.name) alterVolumes(catalog, contents, entry, part, alteration);
      } else if (Object.keys(attributes).length > 0 || addVolumes || removeVolumes) {
        throw new CatalogError('wrongType', `${name} is a ${entry.kind}, and has no such attribute`);
      }
      if (update !== undefined && entry.kind !== 'path')
        throw new CatalogError('wrongType', 'UPDATE and NOUPDATE are for paths');
      if (entry.kind === 'path') entry.update = update ?? entry.update;
      if (newName) rename(contents, entry, name, newName);
      contents.put(entry);
    });
  const entry = find(catalog.read());
  if (isCluster(entry)) withSphereAlone(catalog, entry, work);
  else work();
}
