// Both kinds of split. The new shape of every level is planned first, and its space reserved, so that a cluster
// which cannot be extended is left as it was.
import { NONE } from '../catalog/entries.js';
import type { ControlInterval } from '../pages/control-interval.js';
import { freePointers, IndexRecord, keysFit } from '../pages/index-record.js';
import type { KeyIndex } from './key-index.js';

export interface IndexEntry {
  key: string;
  /** NONE until its target has a place. */
  pointer: number;
  /** A control interval that is not in the cluster yet. */
  fresh?: ControlInterval;
}

/** One level's entries, cut into records, with the entry that will point to each. */
interface LevelPlan {
  parts: IndexEntry[][];
  above: IndexEntry[];
}

const entriesOf = ({ keys, pointers }: IndexRecord): IndexEntry[] =>
  keys.map((key, slot) => ({ key, pointer: pointers[slot], fresh: undefined }));

const keysOf = (entries: IndexEntry[]): string[] => entries.map(({ key }) => key);

/** The last group of a record takes every key that its parent sends to it. */
function setEntries(tree: KeyIndex, record: IndexRecord, entries: IndexEntry[]): void {
  const lastKey = entries.at(-1)?.key;
  record.set(
    entries.map(({ key }) => (key === lastKey ? tree.highestKey : key)),
    entries.map(({ pointer }) => pointer),
  );
  tree.index.pool.markDirty(record);
}

/** A load cuts before its last group, leaving `loadLimit` entries to a control area. Others cut in the middle. */
function cut(tree: KeyIndex, entries: IndexEntry[], level: number, loadLimit?: number): IndexEntry[][] {
  const keys = keysOf(entries);
  const most = level > 1 ? keys.length : (loadLimit ?? tree.shape.intervalsPerArea);
  if (keys[0] === keys.at(-1) || (keys.length <= most && keysFit(tree.shape, level, keys))) return [entries];
  const wanted = keys[loadLimit === undefined ? keys.length >> 1 : keys.length - 1];
  const at = keys.indexOf(wanted) || keys.lastIndexOf(wanted) + 1;
  return [entries.slice(0, at), entries.slice(at)].flatMap((half) => cut(tree, half, level));
}

function plan(tree: KeyIndex, group: IndexEntry[], loadLimit?: number): LevelPlan[] {
  const { levels } = tree.index.state;
  const plans: LevelPlan[] = [];
  for (let level = 0, added = group; ; level++) {
    let entries = added;
    if (level < levels) {
      const [record, slot] = [tree.records[level], tree.slots[level]];
      if (level > 0) added[added.length - 1].key = record.keys[slot];
      entries = entriesOf(record);
      entries.splice(slot, level === 0 ? tree.groupSize : 1, ...added);
    }
    const parts = cut(tree, entries, level + 1, loadLimit);
    added = parts.map((part) => ({ key: part[part.length - 1].key, pointer: NONE }));
    plans.push({ parts, above: added });
    if (parts.length === 1) return plans;
  }
}

function chainLength(tree: KeyIndex, head: number, limit: number): number {
  let length = 0;
  for (let number = head; number !== NONE && length < limit; number = tree.index.page(number).next) length++;
  return length;
}

function reserve(tree: KeyIndex, plans: LevelPlan[]): void {
  const { index, data, shape } = tree;
  const [areas, ...upper] = plans.map(({ parts }, level) => parts.length - Number(level < index.state.levels));
  const records = upper.reduce((sum, count) => sum + count, 0);
  const newAreas = areas - chainLength(tree, index.state.freeAreas, areas);
  const newRecords = records - chainLength(tree, index.state.freeRecords, records);
  data.reserve(data.state.highUsed + newAreas * shape.intervalsPerArea);
  index.reserve(index.state.highUsed + newAreas + newRecords);
}

/** A record of the sequence set comes with its control area. */
function newRecord({ index, data, shape }: KeyIndex, level: number): IndexRecord {
  const chain = level === 1 ? 'freeAreas' : 'freeRecords';
  index.state.records++;
  index.state.liveIntervals++;
  if (index.state[chain] !== NONE) {
    const record = index.page(index.state[chain]);
    [index.state[chain], record.next, record.level] = [record.next, NONE, level];
    return record;
  }
  const record = new IndexRecord(shape, level, level === 1 ? data.state.highUsed / shape.intervalsPerArea : 0);
  if (level === 1) data.state.highUsed += shape.intervalsPerArea;
  index.create(record, index.state.highUsed++);
  return record;
}

function moveToArea({ data, shape }: KeyIndex, entries: IndexEntry[], from: number, to: number): void {
  const firstOfOld = from * shape.intervalsPerArea;
  for (const [pointer, entry] of entries.entries()) {
    const interval = entry.fresh ?? data.page(firstOfOld + entry.pointer);
    if (!entry.fresh) data.pool.detach(interval);
    entry.pointer = pointer;
    data.create(interval, to * shape.intervalsPerArea + pointer);
  }
}

function placeInArea({ data, shape }: KeyIndex, entries: IndexEntry[], area: number): void {
  const fresh = entries.filter((entry) => entry.fresh);
  const free = freePointers(
    shape,
    entries.map(({ pointer }) => pointer),
    fresh.length,
  );
  for (const entry of fresh) {
    if (entry.pointer === NONE) entry.pointer = free.shift() as number;
    data.create(entry.fresh as ControlInterval, area * shape.intervalsPerArea + entry.pointer);
  }
}

/** The usual growth: one more control interval in the same control area. Returns false if there is no room for it. */
export function addAfterGroup(
  tree: KeyIndex,
  between: string,
  fresh: ControlInterval,
  most = tree.shape.intervalsPerArea,
): boolean {
  const [[record], [slot]] = [tree.records, tree.slots];
  if (record.keys.length >= most || tree.groupSize > 1 || !record.hasRoomFor(slot, between)) return false;
  tree.index.pool.markDirty(record);
  tree.data.create(fresh, record.area * tree.shape.intervalsPerArea + record.split(slot, between));
  tree.data.state.liveIntervals++;
  return true;
}

/** Puts `group` in the place of the group that the tree is at. Returns how many control areas were added. */
export function replaceGroup(tree: KeyIndex, group: IndexEntry[], loadLimit?: number): number {
  const { state } = tree.index;
  const { levels } = state;
  const plans = plan(tree, group, loadLimit);
  reserve(tree, plans);
  tree.data.state.liveIntervals += group.length - (levels > 0 ? tree.groupSize : 0);
  for (const [level, { parts, above }] of plans.entries()) {
    const records = parts.map((_, index) =>
      index === 0 && level < levels ? tree.records[level] : newRecord(tree, level + 1),
    );
    if (level === 0) {
      // Those that leave go first, since the new ones may take their places.
      for (let index = 1; index < parts.length; index++)
        moveToArea(tree, parts[index], records[0].area, records[index].area);
      placeInArea(tree, parts[0], records[0].area);
    }
    for (const [index, record] of records.entries()) {
      setEntries(tree, record, parts[index]);
      above[index].pointer = record.number;
    }
    if (levels === 0 && level === 0) state.sequenceSet = records[0].number;
    if (level >= levels) [state.root, state.levels] = [records[0].number, level + 1];
    if (loadLimit === undefined) state[level === 0 ? 'intervalSplits' : 'areaSplits'] += parts.length - 1;
  }
  return plans[0].parts.length - 1;
}

function freeRecord(tree: KeyIndex, record: IndexRecord): void {
  const { state } = tree.index;
  const chain = record.level === 1 ? 'freeAreas' : 'freeRecords';
  setEntries(tree, record, []);
  [record.next, state[chain]] = [state[chain], record.number];
  state.records--;
  state.liveIntervals--;
}

/** Frees the group that the tree is at, and whatever that leaves empty, for later splits to use. */
export function removeGroup(tree: KeyIndex): void {
  const { index, data } = tree;
  const { groupSize } = tree;
  for (let entry = 0; entry < groupSize; entry++) data.pool.drop(tree.interval(entry));
  data.state.liveIntervals -= groupSize;
  for (let level = 0; level < index.state.levels; level++) {
    const record = tree.records[level];
    const rest = entriesOf(record).toSpliced(tree.slots[level], level === 0 ? groupSize : 1);
    if (rest.length === 0) freeRecord(tree, record);
    else {
      setEntries(tree, record, rest);
      lowerRoot(tree);
      tree.locate('');
      index.state.sequenceSet = tree.records[0].number;
      return;
    }
  }
  [index.state.root, index.state.levels] = [NONE, 0];
}

function lowerRoot(tree: KeyIndex): void {
  const { state } = tree.index;
  for (
    let root = tree.index.page(state.root);
    root.level > 1 && root.keys.length === 1;
    root = tree.index.page(state.root)
  ) {
    [state.root] = root.pointers;
    state.levels--;
    freeRecord(tree, root);
  }
}
