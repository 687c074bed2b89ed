// Records to and from host files: as they are, back to back, or as lines of text.
import fs from 'node:fs';
import { hostFileChunks, hostFileError, writeAll } from '../../host/chunks.js';
import type { CodePage } from '../../records/code-page.js';
import { DataError } from '../../records/data-error.js';
import { textLines } from '../../records/text-lines.js';
import type { StepFile } from './step-file.js';

const BUFFER_BYTES = 1 << 20;

function* paddedLines(path: string, length: number, codePage: CodePage): Generator<Buffer> {
  let number = 0;
  for (const line of textLines(hostFileChunks(path), { codePage })) {
    number++;
    try {
      yield codePage.encode(line.length > length ? line.replace(/ +$/, '') : line, length);
    } catch (error) {
      throw error instanceof DataError ? new DataError(`line ${number}: ${error.message}`) : error;
    }
  }
}

function* wholeRecords(path: string, length: number): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let total = 0;
  for (const chunk of hostFileChunks(path)) {
    total += chunk.length;
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const end = bytes.length - (bytes.length % length);
    if (end > 0) yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  if (rest.length > 0) {
    throw new DataError(
      `its ${total} bytes are no whole number of ${length}-byte records: check the length, or copy it as text`,
    );
  }
}

/** With a code page, the host file is text. Returns the number of records. */
export function copyFromHost(path: string, file: Pick<StepFile, 'putRun'>, length: number, text?: CodePage): number {
  let records = 0;
  try {
    for (const run of text ? paddedLines(path, length, text) : wholeRecords(path, length)) {
      file.putRun(run, length);
      records += run.length / length;
    }
  } catch (error) {
    throw error instanceof DataError ? new DataError(`${path}: ${error.message}`) : error;
  }
  return records;
}

function copyToDescriptor(file: StepFile, fd: number, text?: CodePage): number {
  const buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  let used = 0;
  let records = 0;
  const add = (bytes: Buffer, start: number, end: number): void => {
    if (used + end - start > buffer.length) {
      writeAll(fd, buffer.subarray(0, used));
      used = 0;
    }
    used += bytes.copy(buffer, used, start, end);
  };
  const addRecord = (bytes: Buffer, start: number, end: number): void => {
    const line = text && Buffer.from(`${text.decode(bytes, start, end).replace(/ +$/, '')}\n`);
    if (line) add(line, 0, line.length);
    else add(bytes, start, end);
    records++;
  };
  const runs = text ? undefined : file.fixedRuns();
  for (const run of runs ?? []) {
    add(run, 0, run.length);
    records += run.length / (file.recordLength ?? 1);
  }
  if (!runs) file.visit(addRecord, () => false);
  writeAll(fd, buffer.subarray(0, used));
  return records;
}

/** `-` is standard output. A regular file appears only once it is whole. Returns the number of records. */
export function copyToHost(file: StepFile, path: string, text?: CodePage): number {
  if (path === '-') return copyToDescriptor(file, 1, text);
  const isRegular = fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? true;
  const draft = isRegular ? `${path}.${process.pid}.part` : path;
  let fd: number;
  try {
    fd = fs.openSync(draft, 'w');
  } catch (error) {
    throw hostFileError('write', path, error);
  }
  try {
    const records = copyToDescriptor(file, fd, text);
    if (isRegular) fs.renameSync(draft, path);
    return records;
  } finally {
    fs.closeSync(fd);
    if (isRegular) fs.rmSync(draft, { force: true });
  }
}
