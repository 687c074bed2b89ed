// The operator's console: a text file a day in logs/console, which every process appends to.

import fs from 'node:fs';
import { formatTime, isoDate } from '../host/clock.js';
import { errorCode } from '../host/errors.js';
import type { Home } from '../host/home.js';
import { appendLines, LineFollower } from '../host/line-file.js';
import type { QueueEntry } from './queue-entry.js';
import { idOf } from './queue-entry.js';

const POWER_PREFIX = 'F1 0001';

const pathOf = (home: Home, date: string): string => home.path('logs', 'console', `${date}.log`);

/** A log that cannot be written never stops a job. */
export function tellOperator(home: Home, text: string | string[], prefix = POWER_PREFIX): void {
  const now = home.clock.now();
  const lines = [text].flat().map((line) => `${formatTime(now, ':')} ${prefix} ${line.replace(/\p{Cc}/gu, '.')}`);
  try {
    if (!fs.existsSync(pathOf(home, isoDate(now)))) home.folder('logs', 'console');
    appendLines(pathOf(home, isoDate(now)), lines);
  } catch (error) {
    if (!errorCode(error)) throw error;
  }
}

/** Gives today's lines, then on each call those that are new, across midnight too. */
export function followConsole(home: Home): () => string[] {
  let follower: LineFollower | undefined;
  return () => {
    const path = pathOf(home, isoDate(home.clock.now()));
    const before = follower && follower.path !== path ? [...follower.lines()] : [];
    if (follower?.path !== path) follower = new LineFollower(path);
    return [...before, ...follower.lines()];
  };
}

export const jobTitle = ({ name, number }: Pick<QueueEntry, 'name' | 'number'>): string =>
  `${name} ${idOf({ queue: 'RDR', number })}`;
