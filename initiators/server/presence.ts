// How commands find the running systems: each holds the lock of its SYSID, and watches for a file that asks it to stop.

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { ifPossible, OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import type { LockFile } from '../../host/lock-file.js';
import { SYSTEM_IDS } from '../system/partition-board.js';

const LOCK = 'initiators';
const FOLDER_PREFIX = 'vse-sockets-';
/** A socket's path holds at most 107 bytes. */
const LONGEST_TMPDIR = 60;
/** Others take the lock for a moment, to see whether it is held. */
const PROBE_MS = 200;
const POLL_MS = 20;

export function systemsUp(home: Home): number[] {
  const locks = home.lockFile(LOCK);
  try {
    return SYSTEM_IDS.filter((id) => locks.isHeld(id));
  } finally {
    locks.close();
  }
}

const stopPath = (home: Home, systemId: number, isImmediate: boolean): string =>
  home.path('locks', `stop-${systemId}${isImmediate ? '-now' : ''}`);

/** One initiator's hold on its SYSID. */
export class Presence {
  /** A private folder of the host's, for sockets. */
  readonly folder: string;
  private readonly locks: LockFile;

  constructor(
    private readonly home: Home,
    private readonly systemId: number,
  ) {
    this.locks = home.lockFile(LOCK);
    if (!this.locks.lockWithin(systemId, PROBE_MS))
      throw new OperatingError(
        `the system is already running with SYSID ${systemId}: vse stop ends it, and --sysid starts another`,
      );
    this.clearRequests();
    const earlier = this.locks.readNote(systemId);
    if (basename(earlier).startsWith(FOLDER_PREFIX)) fs.rm(join(earlier, 'redis'), () => fs.rmdir(earlier, () => {}));
    this.folder = fs.mkdtempSync(join(tmpdir().length > LONGEST_TMPDIR ? '/tmp' : tmpdir(), FOLDER_PREFIX));
    ifPossible(() => this.locks.writeNote(this.folder, systemId));
  }

  private clearRequests(): void {
    for (const isImmediate of [true, false])
      fs.rmSync(stopPath(this.home, this.systemId, isImmediate), { force: true });
  }

  get stopRequest(): 'now' | 'after-jobs' | undefined {
    if (fs.existsSync(stopPath(this.home, this.systemId, true))) return 'now';
    return fs.existsSync(stopPath(this.home, this.systemId, false)) ? 'after-jobs' : undefined;
  }

  close(): void {
    fs.rmSync(this.folder, { recursive: true, force: true });
    this.clearRequests();
    this.locks.close();
  }
}

/** Returns the systems that were asked. */
export function askToStop(home: Home, isImmediate: boolean, only?: number): number[] {
  const ids = systemsUp(home).filter((id) => id === (only ?? id));
  for (const id of ids) fs.closeSync(fs.openSync(stopPath(home, id, isImmediate), 'a'));
  return ids;
}

/** Resolves when they have stopped: false if none was running. */
export async function stopSystems(home: Home, only?: number): Promise<boolean> {
  let wasUp = false;
  // One that is still starting clears the request, so it is made again.
  for (; askToStop(home, false, only).length > 0; wasUp = true) await delay(POLL_MS);
  return wasUp;
}
