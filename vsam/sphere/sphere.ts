import type { Disks } from '../../dasd/disks.js';
import { type Extent, totalTracks } from '../../dasd/extent.js';
import { ifPossible, messageOf, OperatingError } from '../../host/errors.js';
import type { LockMode } from '../../host/lock-file.js';
import { finishWrites } from '../../host/storage.js';
import { allocate } from '../catalog/allocate.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Contents } from '../catalog/contents.js';
import { type ClusterEntry, type ComponentEntry, type ComponentState, componentsOf } from '../catalog/entries.js';
import { CatalogError, isLogical, OpenError, VsamError } from '../errors.js';
import type { BufferRequest } from './buffers.js';
import type { Component, Surroundings } from './component.js';
import { type Intent, SphereLocks } from './locks.js';
import { COMPONENTS_A_SPHERE, SphereLog } from './log.js';
import { type Member, openMember } from './member.js';

const CHECKPOINT_LOG_BYTES = 32 << 20;
const NOT_IN_BUFFERS = Symbol('the request needs a read');

export interface SphereOptions {
  intent: Intent;
  /** Names this open to those whom it keeps out. */
  who?: string;
  /** For the cluster that is named. The others get the default. */
  buffers?: BufferRequest & { cluster: string };
}

/** One open of a base cluster with its alternate indexes, which share a log and always commit together. */
export class Sphere implements Surroundings {
  readonly disks: Disks;
  readonly log: SphereLog;
  readonly locks: SphereLocks;
  readonly ownsNewSpace: boolean;
  /** Under share options 3 and 4, each request is seen by all at once. */
  readonly isShared: boolean;
  /** The base comes first. */
  members: Member[] = [];
  /** Whether there is anything to commit. */
  isChanged = false;
  private components: Component[] = [];
  private readonly hasRivals: boolean;
  private isLatched = false;
  private isReleased = false;
  private isBuffersOnly = false;
  private failure?: unknown;

  constructor(
    readonly catalog: Catalog,
    private readonly base: ClusterEntry,
    private readonly options: SphereOptions,
  ) {
    const [share] = base.shareOptions;
    const { intent } = options;
    this.disks = catalog.disks;
    this.isShared = share > 2 && intent !== 'define';
    this.ownsNewSpace = !this.isShared;
    this.hasRivals = this.isShared || intent === 'inspect' || (share === 2 && intent === 'read');
    this.locks = new SphereLocks(this.disks.home, base);
    try {
      this.locks.admit(intent, options.who ?? `process ${process.pid}`);
      this.log = new SphereLog(this.disks.home, base.id, base.name);
    } catch (error) {
      this.locks.close();
      throw error;
    }
    try {
      this.latched('exclusive', () => this.recover());
    } catch (error) {
      this.release();
      throw error;
    }
  }

  private get isWriter(): boolean {
    return this.options.intent === 'write' || this.options.intent === 'define';
  }

  private entriesIn(contents: Contents): ClusterEntry[] {
    const base = contents.find(this.base.name);
    if (base?.kind !== 'cluster' || base.id !== this.base.id || base.shareOptions[0] !== this.base.shareOptions[0]) {
      throw new OpenError('notCataloged', `${this.base.name} was deleted or altered meanwhile`);
    }
    return [base, ...contents.alternateIndexes(base)];
  }

  private recover(): void {
    const { intent, buffers } = this.options;
    const isAlone = !this.locks.hasWriter();
    this.log.catchUp(isAlone);
    for (const entry of this.entriesIn(this.catalog.read())) {
      const member = openMember(this, entry, this.components.length, buffers?.cluster === entry.name ? buffers : {});
      this.members.push(member);
      this.components.push(...member.components);
    }
    if (this.log.states) this.adopt(this.log.states);
    if (intent === 'define') this.checkpoint();
    else if (isAlone && intent !== 'inspect') this.tryCheckpoint();
    if (this.isWriter) this.locks.becomeWriter();
  }

  private latched<Result>(mode: LockMode, work: () => Result): Result {
    if (this.isLatched) return work();
    this.locks.latch(mode);
    this.isLatched = true;
    try {
      return work();
    } finally {
      this.isLatched = false;
      this.locks.unlatch();
    }
  }

  private adopt(states: ComponentState[]): void {
    for (const [position, component] of this.components.entries()) component.adopt(states[position]);
  }

  private catchUp(): void {
    if (!this.hasRivals || !this.log.isStale()) return;
    const changed = this.log.catchUp(false);
    for (const component of this.components) component.epoch++;
    if (changed === 'all') for (const { pool } of this.components) pool.dropAll();
    else
      for (const key of changed)
        this.components[key % COMPONENTS_A_SPHERE].pool.drop(Math.floor(key / COMPONENTS_A_SPHERE));
    if (this.log.states) this.adopt(this.log.states);
    if (changed !== 'all' && this.components.every(({ state, area }) => state.highUsed <= area.allocated)) return;
    const stored = this.entriesIn(this.catalog.read()).flatMap(componentsOf);
    for (const [position, { area }] of this.components.entries()) area.setExtents(stored[position].extents);
    if (!this.log.states) this.adopt(stored.map(({ state }) => state));
  }

  willRead(): void {
    if (this.isBuffersOnly) throw NOT_IN_BUFFERS;
  }

  /** Runs a request that changes nothing. Where others may write, it may be begun twice. */
  read<Result>(request: () => Result): Result {
    if (this.failure) throw this.unusable();
    const result = this.hasRivals && !this.isLatched ? this.readAmongRivals(request) : request();
    this.trim();
    return result;
  }

  private readAmongRivals<Result>(request: () => Result): Result {
    if (!this.log.isStale()) {
      // What is in the buffers is the last commit, and needs no latch.
      this.isBuffersOnly = true;
      try {
        return request();
      } catch (error) {
        if (error !== NOT_IN_BUFFERS) throw error;
      } finally {
        this.isBuffersOnly = false;
      }
    }
    return this.frozen(request);
  }

  /** Runs reads that all see one commit. Others' commits wait meanwhile. */
  frozen<Result>(reads: () => Result): Result {
    return this.latched('shared', () => {
      this.catchUp();
      return reads();
    });
  }

  /** Runs a request that changes records. Any failure but a logical error ends this open's work, uncommitted. */
  write<Result>(request: () => Result): Result {
    if (this.failure) throw this.unusable();
    if (this.isShared && !this.isLatched) return this.latched('exclusive', () => this.writeAmongRivals(request));
    this.isChanged = true;
    try {
      const result = request();
      this.trim();
      return result;
    } catch (error) {
      if (!isLogical(error)) this.fail(error);
      throw error;
    }
  }

  private writeAmongRivals<Result>(request: () => Result): Result {
    this.catchUp();
    try {
      return this.write(request);
    } finally {
      if (!this.failure) this.publishRequest();
    }
  }

  private publishRequest(): void {
    this.guarded(() => {
      this.writeCommit();
      this.accept();
      this.log.publish(false);
    });
    if (this.log.committedLength > CHECKPOINT_LOG_BYTES) this.tryCheckpoint();
  }

  private trim(): void {
    for (const component of this.components) if (component.pool.isOverfull) this.guarded(() => component.trim());
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  fail(error: unknown): void {
    this.failure ??= error;
  }

  private unusable(): OperatingError {
    return new OperatingError(
      `${this.base.name} is back at its last commit, since a write failed: ${messageOf(this.failure)}`,
    );
  }

  extend(component: Component, allocatedTracks: number): Extent[] {
    const member = this.members.find(({ components }) => components.includes(component)) as Member;
    const partOf = (entry: ClusterEntry): ComponentEntry => componentsOf(entry)[member.components.indexOf(component)];
    try {
      const entry = this.catalog.changeCluster(member.entry, (changed, contents) => {
        // A rival, or an open that was backed out, may have extended it already.
        if (totalTracks(partOf(changed).extents) <= allocatedTracks)
          allocate(this.catalog, contents, changed, partOf(changed));
      });
      return partOf(entry).extents;
    } catch (error) {
      throw error instanceof CatalogError ? new VsamError('cannotExtend', error.message) : error;
    }
  }

  private states(): ComponentState[] {
    return this.components.map(({ state }) => ({ ...state }));
  }

  private writeCommit(commitId?: string): void {
    this.disks.willCommit?.(this.base.name);
    const changedAtMs = this.disks.home.clock.now().getTime();
    for (const component of this.components) {
      component.flush();
      component.area.sync();
      if (component.state.highUsed > 0) component.state.changedAtMs = changedAtMs;
    }
    this.log.writeCommit({ states: this.states(), commitId });
  }

  private accept(): void {
    const states = this.states();
    this.log.accept(states);
    this.adopt(states);
  }

  /** Makes every change durable, with a commit frame, or a prepare frame for a commit of several spheres. */
  prepare(commitId?: string): void {
    if (this.failure) throw this.unusable();
    this.guarded(() => {
      this.writeCommit(commitId);
      this.log.sync();
    });
  }

  /** After the point of no return. Returns false if the log still depends on the commit record. */
  finishCommit(wasPrepared: boolean): boolean {
    this.isChanged = false;
    const finish = (): void => {
      this.accept();
      if (wasPrepared) {
        this.log.writeCommit({ states: this.states() });
        this.accept();
      }
      this.latched('exclusive', () => {
        this.log.publish(true);
        if (this.log.committedLength > CHECKPOINT_LOG_BYTES) this.tryCheckpoint();
      });
    };
    return ifPossible(() => this.guarded(finish));
  }

  /** The commit point of share options 3 and 4, whose requests are all in the log already. */
  makeDurable(): void {
    if (this.failure) throw this.unusable();
    this.latched('exclusive', () => {
      this.catchUp();
      this.log.publish(true);
    });
    this.isChanged = false;
  }

  /** Moves the log's commits to the volumes and the catalog. Until the log is emptied, doing so again is harmless. */
  private checkpoint(): void {
    if (!this.log.states) return;
    this.log.sync();
    const numbers: number[][] = this.components.map(() => []);
    for (const key of this.log.pages.keys())
      numbers[key % COMPONENTS_A_SPHERE].push(Math.floor(key / COMPONENTS_A_SPHERE));
    for (const [position, component] of this.components.entries()) component.bringHome(numbers[position]);
    this.storeInCatalog(true);
    this.guarded(() => this.log.reset());
  }

  private tryCheckpoint(): void {
    ifPossible(() => this.checkpoint());
  }

  private storeInCatalog(withStates: boolean): void {
    this.catalog.change((contents) => {
      for (const [index, stored] of this.entriesIn(contents).entries()) {
        const entry = structuredClone(stored);
        if (this.members[index].report(entry, withStates)) contents.put(entry);
      }
    });
    for (const member of this.members) member.clearUsage();
  }

  /** Commit first: what is not committed is backed out. */
  close(): void {
    const { isWriter } = this;
    if (!this.failure && !this.isChanged && this.options.intent !== 'inspect') {
      ifPossible(() =>
        this.latched('exclusive', () => {
          if (isWriter) this.catchUp();
          if (isWriter && this.log.states) this.checkpoint();
          else this.storeInCatalog(false);
        }),
      );
    }
    this.abandon();
  }

  abandon(): void {
    if (this.isReleased) return;
    if (!this.isShared) ifPossible(() => this.log.cutBack());
    this.release();
  }

  private release(): void {
    this.isReleased = true;
    finishWrites();
    this.log.close();
    this.locks.close();
  }
}
