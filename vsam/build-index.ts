import type { Catalog } from './catalog/catalog.js';
import { requirePassword } from './catalog/passwords.js';
import { alternateIndexOf } from './cluster-file.js';
import { CatalogError, OpenError } from './errors.js';
import { entryToOpen } from './open-cluster.js';
import { commitSpheres } from './sphere/commit.js';
import type { Member } from './sphere/member.js';
import { Sphere } from './sphere/sphere.js';
import { type AlternateIndex, pointerTo } from './stores/alternate-index.js';
import { keyText } from './stores/record-store.js';

export interface IndexBuild {
  base: string;
  /** The alternate index, or a path over it. */
  index: string;
  password?: string;
  who?: string;
  /** Sorts records of one length, by all of their bytes. */
  sort(records: Iterable<Buffer>, length: number): Iterable<Buffer>;
  /** Told of each key that had more pointers than its record holds. The first ones are kept. */
  onExcess(key: Buffer, dropped: number, isUnique: boolean): void;
}

function* keyPairs(sphere: Sphere, index: AlternateIndex, onShort: () => void): Generator<Buffer> {
  const [base] = sphere.members;
  const { store } = base;
  for (
    let record = sphere.read(() => store.seek(undefined, 1, true));
    record;
    record = sphere.read(() => store.seek(store.current, 1, false))
  ) {
    base.retrieved++;
    const key = index.keyOf(record);
    if (key === undefined) onShort();
    else yield Buffer.from(key + pointerTo(store.current), 'latin1');
  }
}

function load(sphere: Sphere, member: Member, build: IndexBuild): number {
  const index = alternateIndexOf(sphere, member);
  const { keyLength, uniqueKey } = member.entry;
  const { mostPointers } = index;
  let shortRecords = 0;
  let key = '';
  let pointers: string[] = [];
  let dropped = 0;
  const finishKey = (): void => {
    if (dropped > 0) build.onExcess(Buffer.from(key, 'latin1'), dropped, uniqueKey);
    if (pointers.length > 0) sphere.write(() => index.store.insert(index.recordFor(key, pointers), undefined, true));
    [pointers, dropped] = [[], 0];
  };
  for (const pair of build.sort(
    keyPairs(sphere, index, () => shortRecords++),
    keyLength + index.pointerLength,
  )) {
    const pairKey = keyText(pair, 0, keyLength);
    if (pairKey !== key) finishKey();
    key = pairKey;
    if (pointers.length < mostPointers) pointers.push(keyText(pair, keyLength));
    else dropped++;
  }
  finishKey();
  return shortRecords;
}

/** Builds an alternate index as one commit. Returns how many base records were too short to have its key. */
export function buildIndex(catalog: Catalog, build: IndexBuild): number {
  const contents = catalog.read();
  const base = contents.baseOf(entryToOpen(contents, build.base).cluster);
  const { named, cluster } = entryToOpen(contents, build.index);
  if (cluster.relate !== base.name)
    throw new CatalogError('wrongRelate', `${cluster.name} is no alternate index of ${base.name}`);
  requirePassword(named, 'update', build.password);
  // Under share options 3 and 4, a rival's change during the scan would be missing from the index.
  const sphere = new Sphere(catalog, base, { intent: base.shareOptions[0] > 2 ? 'define' : 'write', who: build.who });
  try {
    const member = sphere.members.find(({ entry }) => entry.id === cluster.id) as Member;
    if (sphere.members[0].isEmpty) throw new OpenError('conflict', `${base.name} is empty: load it first`);
    if (!member.isEmpty && !cluster.reuse)
      throw new OpenError('notReusable', `${cluster.name} is already built, and was not defined with REUSE`);
    sphere.write(() => member.reset());
    const shortRecords = load(sphere, member, build);
    commitSpheres([sphere]);
    return shortRecords;
  } finally {
    sphere.close();
  }
}
