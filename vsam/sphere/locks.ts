import { crc32 } from 'node:zlib';
import type { Home } from '../../host/home.js';
import type { LockFile, LockMode } from '../../host/lock-file.js';
import type { ClusterEntry } from '../catalog/entries.js';
import { OpenError, VsamError } from '../errors.js';

/** The bytes of a sphere's lock file. */
const BYTE = {
  /** Shared by all who have it open. Exclusive for a change of its definition. */
  open: 0,
  /** Enforces share options 1 and 2. */
  share: 1,
  /** Shared by all writers, so that others can tell whether one is alive. */
  writing: 2,
  /** Held for one request or commit. */
  latch: 3,
  firstRecord: 1024,
};

/** `inspect` reads the last commit whatever the share option. `define` has the sphere to itself. */
export type Intent = 'read' | 'write' | 'inspect' | 'define';

export const lockName = (sphereId: string): string => `vsam-${sphereId}`;

export class SphereLocks {
  private readonly file: LockFile;
  private heldRecord?: number;

  constructor(
    home: Home,
    private readonly base: ClusterEntry,
  ) {
    this.file = home.lockFile(lockName(base.id));
  }

  /** `who` is what others are told while this open keeps them out. */
  admit(intent: Intent, who: string): void {
    const { file } = this;
    const [share] = this.base.shareOptions;
    if (intent === 'inspect') return;
    const excludes = intent === 'write' ? share <= 2 : intent === 'read' && share === 1;
    const isAdmitted =
      file.tryLock(BYTE.open, intent === 'define' ? 'exclusive' : 'shared') &&
      (!excludes || file.tryLock(BYTE.share, intent === 'write' ? 'exclusive' : 'shared'));
    if (!isAdmitted) {
      const rule = intent === 'define' ? 'cannot be changed while it is open' : `has share option ${share}`;
      throw new OpenError(
        'inUse',
        `${this.base.name} is in use by ${file.readNote()}, and ${rule}: wait until it is closed`,
      );
    }
    // A reader under share option 2 keeps no writer out, so the writer's name must stay.
    if (intent !== 'read' || share !== 2 || file.readNote() === '') file.writeNote(who);
  }

  latch(mode: LockMode): void {
    this.file.lock(BYTE.latch, mode);
  }

  unlatch(): void {
    this.file.unlock(BYTE.latch);
  }

  /** Ask under the exclusive latch, before `becomeWriter`. */
  hasWriter(): boolean {
    if (!this.file.tryLock(BYTE.writing, 'exclusive')) return true;
    this.file.unlock(BYTE.writing);
    return false;
  }

  becomeWriter(): void {
    this.file.lock(BYTE.writing, 'shared');
  }

  /** Holds one record against other writers, in place of the one held before. */
  hold(id: string | number, waitMs: number): void {
    const byte = BYTE.firstRecord + crc32(String(id));
    if (byte === this.heldRecord) return;
    this.release();
    if (!this.file.lockWithin(byte, waitMs)) {
      throw new VsamError('held', `another program has held this record of ${this.base.name} for ${waitMs} ms`);
    }
    this.heldRecord = byte;
  }

  release(): void {
    if (this.heldRecord !== undefined) this.file.unlock(this.heldRecord);
    this.heldRecord = undefined;
  }

  close(): void {
    this.file.close();
  }
}
