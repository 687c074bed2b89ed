import fs from 'node:fs';
import { tryLock, unlock, waitForLockSync } from 'fs-native-extensions';
import { sleepSync } from './clock.js';

export type LockMode = 'shared' | 'exclusive';

const RETRY_MS = 1;

/**
 * Locks on the bytes of a file that is never renamed. They belong to this object, not to the process,
 * so two in one process exclude each other, and the kernel frees them when their holder dies.
 */
export class LockFile {
  private readonly fd: number;

  constructor(path: string) {
    this.fd = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_CREAT);
  }

  tryLock(byte: number, mode: LockMode, length = 1): boolean {
    return tryLock(this.fd, byte, length, { shared: mode === 'shared' });
  }

  lock(byte: number, mode: LockMode): void {
    waitForLockSync(this.fd, byte, 1, { shared: mode === 'shared' });
  }

  lockWithin(byte: number, limitMs: number): boolean {
    const deadline = performance.now() + limitMs;
    while (!this.tryLock(byte, 'exclusive')) {
      if (performance.now() > deadline) return false;
      sleepSync(RETRY_MS);
    }
    return true;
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
  writeNote(note: string): void {
    fs.writeSync(this.fd, `${note}\n`, 0);
  }

  readNote(): string {
    const bytes = Buffer.alloc(256);
    return bytes.toString('utf8', 0, fs.readSync(this.fd, bytes, 0, bytes.length, 0)).split('\n')[0];
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}
