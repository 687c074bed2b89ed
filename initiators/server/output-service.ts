import { basename } from 'node:path';
import { notify } from '../../spool/notify.js';
import { diskUse } from '../../spool/output/expiry.js';
import type { WriterTask } from '../../spool/output/printing.js';
import type { EntryKey } from '../../spool/queue-entry.js';
import { keyFromId } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import type { Chore } from './partition-pool.js';
import { watchFolder } from './watch-folder.js';

const EXPIRY_MS = 3_600_000;
const DISK_CHECK_MS = 60_000;

/** Has the writers' work and the expiry of output done in another process, and watches the disk. */
export class OutputService {
  private readonly changed = new Map<string, EntryKey>();
  private watchers: { close(): void }[] = [];
  private tasks: WriterTask[] = [];
  private wantsAll = false;
  private wantsExpiry = false;
  private expiredAtMs = Number.NEGATIVE_INFINITY;
  private checkedAtMs = Number.NEGATIVE_INFINITY;
  private warnedPercent = 0;
  private working?: Promise<void>;

  constructor(
    private readonly spool: Spool,
    private readonly perform: (chore: Chore) => Promise<void>,
  ) {}

  setWriters(tasks: WriterTask[]): void {
    if (JSON.stringify(tasks) === JSON.stringify(this.tasks)) return;
    for (const watcher of this.watchers) watcher.close();
    this.tasks = tasks;
    this.watchers = [...new Set(tasks.map(({ queue }) => queue))].map((queue) =>
      watchFolder(this.spool.folder(queue), (name) => {
        if (!name.endsWith('.json')) return;
        this.changed.set(queue + name, keyFromId(queue, basename(name, '.json')));
        this.wake();
      }),
    );
    this.wantsAll = tasks.length > 0;
    this.wake();
  }

  review(): void {
    const { home, nowMs } = this.spool;
    if (nowMs - this.checkedAtMs >= DISK_CHECK_MS) {
      this.checkedAtMs = nowMs;
      const { percent, freeMb, isNearlyFull } = diskUse(home);
      if (isNearlyFull && percent > this.warnedPercent)
        notify(home, 'disk', `THE DISK IS ${percent}% FULL, WITH ${freeMb} MB FREE: DELETE OUTPUT, OR SET outputDays`);
      this.warnedPercent = isNearlyFull ? percent : 0;
    }
    if (nowMs - this.expiredAtMs < EXPIRY_MS) return;
    this.expiredAtMs = nowMs;
    this.wantsExpiry = this.spool.keys('LST').length + this.spool.keys('PUN').length > 0;
    // Output of other hosts comes with no event.
    this.wantsAll = this.tasks.length > 0;
    this.wake();
  }

  private nextChore(): Chore | undefined {
    const { tasks, wantsAll, wantsExpiry } = this;
    const keys = [...this.changed.values()];
    if (tasks.length > 0 && (wantsAll || keys.length > 0)) {
      this.changed.clear();
      this.wantsAll = false;
      return { kind: 'write', tasks, keys: wantsAll ? undefined : keys };
    }
    this.wantsExpiry = false;
    return wantsExpiry ? { kind: 'expire' } : undefined;
  }

  private wake(): void {
    const chore = this.working ? undefined : this.nextChore();
    if (!chore) return;
    this.working = this.perform(chore).then(() => {
      this.working = undefined;
      this.wake();
    });
  }

  async close(): Promise<void> {
    for (const watcher of this.watchers) watcher.close();
    while (this.working) await this.working;
  }
}
