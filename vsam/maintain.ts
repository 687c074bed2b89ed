// Changes to clusters' definitions. Those that concern an existing sphere have it to themselves meanwhile.

import type { Catalog } from './catalog/catalog.js';
import type { Contents } from './catalog/contents.js';
import { addCluster, type ClusterRequest } from './catalog/define-cluster.js';
import {
  type ClusterEntry,
  type ComponentState,
  componentsOf,
  type Entry,
  emptyState,
  isCluster,
} from './catalog/entries.js';
import { withSpace } from './catalog/space.js';
import { IntervalArea } from './pages/interval-area.js';
import { commitSpheres } from './sphere/commit.js';
import { lockName, SphereLocks } from './sphere/locks.js';
import { logPath } from './sphere/log.js';
import { Sphere } from './sphere/sphere.js';

/** Runs `work` while nobody has the cluster's sphere open, and its log is empty. */
export function withSphereAlone<Result>(
  catalog: Catalog,
  cluster: ClusterEntry,
  work: (sphere: Sphere) => Result,
): Result {
  const sphere = new Sphere(catalog, catalog.read().baseOf(cluster), { intent: 'define', who: 'IDCAMS' });
  try {
    return work(sphere);
  } finally {
    sphere.abandon();
  }
}

export function defineCluster(catalog: Catalog, request: ClusterRequest): ClusterEntry {
  const add = (): ClusterEntry => catalog.change((contents) => addCluster(catalog, contents, request));
  const base = request.relate ? catalog.read().find(request.relate) : undefined;
  return base?.kind === 'cluster' ? withSphereAlone(catalog, base, add) : add();
}

/** What goes when this entry does, itself last. */
export function dependants(contents: Contents, entry: Entry): Entry[] {
  if (!isCluster(entry)) return [entry];
  const indexes = contents.alternateIndexes(entry).flatMap((index) => dependants(contents, index));
  return [...indexes, ...contents.paths(entry), entry];
}

function overwrite(catalog: Catalog, cluster: ClusterEntry): void {
  for (const component of componentsOf(cluster)) {
    const area = new IntervalArea(catalog.disks, component);
    // An open that was backed out may have written past the areas that are counted as formatted.
    for (let number = 0; number < area.allocated / component.intervalsPerArea; number++) area.format(number, []);
    area.sync();
  }
}

function releaseUniqueSpace(catalog: Catalog, clusters: ClusterEntry[]): void {
  const extents = clusters
    .filter(({ allocation }) => allocation === 'unique')
    .flatMap(componentsOf)
    .flatMap((part) => part.extents);
  for (const volser of new Set(extents.map((extent) => extent.volser)))
    withSpace(catalog, volser, (space) => space.release());
}

function removeEntries(catalog: Catalog, cluster: ClusterEntry, erase: boolean | undefined): Entry[] {
  const { removed, clusters } = catalog.change((contents) => {
    const entries = dependants(contents, contents.requireCluster(cluster.name));
    for (const entry of entries) contents.remove(entry);
    const gone = entries.filter(isCluster);
    // Under the catalog's lock, since the tracks are another's as soon as it is given up.
    for (const each of gone) if (erase ?? each.erase) overwrite(catalog, each);
    return { removed: entries, clusters: gone };
  });
  releaseUniqueSpace(catalog, clusters);
  return removed;
}

/** Returns the entries that went. A base cluster goes whatever the state of its records and its log. */
export function deleteCluster(catalog: Catalog, cluster: ClusterEntry, erase?: boolean): Entry[] {
  if (cluster.relate) return withSphereAlone(catalog, cluster, () => removeEntries(catalog, cluster, erase));
  const { home } = catalog.disks;
  const locks = new SphereLocks(home, cluster);
  try {
    locks.admit('define', 'IDCAMS');
    const removed = removeEntries(catalog, cluster, erase);
    home.storage.remove(logPath(home, cluster.id));
    home.storage.remove(home.path('locks', lockName(cluster.id)));
    return removed;
  } finally {
    locks.close();
  }
}

/** DISP=DELETE: an implicit file goes, a dynamic one gives up its space, and any other reusable one is emptied. */
export function disposeOfCluster(catalog: Catalog, cluster: ClusterEntry): void {
  if (cluster.isImplicit) deleteCluster(catalog, cluster);
  else if (cluster.reuse && cluster.allocation === 'none') {
    withSphereAlone(catalog, cluster, () =>
      catalog.changeCluster(cluster, (entry) => {
        for (const part of componentsOf(entry)) Object.assign(part, { extents: [], state: emptyState() });
      }),
    );
  } else if (cluster.reuse) {
    const sphere = new Sphere(catalog, catalog.read().baseOf(cluster), { intent: 'write' });
    try {
      for (const member of sphere.members)
        if (!cluster.relate || member.entry.id === cluster.id) sphere.write(() => member.reset());
      commitSpheres([sphere]);
    } finally {
      sphere.close();
    }
  }
}

/** The states of a cluster's components at its last commit, even if that is only in the log. */
export function committedStates(catalog: Catalog, cluster: ClusterEntry): ComponentState[] {
  const { home } = catalog.disks;
  const base = catalog.read().baseOf(cluster);
  if (!home.storage.exists(logPath(home, base.id))) return componentsOf(cluster).map(({ state }) => state);
  const sphere = new Sphere(catalog, base, { intent: 'inspect' });
  const member = sphere.members.find(({ entry }) => entry.id === cluster.id);
  sphere.abandon();
  return (member?.components ?? componentsOf(cluster)).map(({ state }) => state);
}
