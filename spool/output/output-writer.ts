import { TextAppender } from '../../host/chunks.js';
import type { OutputAttributes } from '../../jcl/output-card.js';
import { storedCard } from '../card-data.js';
import type { QueueEntry } from '../queue-entry.js';
import { DEFAULTS, SPOOL_FORMAT } from '../queue-entry.js';
import type { Spool } from '../spool.js';

const HOUR_MS = 3_600_000;

/** One list or punch entry in the making. It can be read meanwhile. */
export class OutputWriter {
  entry: QueueEntry;
  private readonly appender: TextAppender;

  constructor(
    private readonly spool: Spool,
    job: QueueEntry,
    key: { queue: 'LST' | 'PUN'; part: number; segment?: number },
    readonly attributes: OutputAttributes,
  ) {
    const { nowMs } = spool;
    this.entry = {
      format: SPOOL_FORMAT,
      ...key,
      number: job.number,
      run: job.runs,
      name: attributes.name ?? job.name,
      class: attributes.class ?? DEFAULTS.class,
      priority: attributes.priority ?? job.priority,
      disposition: attributes.disposition ?? DEFAULTS.disposition,
      user: attributes.user ?? job.user,
      systemId: attributes.systemId,
      partition: job.partition,
      revision: 0,
      queuedAtMs: nowMs,
      records: 0,
      pages: key.queue === 'LST' ? 0 : undefined,
      copies: attributes.copies || 1,
      form: attributes.form,
      dd: attributes.dd,
      separators: attributes.separators,
      formLines: attributes.forms?.lines,
      expiresAtMs: attributes.keptHours && nowMs + attributes.keptHours * HOUR_MS,
    };
    this.appender = new TextAppender(spool.home.storage.open(spool.path(this.entry, 'data'), 'create'));
  }

  write(record: string, beginsPage = false): void {
    const { entry } = this;
    if (entry.pages !== undefined && (beginsPage || entry.records === 0)) entry.pages++;
    entry.records++;
    this.appender.append(storedCard(record));
  }

  /** The size of what has been written. */
  get size(): number {
    return this.appender.flush();
  }

  /** Lets readers see the entry, and what it has so far. One that is closed at once never needs this. */
  show(): void {
    this.appender.flush();
    if (this.entry.revision === 0) this.entry = this.spool.write(this.entry);
  }

  /** A `provisional` entry stays active, so that no writer prints what the job's end may yet take away. */
  close(isProvisional: boolean): void {
    try {
      this.appender.flush();
      this.appender.file.sync();
    } finally {
      this.appender.file.close();
    }
    if (isProvisional) this.entry = this.spool.write(this.entry);
    else this.release();
  }

  release(changes: Partial<QueueEntry> = {}): void {
    this.entry = this.spool.write({ ...this.entry, ...changes, partition: undefined });
  }
}
