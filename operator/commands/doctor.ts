// What this machine has and lacks. It makes no system.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { findOnPath } from '../../host/child-process.js';
import { ifPossible, messageOf } from '../../host/errors.js';
import { Home } from '../../host/home.js';
import { LockFile } from '../../host/lock-file.js';
import { systemsUp } from '../../initiators/server/presence.js';
import type { HomeOption } from '../open-home.js';
import { sayJson, sayTable } from '../terminal.js';

const HOLE_BYTES = 1 << 26;
const LEAST_FREE_MB = 500;

interface Check {
  name: string;
  status: 'ok' | 'warning' | 'failed';
  detail: string;
}

const check = (name: string, isGood: unknown, good: string, bad: string, status: Check['status'] = 'warning'): Check =>
  isGood ? { name, status: 'ok', detail: good } : { name, status, detail: bad };

function toolChecks(): Check[] {
  const [redis, cobc, gcc, setpriv] = ['redis-server', 'cobc', 'gcc', 'setpriv'].map(findOnPath);
  return [
    check(
      'Redis',
      redis,
      `${redis}`,
      'missing, so vse start dispatches by itself. For BullMQ: apt-get install redis-server',
    ),
    check('GnuCOBOL', cobc && gcc, `${cobc}`, 'missing, so COBOL cannot run: apt-get install gnucobol3'),
    check(
      'setpriv',
      setpriv,
      `${setpriv}`,
      'missing, so a looping program may outlive a killed partition: apt-get install util-linux',
    ),
  ];
}

function folderChecks(folder: string): Check[] {
  const path = join(folder, `.vse-doctor-${process.pid}`);
  try {
    const [first, second] = [new LockFile(path), new LockFile(path)];
    let excludes = false;
    ifPossible(() => {
      excludes = first.tryLock(0, 'exclusive') && !second.tryLock(0, 'exclusive');
    });
    for (const lock of [first, second]) lock.close();
    fs.truncateSync(path, HOLE_BYTES);
    const { bavail, bsize } = fs.statfsSync(folder);
    const freeMb = Math.floor((bavail * bsize) / 2 ** 20);
    const elsewhere = 'Put the system on another file system with --home';
    return [
      check('Disk space', freeMb >= LEAST_FREE_MB, `${freeMb} MB free`, `only ${freeMb} MB free: make room`),
      check(
        'Sparse files',
        fs.statSync(path).blocks * 512 < HOLE_BYTES / 2,
        'work',
        `are missing, so each volume takes 2.8 GB. ${elsewhere}, or give vse init --cylinders`,
      ),
      check('Locks', excludes, 'work', `do not work, so no data is safe. ${elsewhere}`, 'failed'),
    ];
  } catch (error) {
    return [check('Folder', false, '', `${messageOf(error)}. Name another with --home`, 'failed')];
  } finally {
    ifPossible(() => fs.rmSync(path));
  }
}

function systemCheck(home: Home): Check {
  try {
    if (!home.hasSettings()) return check('System', true, `${home.root} is made on first use`, '');
    return check(
      'System',
      true,
      `${home.root}, code page ${home.settings().codePage}, ${systemsUp(home).length > 0 ? 'up' : 'not running'}`,
      '',
    );
  } catch (error) {
    return check('System', false, '', messageOf(error), 'failed');
  }
}

export async function doctor(options: HomeOption & { json?: boolean }): Promise<boolean> {
  const home = new Home(options.home);
  let folder = home.root;
  while (!fs.existsSync(folder)) folder = dirname(folder);
  const checks = [systemCheck(home), ...folderChecks(folder), ...toolChecks()];
  if (options.json) sayJson({ checks });
  else sayTable(checks.map(({ name, status, detail }) => [status, name, detail]));
  return checks.every(({ status }) => status !== 'failed');
}
