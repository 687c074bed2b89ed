import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';

export function findOnPath(command: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find((path) => fs.existsSync(path));
}

/** Starts a process that the kernel kills when this one dies, even while it loops or is paused. */
export function spawnTethered(command: string, args: string[], options: SpawnOptions): ChildProcess {
  const setpriv = ['/usr/bin/setpriv', '/bin/setpriv'].find((path) => fs.existsSync(path));
  if (!setpriv) return spawn(command, args, options);
  return spawn(setpriv, ['--pdeathsig', 'KILL', '--', command, ...args], options);
}

export interface Exit {
  status: number | null;
  /** In words, for a message. */
  cause: string;
}

/** Resolves when the process has ended, or could not start. */
export function exitOf(child: ChildProcess, event: 'exit' | 'close' = 'exit'): Promise<Exit> {
  return new Promise((resolve) => {
    child.on('error', (error) => resolve({ status: null, cause: error.message }));
    child.once(event, (status: number | null, signal: string | null) =>
      resolve({ status, cause: signal ? `it was ended by ${signal}` : `it exited with status ${status}` }),
    );
  });
}
