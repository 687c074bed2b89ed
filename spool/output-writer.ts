// List data is UTF-8 lines, each behind an ASA character: blank, 0 and - space 1, 2 and 3 lines; 1 starts a page;
// + prints over the line before. Punch data is cards.
import { TextAppender } from '../host/chunks.js';
import type { OutputAttributes } from '../jcl/jecl.js';
import { storedCard } from './card-data.js';
import { DEFAULTS, type QueueEntry, SPOOL_FORMAT } from './queue-entry.js';
import type { Spool } from './spool.js';

/** One list or punch entry in the making. It can be read meanwhile. */
export class OutputWriter {
  entry: QueueEntry;
  private readonly appender: TextAppender;

  constructor(
    private readonly spool: Spool,
    job: QueueEntry,
    queue: 'LST' | 'PUN',
    part: number,
    readonly attributes: OutputAttributes,
  ) {
    const entry: QueueEntry = {
      format: SPOOL_FORMAT,
      queue,
      number: job.number,
      run: job.runs,
      part,
      name: attributes.name ?? job.name,
      class: attributes.class ?? DEFAULTS.class,
      priority: attributes.priority ?? job.priority,
      disposition: attributes.disposition ?? DEFAULTS.disposition,
      user: attributes.user ?? job.user,
      partition: job.partition,
      revision: 0,
      queuedAtMs: spool.home.clock.now().getTime(),
      records: 0,
      pages: queue === 'LST' ? 0 : undefined,
      copies: attributes.copies || 1,
      form: attributes.form,
    };
    this.appender = new TextAppender(spool.home.storage.open(spool.path(entry, 'data'), 'create'));
    this.entry = spool.write(entry);
  }

  write(record: string): void {
    const { entry } = this;
    if (entry.pages !== undefined && (record[0] === '1' || entry.records === 0)) entry.pages++;
    entry.records++;
    this.appender.append(storedCard(record));
  }

  /** Lets readers see what has been written. Returns its size. */
  flush(): number {
    return this.appender.flush();
  }

  close(): void {
    try {
      this.appender.flush();
      this.appender.file.sync();
    } finally {
      this.appender.file.close();
    }
    this.entry = this.spool.write({ ...this.entry, partition: undefined });
  }
}

const SPACING: Record<string, string> = { '0': '\n', '-': '\n\n', '1': '\f\n' };

/** A stored line as text. A page begins with a line that holds only a form feed. */
export function renderLine(line: string, isFirst = false): string {
  return `${isFirst ? '' : (SPACING[line[0]] ?? '')}${line.slice(1)}\n`;
}
