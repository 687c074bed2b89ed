import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { isOperating } from '../../programs/environment.js';
import { lacks } from './system.js';

export const needsHercules = test.skipIf(lacks('dasdls'));

export function hercules(system, tool, ...args) {
  const { status, stdout, stderr } = spawnSync(tool, args, { cwd: system.folder, encoding: 'latin1', input: '' });
  expect(status, stdout + stderr).toBe(0);
  return stdout + stderr;
}

export function mustRun(system, ...args) {
  const result = system.vse(args);
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result;
}

export const numbered = (count, prefix = 'RECORD') =>
  Array.from({ length: count }, (_, index) => `${prefix} ${String(index).padStart(6, '0')}`);

/** A copy with some bytes changed, or cut short. */
export function damaged(bytes, random, places) {
  const copy = Buffer.from(bytes);
  if (random(8) === 0) return copy.subarray(0, random(copy.length));
  for (let count = 1 + random(4); count > 0; count--)
    copy[places ? places[random(places.length)] : random(copy.length)] = [0, 0xff, 1, random(256)][random(4)];
  return copy;
}

/** Whether it is refused as bad input is. Any other error is a fault of ours. */
export function isRefused(work) {
  try {
    work();
    return false;
  } catch (error) {
    if (!isOperating(error)) throw error;
    return true;
  }
}
