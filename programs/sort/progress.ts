import { isatty } from 'node:tty';
import { writeAll } from '../../host/chunks.js';

const STDERR = 2;
const QUIET_MS = 1000;
const EVERY_MS = 200;

/** One line on a terminal, for a sort that takes a while. */
export class Progress {
  private dueMs = isatty(STDERR) ? performance.now() + QUIET_MS : Number.POSITIVE_INFINITY;
  private isShown = false;

  show(describe: () => string): void {
    if (performance.now() < this.dueMs) return;
    this.dueMs = performance.now() + EVERY_MS;
    this.isShown = true;
    writeAll(STDERR, `\rSORT: ${describe()}\x1b[K`);
  }

  clear(): void {
    if (this.isShown) writeAll(STDERR, '\r\x1b[K');
  }
}
