import { randomBytes } from 'node:crypto';
import type { Extent } from '../../dasd/extent.js';
import type { DeviceType } from '../../dasd/geometry.js';
import { CatalogError } from '../errors.js';
import { ALTERNATE_HEADER_BYTES } from '../stores/alternate-record.js';
import { allocate, requireVolume } from './allocate.js';
import type { Catalog } from './catalog.js';
import type { Contents } from './contents.js';
import {
  type Attributes,
  type ClusterEntry,
  type ComponentEntry,
  componentsOf,
  emptyState,
  isCluster,
  isVariableNumbered,
  type Protection,
  type SpaceAmount,
} from './entries.js';
import { componentName, requireName } from './names.js';
import { dataGeometry, type Geometry, indexGeometry, SLOT_KEY_BYTES } from './sizing.js';
import { VolumeSpace } from './space.js';

const MOST_ALTERNATE_INDEXES = 125;

export interface ComponentRequest {
  name?: string;
  intervalSize?: number;
  space?: SpaceAmount;
  volumes?: string[];
  /** The exact tracks of a UNIQUE component. */
  extents?: Extent[];
}

/** What is left out comes from the model, else the catalog's default model, else the built-in defaults. */
export interface ClusterRequest {
  name: string;
  attributes: Partial<Attributes>;
  protection?: Protection;
  data: ComponentRequest;
  index: ComponentRequest;
  /** Makes it an alternate index over this cluster. */
  relate?: string;
  model?: ClusterEntry;
  isImplicit?: boolean;
}

const BUILT_IN: Attributes = {
  organization: 'indexed',
  keyLength: 64,
  keyOffset: 0,
  averageLength: 4089,
  maximumLength: 4089,
  freeSpace: [0, 0],
  shareOptions: [1, 3],
  bufferSpace: 0,
  allocation: 'suballocation',
  reuse: false,
  spanned: false,
  compressed: false,
  erase: false,
  inhibit: false,
  upgrade: true,
  uniqueKey: false,
  speed: false,
  replicate: false,
  ordered: false,
  writeCheck: false,
};

export function attributesOf(entry: Attributes): Attributes {
  const names = [...Object.keys(BUILT_IN), 'sam'] as (keyof Attributes)[];
  return Object.fromEntries(names.map((name) => [name, entry[name]])) as unknown as Attributes;
}

function defaultModelName({ relate, attributes }: ClusterRequest): string {
  const given = { ...BUILT_IN, ...attributes };
  const numbered = isVariableNumbered(given) ? 'VRDS' : 'RRDS';
  const type = { indexed: 'KSDS', nonindexed: given.sam ? 'ESDS.SAM' : 'ESDS', numbered }[given.organization];
  return `DEFAULT.MODEL.${relate ? 'AIX' : type}`;
}

function resolveAttributes(request: ClusterRequest, model: ClusterEntry | undefined): Attributes {
  const spanned = request.attributes.spanned ?? (request.relate !== undefined || (model?.spanned ?? false));
  const builtIn = spanned ? { ...BUILT_IN, averageLength: 4086, maximumLength: 32600 } : BUILT_IN;
  // A model that was defined without space still gives its copies some.
  const allocation = model?.allocation === 'unique' ? 'unique' : builtIn.allocation;
  const inherited = model && { ...attributesOf(model), allocation, bufferSpace: 0, inhibit: false };
  const attributes: Attributes = { ...builtIn, ...inherited, spanned, ...request.attributes };
  if (attributes.organization === 'indexed') return attributes;
  return {
    ...attributes,
    keyLength: 0,
    keyOffset: 0,
    compressed: attributes.compressed && isVariableNumbered(attributes),
  };
}

export function checkAttributes(attributes: Attributes, base?: ClusterEntry): void {
  const { organization, keyLength, keyOffset, averageLength, maximumLength } = attributes;
  const refuse = (why: string): never => {
    throw new CatalogError('inconsistent', why);
  };
  if (averageLength < 1 || averageLength > maximumLength)
    refuse('RECORDSIZE needs an average from 1 up to its maximum');
  if (organization === 'numbered' && attributes.spanned) refuse('a NUMBERED cluster cannot be SPANNED');
  if (attributes.sam && organization !== 'nonindexed') refuse('RECORDFORMAT is for NONINDEXED clusters');
  if (organization === 'indexed' && (keyLength < 1 || keyLength > 255)) refuse('a key has 1 to 255 bytes');
  const longest = base?.maximumLength ?? maximumLength;
  if (keyOffset + keyLength > longest) {
    throw new CatalogError(
      'keyPastEnd',
      `the key ends at byte ${keyOffset + keyLength}, and records have at most ${longest}`,
    );
  }
  const smallest = ALTERNATE_HEADER_BYTES + keyLength + (base?.keyLength || 4);
  if (base && maximumLength < smallest) refuse(`RECORDSIZE must be at least ${smallest}, for a key and one pointer`);
}

function baseFor(contents: Contents, name: string): ClusterEntry {
  const base = contents.find(name);
  if (base?.kind !== 'cluster' || base.organization === 'numbered' || base.sam) {
    throw new CatalogError(
      'wrongRelate',
      `RELATE must name a KSDS or ESDS in catalog ${contents.catalogName}; ${name} is none`,
    );
  }
  if (contents.alternateIndexes(base).length >= MOST_ALTERNATE_INDEXES) {
    throw new CatalogError('wrongRelate', `${name} already has ${MOST_ALTERNATE_INDEXES} alternate indexes`);
  }
  return base;
}

function modelSpace(component?: ComponentEntry): SpaceAmount | undefined {
  return component && { ...component.space, unit: 'tracks' };
}

function spaceOfExtents(extents?: Extent[]): SpaceAmount | undefined {
  return extents?.length
    ? { unit: 'tracks', primary: Math.min(...extents.map(({ tracks }) => tracks)), secondary: 0 }
    : undefined;
}

function newComponent(name: string, geometry: Geometry, volumes: string[]): ComponentEntry {
  return { name, ...geometry, volumes, extents: [], state: emptyState(), usage: { retrieved: 0, excps: 0 } };
}

function components(
  request: ClusterRequest,
  attributes: Attributes,
  id: string,
  volumes: string[],
  type: DeviceType,
  model?: ClusterEntry,
): Pick<ClusterEntry, 'data' | 'index'> {
  const nominal: SpaceAmount | undefined =
    attributes.allocation === 'none' ? { unit: 'tracks', primary: 1, secondary: 1 } : undefined;
  const space = request.data.space ?? spaceOfExtents(request.data.extents) ?? modelSpace(model?.data) ?? nominal;
  if (!space || space.primary < 1) {
    throw new CatalogError('incomplete', `${request.name} needs space: give CYLINDERS, TRACKS or RECORDS, above 0`);
  }
  const usualSize = request.attributes.maximumLength === undefined ? 4096 : 2048;
  const stored = request.relate ? { ...attributes, keyOffset: ALTERNATE_HEADER_BYTES } : attributes;
  const geometry = dataGeometry(
    type,
    stored,
    request.data.intervalSize ?? model?.data.intervalSize ?? usualSize,
    space,
  );
  const data = newComponent(request.data.name ?? componentName(request.name, 'DATA', id), geometry, volumes);
  const keyLength = isVariableNumbered(attributes) ? SLOT_KEY_BYTES : attributes.keyLength;
  if (keyLength === 0) return { data };
  const asked = request.index;
  const ofIndex = indexGeometry(
    type,
    geometry,
    keyLength,
    asked.intervalSize,
    asked.space ?? spaceOfExtents(asked.extents),
  );
  return {
    data,
    index: newComponent(asked.name ?? componentName(request.name, 'INDEX', id), ofIndex, asked.volumes ?? volumes),
  };
}

/** The entry that a request makes, with no extents yet. */
function planCluster(catalog: Catalog, contents: Contents, request: ClusterRequest): ClusterEntry {
  const defaultModel = contents.find(defaultModelName(request));
  const model = request.model ?? (isCluster(defaultModel) ? defaultModel : undefined);
  const attributes = resolveAttributes(request, model);
  checkAttributes(attributes, request.relate ? baseFor(contents, request.relate) : undefined);
  const volumes =
    request.data.volumes ??
    request.data.extents?.map(({ volser }) => volser) ??
    model?.data.volumes ??
    contents
      .volumes()
      .map(({ name }) => name)
      .filter((name, _, [first]) => catalog.disks.volume(name).type === catalog.disks.volume(first).type);
  for (const volser of [...volumes, ...(request.index.volumes ?? [])]) {
    requireVolume(catalog, contents, volser, attributes.allocation === 'unique');
  }
  const id = randomBytes(8).toString('hex').toUpperCase();
  const { type } = catalog.disks.volume(volumes[0]);
  const { data, index } = components(request, attributes, id, [...new Set(volumes)], type, model);
  const bufferSpace = Math.max(attributes.bufferSpace, 2 * data.intervalSize + (index?.intervalSize ?? 0));
  const { name, relate, isImplicit, protection } = request;
  const kind = relate ? 'aix' : 'cluster';
  return {
    kind,
    name,
    id,
    created: catalog.today,
    ...protection,
    ...attributes,
    bufferSpace,
    relate,
    isImplicit,
    data,
    index,
  };
}

function takeExactly(catalog: Catalog, contents: Contents, component: ComponentEntry, extents: Extent[]): void {
  catalog.disks.withVtocs((vtocs) => {
    for (const extent of extents) {
      const tracks = extent.tracks - (extent.tracks % component.tracksPerArea);
      if (tracks === 0) throw new CatalogError('noSpace', `an EXTENT of ${component.name} is less than a control area`);
      const space = new VolumeSpace(catalog, contents, vtocs, extent.volser);
      space.release();
      space.claim({ start: extent.start, tracks }, true);
      component.extents.push({ ...extent, tracks });
    }
  });
}

/** To be called within a change of the catalog. For an alternate index, the base's sphere must be held. */
export function addCluster(catalog: Catalog, contents: Contents, request: ClusterRequest): ClusterEntry {
  contents.refuseTaken([request.name]);
  const entry = planCluster(catalog, contents, request);
  const names = [entry, ...componentsOf(entry)].map(({ name }) => name);
  for (const name of names) requireName(name);
  contents.refuseTaken(names);
  contents.put(entry);
  if (entry.allocation === 'none') return entry;
  for (const component of componentsOf(entry)) {
    const { extents } = component === entry.data ? request.data : request.index;
    if (entry.allocation === 'unique' && extents?.length) takeExactly(catalog, contents, component, extents);
    else allocate(catalog, contents, entry, component);
  }
  return entry;
}
