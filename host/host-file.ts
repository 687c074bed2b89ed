import fs from 'node:fs';
import { hostFileError } from './chunks.js';

/** Gives `write` a descriptor. `-` is standard output. A regular file appears only once it is whole. */
export function writeHostFile<Result>(path: string, write: (fd: number) => Result): Result {
  if (path === '-') return write(1);
  const isRegular = fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? true;
  const draft = isRegular ? `${path}.${process.pid}.part` : path;
  let fd: number;
  try {
    fd = fs.openSync(draft, 'w');
  } catch (error) {
    throw hostFileError('write', path, error);
  }
  try {
    const result = write(fd);
    if (isRegular) fs.renameSync(draft, path);
    return result;
  } finally {
    fs.closeSync(fd);
    if (isRegular) fs.rmSync(draft, { force: true });
  }
}
