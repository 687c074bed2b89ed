import fs from 'node:fs';
import { whenReady, writeAll } from '../host/chunks.js';
import { errorCode } from '../host/errors.js';

const BUFFER_CHARACTERS = 1 << 16;

/** A call that cannot be carried out as it is written. The command exits with 2. */
export class WrongCall extends Error {}

let pending = '';
let isClosed = false;

/** A reader that has gone, as `head` does, must not stop a job half-way. */
export function flush(): void {
  try {
    if (!isClosed && pending !== '') writeAll(1, pending);
  } catch (error) {
    if (errorCode(error) !== 'EPIPE') throw error;
    isClosed = true;
  } finally {
    pending = '';
  }
}

/** Buffered until the process next waits, or there is plenty. */
export function write(text: string): void {
  if (pending === '') setImmediate(flush).unref();
  pending += text;
  if (pending.length >= BUFFER_CHARACTERS) flush();
}

export const say = (line: string): void => write(`${line}\n`);

export const sayJson = (document: object): void => say(JSON.stringify(document, null, 2));

export function warn(line: string): void {
  flush();
  writeAll(2, `${line}\n`);
}

export function sayTable(rows: (string | number)[][]): void {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, String(row[column]).length), 0),
  );
  const isNumeric = widths.map((_, column) => typeof rows[1]?.[column] === 'number');
  for (const row of rows)
    say(
      row
        .map((cell, column) => String(cell)[isNumeric[column] ? 'padStart' : 'padEnd'](widths[column]))
        .join('  ')
        .trimEnd(),
    );
}

/** Undefined at the end of the input. */
export function readLine(fd: number): string | undefined {
  const bytes: number[] = [];
  const byte = Buffer.alloc(1);
  while (whenReady(() => fs.readSync(fd, byte)) === 1) {
    if (byte[0] === 0x0a) return Buffer.from(bytes).toString().replace(/\r$/, '');
    bytes.push(byte[0]);
  }
  return bytes.length > 0 ? Buffer.from(bytes).toString() : undefined;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
