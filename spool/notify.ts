// Tells the console, and the user's own command, of what needs a person.

import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { exitOf } from '../host/child-process.js';
import { errorCode } from '../host/errors.js';
import type { Home } from '../host/home.js';
import { jobTitle, tellOperator } from './console-log.js';
import type { QueueEntry } from './queue-entry.js';
import type { Spool } from './spool.js';

export type NotableEvent = 'failed' | 'interrupted' | 'late' | 'missed' | 'disk';

const COMMAND_LIMIT_MS = 60_000;

export function notify(
  home: Home,
  event: NotableEvent,
  message: string,
  job?: Pick<QueueEntry, 'name' | 'number'>,
): void {
  const line = job ? `${jobTitle(job)} ${message}` : message;
  tellOperator(home, `VB311I ${line}`);
  const [command, ...args] = [home.settings().notify ?? []].flat();
  if (!command) return;
  const env = {
    ...process.env,
    VSE_EVENT: event,
    VSE_JOB: job?.name ?? '',
    VSE_NUMBER: String(job?.number ?? ''),
    VSE_MESSAGE: line,
  };
  // In a session of its own, so that it outlives a partition that ends, and is not paused with one.
  const child = spawn(command, args, { cwd: home.root, env, stdio: 'ignore', detached: true });
  const timer = setTimeout(() => child.kill('SIGKILL'), COMMAND_LIMIT_MS).unref();
  child.unref();
  exitOf(child).then(({ status, cause }) => {
    clearTimeout(timer);
    if (status !== 0) tellOperator(home, `VB312I THE NOTIFY COMMAND ${command} FAILED: ${cause}`);
  });
}

/** Once for each `occasion`, however many systems notice it, and however often. */
export function notifyOnce(
  { home }: Spool,
  entry: QueueEntry,
  event: NotableEvent,
  occasion: number,
  message: string,
): void {
  try {
    fs.writeFileSync(home.path('spool', 'runs', `${entry.number}.${event}-${occasion}`), '', { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return;
    throw error;
  }
  notify(home, event, message, entry);
}
