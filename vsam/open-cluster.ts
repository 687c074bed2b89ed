import type { Catalog } from './catalog/catalog.js';
import type { Contents } from './catalog/contents.js';
import { type ClusterEntry, type Entry, isCluster } from './catalog/entries.js';
import { allows } from './catalog/passwords.js';
import { alternateIndexOf, ClusterFile } from './cluster-file.js';
import type { Target } from './cluster-reader.js';
import { OpenError } from './errors.js';
import type { BufferRequest } from './sphere/buffers.js';
import { Sphere } from './sphere/sphere.js';
import type { AlternateIndex } from './stores/alternate-index.js';
import { PathView } from './stores/path-view.js';

const HOLD_WAIT_MS = 5000;

export interface OpenRequest extends BufferRequest {
  mode: 'input' | 'output' | 'update';
  /** Empties a reusable cluster first. */
  reset?: boolean;
  /** An empty cluster does not open for input, unless this is set. */
  mayBeEmpty?: boolean;
  /** A load fills the empty alternate indexes too. */
  buildsIndexes?: boolean;
  password?: string;
  /** The caller has already checked the master password. */
  isAuthorized?: boolean;
  /** Names this open to those whom it keeps out. */
  who?: string;
  holdWaitMs?: number;
  /** Under share options 3 and 4: keeps others out, so that a failure is backed out as under 1 and 2. */
  alone?: 'always' | 'if possible';
}

/** The entry that a name opens. A data component stands for its cluster. */
export function entryToOpen(contents: Contents, name: string): { named: Entry; cluster: ClusterEntry } {
  const named = contents.findOwner(name);
  const cluster = named?.kind === 'path' ? contents.find(named.target) : named;
  if (!named) {
    throw new OpenError(
      'notCataloged',
      `FILE '${name}' NOT FOUND in catalog ${contents.catalogName}: define it, or name its catalog with CAT=`,
    );
  }
  if (!isCluster(cluster) || cluster.index?.name === name) {
    throw new OpenError('conflict', `${name} has no records to open: name a cluster, an alternate index or a path`);
  }
  return { named, cluster };
}

function checkAccess(
  contents: Contents,
  named: Entry,
  cluster: ClusterEntry,
  { mode, password, isAuthorized }: OpenRequest,
): void {
  const level = mode === 'input' ? 'read' : 'update';
  const opensCatalog = contents.self.passwords && allows(contents.self, 'master', password);
  if (!isAuthorized && !opensCatalog && !allows(named, level, password))
    throw new OpenError('password', `${named.name} needs its ${level} password`);
  if (cluster.allocation === 'none' && !cluster.reuse)
    throw new OpenError('unusable', `${cluster.name} is a model, with no space`);
  if (mode !== 'input' && cluster.inhibit)
    throw new OpenError('conflict', `${cluster.name} is read-only: ALTER it with UNINHIBIT`);
}

function attach(sphere: Sphere, named: Entry, cluster: ClusterEntry, request: OpenRequest): ClusterFile {
  const [base] = sphere.members;
  const member = sphere.members.find(({ entry }) => entry.id === cluster.id);
  if (!member) throw new OpenError('notCataloged', `${cluster.name} was deleted meanwhile`);
  const isPath = named.kind === 'path' && member !== base;
  const target: Target = isPath
    ? {
        name: named.name,
        member: base,
        view: new PathView(alternateIndexOf(sphere, member), base.store),
        keyed: member.entry,
      }
    : { name: named.name, member, view: member.store, keyed: member.entry };
  if (member.isEmpty && (isPath || request.mode === 'input') && !request.mayBeEmpty) {
    throw new OpenError(
      'conflict',
      `${cluster.name} is empty: ${cluster.relate ? 'build it with BLDINDEX' : 'load it'} first`,
    );
  }
  if (request.mode === 'input') return new ClusterFile(sphere, target);

  const upgrades = target.member === base && !(named.kind === 'path' && !named.update);
  const followers = sphere.members
    .filter((each) => each !== base && ((upgrades && each.entry.upgrade) || (isPath && each === member)))
    .map((each) => ({ member: each, index: alternateIndexOf(sphere, each) }));
  const buildsIndexes = request.buildsIndexes && (request.reset || base.isEmpty);
  const none: AlternateIndex[] = [];
  // One that BLDINDEX has yet to build is left alone.
  const upgraded = (): AlternateIndex[] =>
    followers.length === 0
      ? none
      : followers.filter((each) => buildsIndexes || !each.member.isEmpty).map(({ index }) => index);
  const file = new ClusterFile(sphere, target, { upgraded, holdWaitMs: request.holdWaitMs ?? HOLD_WAIT_MS });
  if (request.reset && !file.isEmpty) {
    if (!file.entry.reuse)
      throw new OpenError('notReusable', `${file.entry.name} has records, and was not defined with REUSE`);
    file.reset();
  }
  return file;
}

function openSphere(catalog: Catalog, base: ClusterEntry, cluster: ClusterEntry, request: OpenRequest): Sphere {
  const options = { who: request.who, buffers: { ...request, cluster: cluster.name } };
  try {
    if (request.alone && base.shareOptions[0] > 2) return new Sphere(catalog, base, { ...options, intent: 'define' });
  } catch (error) {
    if (request.alone === 'always' || !(error instanceof OpenError)) throw error;
  }
  return new Sphere(catalog, base, { ...options, intent: request.mode === 'input' ? 'read' : 'write' });
}

export function openCluster(catalog: Catalog, name: string, request: OpenRequest): ClusterFile {
  const contents = catalog.read();
  const { named, cluster } = entryToOpen(contents, name);
  checkAccess(contents, named, cluster, request);
  const sphere = openSphere(catalog, contents.baseOf(cluster), cluster, request);
  try {
    return attach(sphere, named, cluster, request);
  } catch (error) {
    sphere.abandon();
    throw error;
  }
}
