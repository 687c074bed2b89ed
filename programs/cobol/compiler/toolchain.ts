// GnuCOBOL's compiler, which also drives the C compiler.

import fs from 'node:fs';
import { join } from 'node:path';
import { exitOf, findOnPath, spawnTethered } from '../../../host/child-process.js';
import { OperatingError } from '../../../host/errors.js';
import type { Home } from '../../../host/home.js';
import { killFamily } from '../../../host/process-use.js';

export function findCompiler(): string {
  const path = findOnPath('cobc');
  if (!path)
    throw new OperatingError('COBOL needs GnuCOBOL 3, and there is no cobc on PATH: sudo apt-get install gnucobol3');
  return path;
}

/** A folder that goes when the work is done. */
export class Workbench {
  private readonly folder: string;

  constructor(
    home: Home,
    private readonly signal?: AbortSignal,
  ) {
    this.folder = fs.mkdtempSync(join(home.folder('work'), 'cobol-'));
  }

  async use<Result>(work: (bench: Workbench) => Promise<Result>): Promise<Result> {
    try {
      return await work(this);
    } finally {
      fs.rmSync(this.folder, { recursive: true, force: true });
    }
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, text: string): void {
    fs.writeFileSync(this.path(name), text, 'latin1');
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), 'latin1');
  }

  async cobc(args: string[]): Promise<{ isDone: boolean; messages: string }> {
    // The user's own settings for GnuCOBOL must not change what a deck means.
    const inherited = Object.entries(process.env).filter(([name]) => !/^COB(CPY|_COPY_DIR|_STD)/.test(name));
    const env = { ...Object.fromEntries(inherited), LC_ALL: 'C', TMPDIR: this.folder, COB_MSG_FORMAT: 'GCC' };
    const child = spawnTethered(findCompiler(), args, { cwd: this.folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
    const stop = (): void => killFamily(child);
    let messages = '';
    child.stderr?.setEncoding('latin1').on('data', (text) => {
      messages += text;
    });
    this.signal?.addEventListener('abort', stop);
    const { status } = await exitOf(child, 'close');
    this.signal?.removeEventListener('abort', stop);
    this.signal?.throwIfAborted();
    return { isDone: status === 0, messages };
  }
}
