import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { tryLock, unlock, waitForLockSync } from 'fs-native-extensions';
import { sleepSync } from './clock.js';

export type LockMode = 'shared' | 'exclusive';

const RETRY_MS = 1;
const NOTE_BYTES = 1024;
export const WAITS_FILE = 'waits';

/**
 * Locks on the bytes of a file that is never renamed. They belong to this object, not to the process,
 * so two in one process exclude each other, and the kernel frees them when their holder dies.
 */
export class LockFile {
  /** Set by the process that pauses partitions, which must resume them before it waits itself. */
  static beforeWait?: () => void;
  private readonly fd: number;

  constructor(private readonly path: string) {
    this.fd = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT);
  }

  tryLock(byte: number, mode: LockMode, length = 1): boolean {
    return tryLock(this.fd, byte, length, { shared: mode === 'shared' });
  }

  lock(byte: number, mode: LockMode): void {
    if (!this.tryLock(byte, mode)) this.waiting(() => waitForLockSync(this.fd, byte, 1, { shared: mode === 'shared' }));
  }

  lockWithin(byte: number, limitMs: number): boolean {
    const deadline = performance.now() + limitMs;
    const poll = (): boolean => {
      for (; !this.tryLock(byte, 'exclusive'); sleepSync(RETRY_MS)) if (performance.now() > deadline) return false;
      return true;
    };
    return this.tryLock(byte, 'exclusive') || this.waiting(poll);
  }

  /** The holder may be a paused partition, so a wait shows itself: it locks the byte of the moment when it began. */
  private waiting<Result>(wait: () => Result): Result {
    LockFile.beforeWait?.();
    const waits = new LockFile(join(dirname(this.path), WAITS_FILE));
    try {
      waits.tryLock(Date.now(), 'shared');
      return wait();
    } finally {
      waits.close();
    }
  }

  /** Of the file WAITS_FILE: whether anyone has been waiting for a lock for this long. */
  hasWaitLongerThan(durationMs: number): boolean {
    return this.isHeld(0, Date.now() - durationMs, 'exclusive');
  }

  /** Whether another holds it so that a lock in this mode would be refused. Asking takes the lock for a moment. */
  isHeld(byte: number, length = 1, mode: LockMode = 'shared'): boolean {
    if (!this.tryLock(byte, mode, length)) return true;
    this.unlock(byte, length);
    return false;
  }

  unlock(byte: number, length = 1): void {
    unlock(this.fd, byte, length);
  }

  holding<Result>(byte: number, mode: LockMode, work: () => Result): Result {
    this.lock(byte, mode);
    try {
      return work();
    } finally {
      this.unlock(byte);
    }
  }

  /** A hint for those who are refused a lock, such as who holds it. It is not durable. */
  writeNote(note: string, slot = 0): void {
    fs.writeSync(this.fd, Buffer.from(`${note}\n`).subarray(0, NOTE_BYTES), 0, undefined, slot * NOTE_BYTES);
  }

  readNote(slot = 0): string {
    const bytes = Buffer.alloc(NOTE_BYTES);
    return bytes.toString('utf8', 0, fs.readSync(this.fd, bytes, 0, NOTE_BYTES, slot * NOTE_BYTES)).split(/[\n\0]/)[0];
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}
