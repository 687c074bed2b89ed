import type { RecordFormat } from '../records/blocking.js';
import { isVariableNumbered } from './catalog/entries.js';
import { type Argument, ClusterReader, type Target } from './cluster-reader.js';
import { VsamError } from './errors.js';
import { commitSpheres } from './sphere/commit.js';
import type { Member } from './sphere/member.js';
import type { Sphere } from './sphere/sphere.js';
import { AlternateIndex } from './stores/alternate-index.js';
import type { KeyedStore } from './stores/keyed-store.js';
import { PathView } from './stores/path-view.js';
import { describeKey, type RecordId } from './stores/record-store.js';
import { UpgradeSet } from './stores/upgrade-set.js';

export interface PutOptions {
  /** Of an RRDS. By default the one after the last in use. */
  slot?: number;
  /** Keys must ascend, and a split is made at the new record. */
  sequential?: boolean;
  /** Takes the place of a record with the same key or slot. */
  replace?: boolean;
}

export interface Writing {
  /** The alternate indexes that follow each change. */
  upgraded: () => AlternateIndex[];
  holdWaitMs: number;
}

export function alternateIndexOf(sphere: Sphere, member: Member): AlternateIndex {
  return new AlternateIndex(member.entry, member.keyed as KeyedStore, sphere.members[0].entry);
}

/** An open cluster, alternate index or path. */
export class ClusterFile extends ClusterReader {
  private readonly changes?: UpgradeSet;
  private readonly keyOf?: (record: Uint8Array) => string;
  private readonly shortestRecord: number;
  private lastSequentialKey?: string;

  constructor(sphere: Sphere, target: Target, writing?: Writing) {
    super(sphere, target, sphere.isShared ? writing?.holdWaitMs : undefined);
    const { entry, keyed, store } = target.member;
    if (keyed && entry.organization === 'indexed') this.keyOf = (record) => keyed.keyOf(record);
    this.changes = writing && new UpgradeSet(store, writing.upgraded, this.keyOf);
    const isFixed = entry.organization === 'numbered' && !isVariableNumbered(entry);
    this.shortestRecord = isFixed ? entry.maximumLength : keyed && this.keyOf ? keyed.keyOffset + keyed.keyLength : 1;
  }

  /** The format in which a SAM file's records were written. It commits with them. */
  get samFormat(): RecordFormat | undefined {
    return this.member.data.state.samFormat;
  }

  set samFormat(format: RecordFormat) {
    this.sphere.write(() => {
      this.member.data.state.samFormat = format;
    });
  }

  private writer(record?: Uint8Array): UpgradeSet {
    const { changes, shortestRecord, name } = this;
    if (!changes) throw new VsamError('wrongOpenMode', `${name} is open for input`);
    const { maximumLength } = this.entry;
    if (record && (record.length < shortestRecord || record.length > maximumLength)) {
      const allowed = shortestRecord === maximumLength ? maximumLength : `${shortestRecord} to ${maximumLength}`;
      throw new VsamError('wrongRecordLength', `the records of ${name} have ${allowed} bytes, not ${record.length}`);
    }
    return changes;
  }

  put(record: Uint8Array, options: PutOptions = {}): void {
    const changes = this.writer(record);
    const slot = options.slot === undefined ? undefined : (this.idOf(options.slot) as number);
    const key = options.sequential || options.replace ? this.keyOf?.(record) : undefined;
    if (options.sequential && key !== undefined && key < (this.lastSequentialKey ?? key)) {
      throw new VsamError('outOfSequence', `keys must ascend, and ${describeKey(key)} is lower than the one before`);
    }
    const replaced = options.replace ? (key ?? slot) : undefined;
    this.endRequest();
    this.sphere.write(() => {
      if (replaced === undefined || !changes.change(replaced, record))
        changes.insert(record, slot, options.sequential ?? false);
    });
    if (options.sequential) this.lastSequentialKey = key;
  }

  /** Many requests as one, which under share options 3 and 4 is much quicker. `work` must wait for nothing. */
  batch(work: () => void): void {
    this.sphere.write(work);
  }

  /** A KSDS finds the old record by its key. Other organizations replace the one last read. */
  update(record: Uint8Array): void {
    const changes = this.writer(record);
    const key = this.keyOf?.(record);
    if (key !== undefined && record === this.inHand && key !== this.inHandId) {
      this.endRequest();
      throw new VsamError(
        'keyChanged',
        `an update cannot change the key ${describeKey(this.inHandId as string)}: erase, and put`,
      );
    }
    this.change(changes, key ?? this.idInHand(), record);
  }

  /** With no argument, the record last read. */
  erase(argument?: Argument): void {
    const changes = this.writer();
    if (this.entry.organization === 'nonindexed')
      throw new VsamError('cannotErase', 'the records of an ESDS cannot be erased');
    if (argument !== undefined) {
      if (!this.get(argument)) throw this.notFound(this.idOf(argument));
      this.member.retrieved--;
    }
    this.change(changes, this.idInHand(), undefined);
  }

  private idInHand(): RecordId {
    if (!this.inHand) throw new VsamError('noRecordInHand', `read the record of ${this.name} before you change it`);
    return this.inHandId;
  }

  private notFound(id: RecordId): VsamError {
    return new VsamError('notFound', `${this.name} has no record ${typeof id === 'string' ? describeKey(id) : id}`);
  }

  private change(changes: UpgradeSet, id: RecordId, record: Uint8Array | undefined): void {
    try {
      if (this.holdWaitMs !== undefined) this.sphere.locks.hold(id, this.holdWaitMs);
      if (!this.sphere.write(() => changes.change(id, record))) throw this.notFound(id);
    } finally {
      this.endRequest();
    }
  }

  /** Reads in the order of the alternate index with this key, and sees this open's changes at once. */
  byAlternateKey(offset: number, length: number, mayBeEmpty: boolean): ClusterReader | undefined {
    const { sphere, member } = this;
    const index = sphere.members.find(
      ({ entry }) => entry.relate && entry.keyOffset === offset && entry.keyLength === length,
    );
    if (!index || (index.isEmpty && !mayBeEmpty)) return undefined;
    const view = new PathView(alternateIndexOf(sphere, index), member.store);
    return new ClusterReader(sphere, { name: index.entry.name, member, view, keyed: index.entry });
  }

  /** Empties the cluster and its alternate indexes. */
  reset(): void {
    const { sphere, member } = this;
    const emptied = member.entry.relate ? [member] : sphere.members;
    sphere.write(() => {
      for (const each of emptied) each.reset();
    });
  }

  /** Commits, and lets others in. */
  close(): void {
    try {
      commitSpheres([this.sphere]);
    } finally {
      this.sphere.close();
    }
  }

  /** Backs out to the last commit. */
  abandon(): void {
    this.sphere.abandon();
  }
}
