import { CatalogError } from '../errors.js';
import {
  type ClusterEntry,
  componentsOf,
  type Entry,
  isCluster,
  keyOf,
  type PathEntry,
  type SelfEntry,
  type VolumeEntry,
} from './entries.js';

/** A catalog's entries at one moment. An entry is never changed in place: `put` takes a changed copy. */
export class Contents {
  private readonly entries = new Map<string, Entry>();
  /** Null stands for a removal. */
  readonly changes = new Map<string, Entry | null>();

  constructor(readonly catalogName: string) {}

  get self(): SelfEntry {
    return this.entries.get(this.catalogName) as SelfEntry;
  }

  all(): Entry[] {
    return [...this.entries.values()];
  }

  clusters(): ClusterEntry[] {
    return this.all().filter(isCluster);
  }

  find(name: string): Entry | undefined {
    return this.entries.get(name);
  }

  /** The entry with this name, or the cluster that has a component with it. */
  findOwner(name: string): Entry | undefined {
    return this.find(name) ?? this.clusters().find((entry) => componentsOf(entry).some((part) => part.name === name));
  }

  require(name: string): Entry {
    const entry = this.find(name);
    if (!entry) throw new CatalogError('missing', `${name} is not in catalog ${this.catalogName}`);
    return entry;
  }

  requireCluster(name: string): ClusterEntry {
    const entry = this.require(name);
    if (!isCluster(entry)) throw new CatalogError('wrongType', `${name} is a ${entry.kind}, not a cluster`);
    return entry;
  }

  refuseTaken(names: string[]): void {
    const taken = names.find((name, index) => this.findOwner(name) || names.indexOf(name) < index);
    if (taken) throw new CatalogError('duplicate', `${taken} is already in catalog ${this.catalogName}`);
  }

  volume(volser: string): VolumeEntry | undefined {
    return this.find(keyOf({ kind: 'volume', name: volser })) as VolumeEntry | undefined;
  }

  volumes(): VolumeEntry[] {
    return this.all().filter((entry) => entry.kind === 'volume');
  }

  baseOf(entry: ClusterEntry): ClusterEntry {
    return entry.relate ? this.requireCluster(entry.relate) : entry;
  }

  alternateIndexes(base: ClusterEntry): ClusterEntry[] {
    return this.clusters()
      .filter(({ relate }) => relate === base.name)
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  paths(target: ClusterEntry): PathEntry[] {
    return this.all().filter((entry): entry is PathEntry => entry.kind === 'path' && entry.target === target.name);
  }

  put(entry: Entry): void {
    this.apply(keyOf(entry), entry);
    this.changes.set(keyOf(entry), entry);
  }

  remove(entry: Entry): void {
    this.apply(keyOf(entry), null);
    this.changes.set(keyOf(entry), null);
  }

  /** Takes in what is already stored. */
  apply(key: string, entry: Entry | null): void {
    if (entry) this.entries.set(key, entry);
    else this.entries.delete(key);
  }
}
