import type { Disks } from '../../dasd/disks.js';
import type { Extent } from '../../dasd/extent.js';
import { type JulianDate, julianDate } from '../../host/clock.js';
import { refuseNewerFormat } from '../../host/errors.js';
import { CatalogError } from '../errors.js';
import { CatalogStore } from './catalog-store.js';
import { Contents } from './contents.js';
import { CATALOG_FORMAT, type ClusterEntry, type Entry, keyOf } from './entries.js';

const LOCK = 'catalogs';

function serialize(entries: Iterable<[string, Entry | null]>): string {
  return JSON.stringify({ format: CATALOG_FORMAT, entries: [...entries] });
}

export function snapshotOf(entries: Entry[]): string {
  return serialize(entries.map((entry) => [keyOf(entry), entry]));
}

/** One catalog, on its volume. */
export class Catalog {
  private store: CatalogStore;
  private contents: Contents;

  constructor(
    readonly disks: Disks,
    readonly name: string,
    readonly extent: Extent,
  ) {
    this.store = new CatalogStore(disks, name, extent);
    this.contents = new Contents(name);
  }

  get today(): JulianDate {
    return julianDate(this.disks.home.clock.now());
  }

  read(): Contents {
    return this.change((contents) => contents);
  }

  /** What `work` puts and removes is stored whole when it returns, and not at all if it throws. */
  change<Result>(work: (contents: Contents) => Result): Result {
    return this.disks.home.withLock(LOCK, () => {
      this.catchUp();
      const { contents } = this;
      try {
        const result = work(contents);
        if (contents.changes.size > 0) this.store.append(serialize(contents.changes), () => snapshotOf(contents.all()));
        return result;
      } catch (error) {
        if (contents.changes.size > 0) this.store = new CatalogStore(this.disks, this.name, this.extent);
        throw error;
      } finally {
        contents.changes.clear();
      }
    });
  }

  /** Changes a copy of a cluster's entry as it is now. */
  changeCluster({ name, id }: ClusterEntry, work: (entry: ClusterEntry, contents: Contents) => void): ClusterEntry {
    return this.change((contents) => {
      const entry = structuredClone(contents.requireCluster(name));
      if (entry.id !== id) throw new CatalogError('missing', `${name} was deleted meanwhile`);
      contents.put(entry);
      work(entry, contents);
      return entry;
    });
  }

  private catchUp(): void {
    const { records, isWhole } = this.store.readNew();
    if (isWhole) this.contents = new Contents(this.name);
    for (const record of records) {
      const { format, entries } = JSON.parse(record) as { format: number; entries: [string, Entry | null][] };
      refuseNewerFormat(`catalog ${this.name}`, format, CATALOG_FORMAT);
      for (const [key, entry] of entries) this.contents.apply(key, entry);
    }
  }
}
