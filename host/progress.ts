import { isatty } from 'node:tty';
import { writeAll } from './chunks.js';

const STDERR = 2;
const QUIET_MS = 1000;
const EVERY_MS = 200;
const BAR_COLUMNS = 30;

/** One line on a terminal, for work that takes a while. */
export class Progress {
  private dueMs = isatty(STDERR) ? performance.now() + QUIET_MS : Number.POSITIVE_INFINITY;
  private isShown = false;

  constructor(private readonly title: string) {}

  show(describe: () => string): void {
    if (performance.now() < this.dueMs) return;
    this.dueMs = performance.now() + EVERY_MS;
    this.isShown = true;
    writeAll(STDERR, `\r${this.title}: ${describe()}\x1b[K`);
  }

  /** Without a total, it only counts. */
  showBytes(done: number, total = 0): void {
    const bar = (): string =>
      `[${'#'.repeat(Math.min(BAR_COLUMNS, (BAR_COLUMNS * done) / total)).padEnd(BAR_COLUMNS)}] `;
    this.show(() => `${total > 0 ? bar() : ''}${Math.round(done / 2 ** 20)} MB`);
  }

  clear(): void {
    if (this.isShown) writeAll(STDERR, '\r\x1b[K');
  }

  static during<Result>(title: string, work: (progress: Progress) => Result): Result {
    const progress = new Progress(title);
    try {
      return work(progress);
    } finally {
      progress.clear();
    }
  }
}
