// The consistency checker behind EXAMINE and `vse fsck`.

import { describeExtent, type Extent, gapsIn, overlap } from '../dasd/extent.js';
import { messageOf } from '../host/errors.js';
import type { Catalog } from './catalog/catalog.js';
import type { Catalogs } from './catalog/catalogs.js';
import { type ClusterEntry, componentsOf, NONE } from './catalog/entries.js';
import { alternateIndexOf } from './cluster-file.js';
import type { Member } from './sphere/member.js';
import { Sphere } from './sphere/sphere.js';
import { pointersOf } from './stores/alternate-record.js';
import type { KeyedStore } from './stores/keyed-store.js';
import { describeKey, type RecordView } from './stores/record-store.js';

export interface Examination {
  /** Reads every record too, and not only the index. */
  data: boolean;
  /**
   * Also holds an alternate index against its base, from which it may lawfully differ: after a NOUPDATE path,
   * or a BLDINDEX that dropped pointers.
   */
  pointers?: boolean;
}

function* recordsOf(sphere: Sphere, view: RecordView): Generator<Buffer> {
  for (let record = sphere.read(() => view.seek(undefined, 1, true)); record; ) {
    const id = view.current;
    yield record;
    record = sphere.read(() => view.seek(id, 1, false));
  }
}

/** Walks an index from the top. Each key must lie above `low` and no higher than `high`. */
class IndexWalk {
  readonly problems: string[] = [];
  private readonly seenRecords = new Set<number>();
  private readonly seenAreas = new Set<number>();
  private liveIntervals = 0;

  constructor(
    private readonly sphere: Sphere,
    private readonly store: KeyedStore,
    private readonly withData: boolean,
  ) {
    const { index, data, shape, highestKey } = store.tree;
    if (index.state.root !== NONE) this.visit(index.state.root, index.state.levels, '', highestKey);
    this.expect('index records in use', index.state.records, this.seenRecords.size);
    for (const head of [index.state.freeAreas, index.state.freeRecords]) {
      for (let number = head; number !== NONE && this.claim(number); ) number = index.page(number).next;
    }
    this.expect('index records', index.state.highUsed, this.seenRecords.size);
    this.expect('control areas', data.state.highUsed / shape.intervalsPerArea, this.seenAreas.size);
    this.expect('control intervals in use', data.state.liveIntervals, this.liveIntervals);
  }

  private expect(what: string, counted: number, found: number): void {
    if (counted !== found) this.problems.push(`the catalog counts ${counted} ${what}, and the index has ${found}`);
  }

  private claim(number: number): boolean {
    const { level, area } = this.sphere.read(() => this.store.tree.index.page(number));
    const isNew = !this.seenRecords.has(number) && !(level === 1 && this.seenAreas.has(area));
    if (!isNew) this.problems.push(`index record ${number}, or its control area, is reached twice`);
    this.seenRecords.add(number);
    if (level === 1) this.seenAreas.add(area);
    return isNew;
  }

  private visit(number: number, level: number, low: string, high: string): void {
    const { index, shape, highestKey } = this.store.tree;
    if (!this.claim(number)) return;
    const { keys, pointers, area, level: found } = index.page(number);
    const isOrdered = keys.every((key, slot) => key >= (keys[slot - 1] ?? low)) && keys.at(-1) === highestKey;
    if (found !== level || !isOrdered || new Set(pointers).size !== pointers.length) {
      this.problems.push(`index record ${number} has the wrong level, keys out of order, or a pointer twice`);
      return;
    }
    if (level === 1) this.liveIntervals += keys.length;
    for (const [slot, key] of keys.entries()) {
      const bounds = [keys[slot - 1] ?? low, key === highestKey ? high : key] as const;
      if (level > 1) this.visit(pointers[slot], level - 1, ...bounds);
      else if (this.withData && key !== keys[slot - 1])
        this.checkKeys(area * shape.intervalsPerArea + pointers[slot], ...bounds);
    }
  }

  private checkKeys(number: number, low: string, high: string): void {
    const { data } = this.store.tree;
    const keys = this.sphere.read(() => {
      const page = data.page(number);
      const found = page.records().map((record) => this.store.keyOf(record));
      data.pool.drop(number);
      return found;
    });
    const stray = keys.find((key, slot) => key <= (keys[slot - 1] ?? low) || key > high);
    if (stray) this.problems.push(`control interval ${number} has the key ${describeKey(stray)} out of its place`);
  }
}

function* alternateProblems(sphere: Sphere, member: Member): Generator<string> {
  const [base] = sphere.members;
  const index = alternateIndexOf(sphere, member);
  let pointers = 0;
  for (const record of recordsOf(sphere, member.store)) {
    const key = index.store.keyOf(record);
    for (const pointer of pointersOf(record)) {
      pointers++;
      const target = sphere.read(() => base.store.read(index.idOf(pointer)));
      if (index.keyOf(target) !== key)
        yield `${describeKey(key)} points to ${describeKey(pointer)}, which has no such key`;
    }
  }
  for (const record of recordsOf(sphere, base.store)) if (index.keyOf(record) !== undefined) pointers--;
  if (pointers < 0) yield `${-pointers} records of ${base.entry.name} are missing from it`;
}

function* memberProblems(sphere: Sphere, member: Member, what: Examination): Generator<string> {
  for (const { state, area } of member.components) {
    if (state.highUsed > area.allocated) yield 'its high-used RBA lies past its extents';
  }
  if (member.keyed) yield* new IndexWalk(sphere, member.keyed, what.data).problems;
  if (!what.data) return;
  let count = 0;
  for (const _ of recordsOf(sphere, member.store)) count++;
  if (count !== member.data.state.records)
    yield `the catalog counts ${member.data.state.records} records, and it has ${count}`;
  if (what.pointers && member.entry.relate && member.entry.upgrade && !member.isEmpty)
    yield* alternateProblems(sphere, member);
}

/** What is wrong with a cluster's last commit. */
export function examineCluster(catalog: Catalog, cluster: ClusterEntry, what: Examination): string[] {
  const problems: string[] = [];
  let sphere: Sphere | undefined;
  try {
    sphere = new Sphere(catalog, catalog.read().baseOf(cluster), { intent: 'inspect' });
    const opened = sphere;
    const member = sphere.members.find(({ entry }) => entry.id === cluster.id);
    sphere.frozen(() => {
      if (member) for (const problem of memberProblems(opened, member, what)) problems.push(problem);
    });
  } catch (error) {
    problems.push(messageOf(error));
  } finally {
    sphere?.abandon();
  }
  return problems.map((problem) => `${cluster.name}: ${problem}`);
}

function* spaceProblems(catalog: Catalog): Generator<string> {
  const { clusters, owned } = catalog.change((contents) => ({
    clusters: contents.clusters(),
    owned: catalog.disks.withVtocs((vtocs) =>
      vtocs
        .all()
        .flatMap(({ labels, volume: { volser } }) =>
          labels
            .filter(({ fileId }) => fileId.includes(`.T${contents.self.id}.`))
            .map(({ extents: [range] }): Extent => ({ volser, ...range })),
        ),
    ),
  }));
  const extents = clusters
    .flatMap(componentsOf)
    .flatMap(({ name, extents: ofComponent }) => ofComponent.map((extent) => ({ name, ...extent })))
    .sort((a, b) => a.volser.localeCompare(b.volser) || a.start - b.start);
  for (const [index, extent] of extents.entries()) {
    const before = extents[index - 1];
    if (before?.volser === extent.volser && overlap(before, extent)) yield `${extent.name} overlaps ${before.name}`;
    const spaces = owned.filter(({ volser }) => volser === extent.volser);
    if (gapsIn(extent, spaces).length > 0)
      yield `${extent.name} lies outside its catalog's space, on ${describeExtent(extent)}`;
  }
}

export function checkCatalogs(catalogs: Catalogs, pointers = false): string[] {
  const attempt = (subject: string, check: () => string[]): string[] => {
    try {
      return check();
    } catch (error) {
      return [`catalog ${subject}: ${messageOf(error)}`];
    }
  };
  const checkOne = (catalog: Catalog): string[] => [
    ...spaceProblems(catalog),
    ...catalog
      .read()
      .clusters()
      .flatMap((cluster) => examineCluster(catalog, cluster, { data: true, pointers })),
  ];
  return attempt(catalogs.masterName, () =>
    catalogs.names().flatMap((name) => attempt(name, () => checkOne(catalogs.open(name)))),
  );
}
