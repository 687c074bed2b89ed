import type { ClusterEntry } from './catalog/entries.js';
import { VsamError } from './errors.js';
import type { Member } from './sphere/member.js';
import type { Sphere } from './sphere/sphere.js';
import { KeyedByAddress } from './stores/address-order.js';
import { PathView } from './stores/path-view.js';
import { type Direction, describeKey, keyText, type RecordId, type RecordView } from './stores/record-store.js';

const LAST_SLOT = 2 ** 32 - 1;

/** A key's bytes, a slot number, or a relative byte address. */
export type Argument = Uint8Array | number | { rba: number };

export interface Search {
  /** The key is only the start of one. */
  generic?: boolean;
  /** If there is no such record, the next higher. */
  orNext?: boolean;
  /** `next` and `previous` go on from the record found. */
  position?: boolean;
  /** Skip-sequential: like `position`, and each key must be at least the one before. */
  skip?: boolean;
}

/** What was opened: a cluster or alternate index by itself, or a base through a path. */
export interface Target {
  name: string;
  member: Member;
  view: RecordView;
  /** The entry whose key gives the order. */
  keyed: ClusterEntry;
}

/** The requests that read an open cluster, and its position between them. */
export class ClusterReader {
  readonly name: string;
  readonly entry: ClusterEntry;
  readonly keyLength: number;
  readonly keyOffset: number;
  protected readonly member: Member;
  /** The record last found, and its id in the base. */
  protected inHand?: Buffer;
  protected inHandId: RecordId = 0;
  private readonly keyOrder: RecordView;
  private addressOrder?: RecordView;
  private view: RecordView;
  private positionId?: RecordId;
  private isBeforePosition = true;
  private edge?: 'first' | 'last' = 'first';
  private foundIn: RecordView;
  private foundId: RecordId = 0;

  constructor(
    readonly sphere: Sphere,
    { name, member, view, keyed }: Target,
    /** Under share options 3 and 4, how long to wait for a record that a rival holds. Undefined where none are held. */
    protected readonly holdWaitMs?: number,
  ) {
    this.name = name;
    this.member = member;
    this.entry = member.entry;
    this.keyOrder = this.view = this.foundIn = view;
    this.keyLength = keyed.keyLength;
    this.keyOffset = view instanceof PathView ? keyed.keyOffset : (member.keyed?.keyOffset ?? 0);
  }

  get isEmpty(): boolean {
    return this.member.isEmpty;
  }

  /** Of the record last read or written. */
  get rba(): number | undefined {
    return this.sphere.read(() => this.member.store.rba);
  }

  get slot(): number | undefined {
    return this.entry.organization === 'numbered' ? (this.member.store.current as number) : undefined;
  }

  /** Through a path: whether the next record has the same alternate key as the one just read. */
  get hasDuplicate(): boolean {
    return this.keyOrder instanceof PathView && this.keyOrder.hasDuplicate;
  }

  protected idOf(argument: Argument, isGeneric = false): RecordId {
    const { keyLength, name } = this;
    if (argument instanceof Uint8Array) {
      if (keyLength === 0) throw new VsamError('wrongAccess', `${name} has no keys`);
      if (isGeneric ? argument.length > keyLength : argument.length !== keyLength) {
        throw new VsamError('wrongKeyLength', `the keys of ${name} have ${keyLength} bytes, not ${argument.length}`);
      }
      return keyText(argument);
    }
    const isNumbered = this.entry.organization === 'numbered';
    if (typeof argument !== 'number') {
      if (isNumbered || this.keyOrder instanceof PathView) throw new VsamError('wrongAccess', `${name} has no RBAs`);
      if (Number.isSafeInteger(argument?.rba) && argument.rba >= 0) return argument.rba;
      throw new VsamError('notARecordAddress', 'give a key, a slot number, or { rba } with a whole number');
    }
    if (!isNumbered) throw new VsamError('wrongAccess', `${name} has no slot numbers: give a key or { rba }`);
    if (Number.isInteger(argument) && argument >= 1 && argument <= LAST_SLOT) return argument;
    throw new VsamError('wrongSlotNumber', `slot numbers begin at 1; ${argument} is none`);
  }

  private viewFor(argument: Argument): RecordView {
    if (typeof argument === 'number' || argument instanceof Uint8Array || !this.member.keyed) return this.keyOrder;
    this.addressOrder ??= new KeyedByAddress(this.member.keyed);
    return this.addressOrder;
  }

  private search(view: RecordView, id: RecordId, { generic, orNext }: Search): Buffer | undefined {
    if (!generic && !orNext) return view.read(id);
    if (typeof id === 'number') return view.seek(id, 1, true);
    const record = view.seek(id.padEnd(this.keyLength, '\0'), 1, true);
    return orNext || (view.current as string).startsWith(id) ? record : undefined;
  }

  /** Runs a read. One that may lead to an update holds its record, and reads again if a rival got there first. */
  private fetch(view: RecordView, request: () => Buffer | undefined): Buffer | undefined {
    const { sphere, member, holdWaitMs } = this;
    this.inHand = undefined;
    let record = sphere.read(request);
    while (holdWaitMs !== undefined) {
      if (!record) sphere.locks.release();
      else sphere.locks.hold(member.store.current, holdWaitMs);
      const held = member.store.current;
      if (!record || !sphere.log.isStale()) break;
      record = sphere.read(request);
      if (record && member.store.current === held) break;
    }
    if (!record) return undefined;
    this.inHand = record;
    this.inHandId = member.store.current;
    this.foundIn = view;
    this.foundId = view.current;
    return record;
  }

  private positionAtFound(isBefore: boolean): void {
    this.view = this.foundIn;
    this.positionId = this.foundId;
    this.isBeforePosition = isBefore;
    this.edge = undefined;
  }

  get(argument: Argument, search: Search = {}): Buffer | undefined {
    const id = this.idOf(argument, search.generic);
    const view = this.viewFor(argument);
    if (search.skip) this.refuseSkippingBack(view, id);
    const record = this.fetch(view, () => this.search(view, id, search));
    if (!record) return undefined;
    this.member.retrieved++;
    if (search.position || search.skip) this.positionAtFound(false);
    return record;
  }

  private refuseSkippingBack(view: RecordView, id: RecordId): void {
    const { positionId } = this;
    if (positionId === undefined || view !== this.view) return;
    if (id < (typeof id === 'string' ? (positionId as string).slice(0, id.length) : positionId)) {
      const asked = typeof id === 'string' ? describeKey(id) : id;
      throw new VsamError('outOfSequence', `skip-sequential requests must ascend, and ${asked} lies behind the last`);
    }
  }

  /** Makes a record the one that `next` or `previous` gives. Returns false, and stays, if there is none. */
  point(argument: Argument | 'first' | 'last', search: Search = {}): boolean {
    if (argument === 'first' || argument === 'last') {
      const view = this.keyOrder;
      const isFound = this.sphere.read(() => view.seek(undefined, argument === 'first' ? 1 : -1, true)) !== undefined;
      [this.view, this.positionId, this.isBeforePosition] = [view, isFound ? view.current : undefined, true];
      this.edge = argument;
      this.endRequest();
      return isFound;
    }
    const id = this.idOf(argument, search.generic);
    const view = this.viewFor(argument);
    const isFound = this.fetch(view, () => this.search(view, id, search)) !== undefined;
    if (isFound) this.positionAtFound(true);
    this.endRequest();
    return isFound;
  }

  /** Makes the record that was just read the one that comes next. */
  stay(): true {
    this.positionAtFound(true);
    this.endRequest();
    return true;
  }

  next(): Buffer | undefined {
    return this.move(1);
  }

  previous(): Buffer | undefined {
    return this.move(-1);
  }

  private move(direction: Direction): Buffer | undefined {
    const { view, isBeforePosition } = this;
    // From an end, records that were added beyond it since count too.
    const from = this.edge === (direction > 0 ? 'first' : 'last') ? undefined : this.positionId;
    const record = this.fetch(view, () => view.seek(from, direction, isBeforePosition));
    if (!record) return undefined;
    this.member.retrieved++;
    this.positionAtFound(false);
    return record;
  }

  /** Gives up the record in hand. */
  endRequest(): void {
    this.inHand = undefined;
    if (this.holdWaitMs !== undefined) this.sphere.locks.release();
  }
}
