// Files of lines that several processes append to, and others follow.

import fs from 'node:fs';
import { dirname } from 'node:path';
import { storedChunks, writeAll } from './chunks.js';
import { hostStorage } from './storage.js';

/** One write, so that lines of different processes never mix. */
export function appendLines(path: string, lines: string[], isDurable = false): void {
  const fd = fs.openSync(path, 'a+');
  try {
    const { size } = fs.fstatSync(fd);
    const last = Buffer.from('\n');
    if (size > 0) fs.readSync(fd, last, 0, 1, size - 1);
    // A full disk may have cut the last line short, and it must not spoil this one.
    writeAll(fd, `${last[0] === 0x0a ? '' : '\n'}${lines.join('\n')}\n`);
    if (isDurable) fs.fdatasyncSync(fd);
    if (isDurable && size === 0) hostStorage.syncFolder(dirname(path));
  } finally {
    fs.closeSync(fd);
  }
}

/** Gives each whole line of a file once, as it grows. A missing file is empty. */
export class LineFollower {
  private position = 0;

  constructor(readonly path: string) {}

  *lines(): Generator<string> {
    if ((fs.statSync(this.path, { throwIfNoEntry: false })?.size ?? 0) <= this.position) return;
    const file = hostStorage.open(this.path, 'read');
    try {
      let rest = Buffer.alloc(0);
      for (const chunk of storedChunks(file, this.position)) {
        const bytes = Buffer.concat([rest, chunk]);
        const end = bytes.lastIndexOf(0x0a) + 1;
        rest = bytes.subarray(end);
        this.position += end;
        yield* bytes.toString('utf8', 0, end).split('\n').slice(0, -1);
      }
    } finally {
      file.close();
    }
  }

  /** Lines of JSON. One that a failure cut short is left out. */
  *records<Record>(): Generator<Record> {
    for (const line of this.lines()) {
      let record: Record;
      try {
        record = JSON.parse(line);
      } catch {
        continue;
      }
      yield record;
    }
  }
}
