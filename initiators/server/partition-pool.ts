import type { ChildProcess } from 'node:child_process';
import { type Exit, exitOf, spawnTethered } from '../../host/child-process.js';
import type { Home } from '../../host/home.js';
import { installedPath } from '../../host/installation.js';
import type { Ticket } from '../../spool/dispatch/dispatcher.js';

/** A process that a large sort has swollen is not kept. */
const MOST_IDLE_BYTES = 256 << 20;
const IDLE_MS = 1000;

export interface PartitionOrder {
  ticket: Ticket;
  partition: string;
}

export interface PartitionReport {
  failure?: string;
  residentBytes: number;
}

interface Worker {
  child: ChildProcess;
  exit: Promise<Exit>;
}

/** The processes that partitions run in. One spare is kept warm. */
export class PartitionPool {
  private idle: Worker[] = [];
  private trimTimer?: NodeJS.Timeout;

  constructor(private readonly home: Home) {
    this.idle.push(this.start());
  }

  private start(): Worker {
    // In a group of its own, so that Ctrl-C stops the initiator and lets the job finish.
    const child = spawnTethered(process.execPath, [installedPath('dist', 'partition.js'), this.home.root], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      detached: true,
    });
    const worker = { child, exit: exitOf(child) };
    worker.exit.then(() => {
      this.idle = this.idle.filter((each) => each !== worker);
    });
    return worker;
  }

  /** Resolves when the entry has run: with what went wrong, if the partition itself failed. */
  async run(order: PartitionOrder): Promise<string | undefined> {
    const worker = this.idle.shift() ?? this.start();
    const { child, exit } = worker;
    if (this.idle.length === 0) this.idle.push(this.start());
    const reported = new Promise<PartitionReport>((resolve) => child.once('message', resolve));
    child.send(order, () => {});
    const report = await Promise.race([reported, exit]);
    if ('cause' in report) return `its partition's process died: ${report.cause}`;
    if (report.failure || report.residentBytes > MOST_IDLE_BYTES) await this.end([worker]);
    else this.idle.unshift(worker);
    clearTimeout(this.trimTimer);
    this.trimTimer = setTimeout(() => this.end(this.idle.splice(1)), IDLE_MS);
    return report.failure;
  }

  private async end(workers: Worker[]): Promise<void> {
    for (const { child } of workers) child.kill('SIGKILL');
    await Promise.all(workers.map(({ exit }) => exit));
  }

  close(): Promise<void> {
    clearTimeout(this.trimTimer);
    return this.end(this.idle.splice(0));
  }
}
