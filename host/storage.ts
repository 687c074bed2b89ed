import fs from 'node:fs';
import { dirname } from 'node:path';
import { BackgroundWriter, SLOT_BYTES } from './background-writer.js';
import { errorCode } from './errors.js';

export interface StorageFile {
  /** Fills `into`; what lies past the end of the file reads as zeros. Returns the bytes that the file had. */
  read(into: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): void;
  /** Like `write`, for bulk: it may return before it is done, and its failure then fails every later `sync` and `read`. */
  writeSoon(bytes: Uint8Array, position: number): void;
  size(): number;
  truncate(size: number): void;
  /** Returns once every earlier write would survive a power loss. */
  sync(): void;
  /** Starts moving written bytes to the disk, so that a later `sync` has less to wait for. Promises nothing. */
  writeBehind(): void;
  close(): void;
}

/** All I/O on stored data passes through here, so that tests can fail, drop and tear any write. */
export interface Storage {
  /** `create` keeps what an existing file holds. A new name is durable after `syncFolder`. */
  open(path: string, mode: 'read' | 'write' | 'create'): StorageFile;
  exists(path: string): boolean;
  rename(from: string, to: string): void;
  remove(path: string): void;
  syncFolder(path: string): void;
}

const OPEN_FLAGS = { read: 'r', write: 'r+', create: fs.constants.O_RDWR | fs.constants.O_CREAT };

/** A thread is worth its start once a file has had this much. */
const BULK_BYTES = 16 << 20;

let backgroundWriter: BackgroundWriter | undefined;

/** Called before tracks are given up, so that no write of ours lands on them afterwards. */
export function finishWrites(): void {
  backgroundWriter?.drain();
}

let transfers = 0;

/** How many reads and writes of stored files this process has made. */
export const transferCount = (): number => transfers;

class HostFile implements StorageFile {
  private bulkBytes = 0;
  private hasPending = false;
  private failure?: Error;

  constructor(
    private readonly fd: number,
    private readonly path: string,
  ) {}

  private settle(): void {
    if (this.hasPending) backgroundWriter?.drain();
    this.hasPending = false;
    if (this.failure) throw this.failure;
  }

  writeSoon(bytes: Uint8Array, position: number): void {
    this.bulkBytes += bytes.length;
    if (this.bulkBytes > BULK_BYTES) backgroundWriter ??= new BackgroundWriter();
    if (this.failure || this.bulkBytes <= BULK_BYTES || bytes.length > SLOT_BYTES || !backgroundWriter?.isReady)
      this.write(bytes, position);
    else {
      this.hasPending = true;
      transfers++;
      backgroundWriter.write(this.fd, bytes, position, (error) => {
        this.failure = error;
      });
    }
  }

  read(into: Uint8Array, position: number): number {
    this.settle();
    transfers++;
    let done = 0;
    while (done < into.length) {
      const count = fs.readSync(this.fd, into, done, into.length - done, position + done);
      if (count === 0) {
        into.fill(0, done);
        break;
      }
      done += count;
    }
    return done;
  }

  write(bytes: Uint8Array, position: number): void {
    this.settle();
    transfers++;
    for (let done = 0; done < bytes.length; ) {
      done += fs.writeSync(this.fd, bytes, done, bytes.length - done, position + done);
    }
  }

  size(): number {
    this.settle();
    return fs.fstatSync(this.fd).size;
  }

  truncate(size: number): void {
    this.settle();
    fs.ftruncateSync(this.fd, size);
  }

  sync(): void {
    this.settle();
    fs.fdatasyncSync(this.fd);
  }

  writeBehind(): void {
    // A descriptor of its own: the kernel reports a write error once to each, and `sync` must still hear it.
    const fd = fs.openSync(this.path, 'r');
    fs.fdatasync(fd, () => fs.closeSync(fd));
  }

  close(): void {
    finishWrites();
    fs.closeSync(this.fd);
  }
}

export const hostStorage: Storage = {
  open: (path, mode) => new HostFile(fs.openSync(path, OPEN_FLAGS[mode]), path),
  exists: (path) => fs.existsSync(path),
  rename: (from, to) => fs.renameSync(from, to),
  remove(path) {
    try {
      if (fs.lstatSync(path, { throwIfNoEntry: false })) fs.unlinkSync(path);
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
    }
  },
  syncFolder(path) {
    const fd = fs.openSync(path, 'r');
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  },
};

export function readWhole(storage: Storage, path: string): Buffer | undefined {
  let file: StorageFile;
  try {
    file = storage.open(path, 'read');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
  try {
    const bytes = Buffer.allocUnsafe(file.size());
    return bytes.subarray(0, file.read(bytes, 0));
  } finally {
    file.close();
  }
}

/** After a crash the file is wholly old or wholly new. */
export function replaceWhole(storage: Storage, path: string, content: string | Uint8Array): void {
  placeWhole(storage, path, content);
  storage.syncFolder(dirname(path));
}

/** Like `replaceWhole`, but the change is durable only once the folder is synced. */
export function placeWhole(storage: Storage, path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.draft`;
  const file = storage.open(draft, 'create');
  try {
    file.truncate(0);
    file.write(typeof content === 'string' ? Buffer.from(content) : content, 0);
    file.sync();
    storage.rename(draft, path);
  } catch (error) {
    storage.remove(draft);
    throw error;
  } finally {
    file.close();
  }
}

/** Calls `check` before each read and write, so that it can end work that never returns to the event loop. */
export function interruptible(storage: Storage, check: () => void): Storage {
  const open: Storage['open'] = (path, mode) => {
    const file = storage.open(path, mode);
    const checked =
      <Result>(transfer: 'read' | 'write' | 'writeSoon') =>
      (bytes: Uint8Array, position: number): Result => {
        check();
        return file[transfer](bytes, position) as Result;
      };
    return {
      read: checked('read'),
      write: checked('write'),
      writeSoon: checked('writeSoon'),
      size: () => file.size(),
      truncate: (size) => file.truncate(size),
      sync: () => file.sync(),
      writeBehind: () => file.writeBehind(),
      close: () => file.close(),
    };
  };
  return { ...storage, open };
}
