// How commands find the running system: it holds a lock, whose note is the path of its Unix socket.
import fs from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import type { LockFile } from '../../host/lock-file.js';

const LOCK = 'initiator';
const FOLDER_PREFIX = 'vse-sockets-';
/** A socket's path holds at most 107 bytes. */
const LONGEST_TMPDIR = 60;
/** Others take the lock for a moment, to see whether it is held. */
const PROBE_MS = 200;
const POLL_MS = 20;

export function isUp(home: Home): boolean {
  const locks = home.lockFile(LOCK);
  try {
    return !locks.tryLock(0, 'shared');
  } finally {
    locks.close();
  }
}

/** The one initiator's hold on a system. */
export class ControlSocket {
  /** A private folder of the host's, for sockets. */
  readonly folder: string;
  private readonly locks: LockFile;
  private readonly server = net.createServer();

  constructor(home: Home) {
    this.locks = home.lockFile(LOCK);
    if (!this.locks.lockWithin(0, PROBE_MS))
      throw new OperatingError('the system is already running: vse stop ends it');
    const earlier = dirname(this.locks.readNote());
    if (basename(earlier).startsWith(FOLDER_PREFIX)) {
      for (const name of ['control', 'redis']) fs.rmSync(join(earlier, name), { force: true });
      fs.rmdir(earlier, () => {});
    }
    this.folder = fs.mkdtempSync(join(tmpdir().length > LONGEST_TMPDIR ? '/tmp' : tmpdir(), FOLDER_PREFIX));
    this.locks.writeNote(join(this.folder, 'control'));
  }

  listen(onStop: () => void): Promise<void> {
    this.server.on('connection', (socket) => {
      socket.unref().on('error', () => {});
      socket.on('data', (request) => request.toString().startsWith('stop') && onStop());
    });
    return new Promise((resolve, reject) =>
      this.server.once('error', reject).listen(join(this.folder, 'control'), resolve),
    );
  }

  close(): void {
    this.server.close();
    fs.rmSync(this.folder, { recursive: true, force: true });
    this.locks.close();
  }
}

function askToStop(home: Home): Promise<boolean> {
  const locks = home.lockFile(LOCK);
  const path = locks.readNote();
  locks.close();
  return new Promise((resolve) => {
    const socket = net.connect({ path: path || '/' }, () => socket.end('stop\n', () => resolve(true)));
    socket.on('error', () => resolve(false)).resume();
  });
}

/** Resolves when the system has stopped: false if it was not running. */
export async function stopSystem(home: Home): Promise<boolean> {
  if (!isUp(home)) return false;
  // One that is still starting has no socket yet.
  for (let tries = 0; isUp(home) && !(await askToStop(home)); tries++) {
    if (tries * POLL_MS > 10_000)
      throw new OperatingError('the system is running, and does not answer here: stop it on its own host');
    await delay(POLL_MS);
  }
  while (isUp(home)) await delay(POLL_MS);
  return true;
}
