import type { OutputAttributes } from '../jcl/jecl.js';
import { cardsOf } from './card-data.js';
import { OutputWriter, renderLine } from './output-writer.js';
import type { QueueEntry } from './queue-entry.js';
import { type JobResult, type ListRange, listingOf, type RunRecord, writeRunRecord } from './run-record.js';
import type { Spool } from './spool.js';
import { enqueue, readDeck } from './submit.js';

type OutputQueue = 'LST' | 'PUN';

/** Follows a run as it prints. */
export interface OutputListener {
  text(text: string): void;
  jobEnded(result: JobResult): void;
}

/** The spooled printers and punches of one run. Each device's output is an entry, begun by its first record. */
export class JobOutput {
  private readonly attributes = new Map<string, OutputAttributes>();
  private readonly open = new Map<string, OutputWriter>();
  private readonly made: OutputWriter[] = [];
  private readonly jobs: RunRecord['jobs'] = [];
  /** The list entries that the present job has printed on, with where it began. */
  private readonly starts = new Map<OutputWriter, { start: number; end?: number; isMain: boolean }>();
  /** The printer of the job's first line. What others print follows it in the job's listing. */
  private mainAddress?: string;

  constructor(
    private readonly spool: Spool,
    private readonly entry: QueueEntry,
    private readonly listener?: OutputListener,
  ) {}

  /** `* $$ LST` and `* $$ PUN`: what the device has had so far becomes an entry of its own. */
  begin(address: string, attributes: OutputAttributes): void {
    this.closeDevice(address);
    this.attributes.set(address, attributes);
  }

  private writerFor(queue: OutputQueue, address: string): OutputWriter {
    let writer = this.open.get(address);
    if (!writer) {
      const part = 1 + this.made.filter(({ entry }) => entry.queue === queue).length;
      writer = new OutputWriter(this.spool, this.entry, queue, part, this.attributes.get(address) ?? {});
      this.open.set(address, writer);
      this.made.push(writer);
    }
    return writer;
  }

  print(address: string, line: string): void {
    const writer = this.writerFor('LST', address);
    const isFirst = this.mainAddress === undefined;
    this.mainAddress ??= address;
    const isMain = address === this.mainAddress;
    if (!this.starts.has(writer)) this.starts.set(writer, { start: writer.flush(), isMain });
    writer.write(line);
    if (isMain) this.listener?.text(renderLine(line, isFirst));
  }

  punch(address: string, card: string): void {
    this.writerFor('PUN', address).write(card);
  }

  flush(): void {
    for (const writer of this.open.values()) writer.flush();
  }

  closeDevice(address: string): void {
    const writer = this.open.get(address);
    if (!writer) return;
    const range = this.starts.get(writer);
    if (range) range.end = writer.flush();
    this.open.delete(address);
    writer.close();
  }

  endJob(result: JobResult): void {
    const rangesOf = (wantsMain: boolean): ListRange[] =>
      [...this.starts]
        .filter(([, { isMain }]) => isMain === wantsMain)
        .map(([writer, { start, end }]) => ({ part: writer.entry.part ?? 1, start, end: end ?? writer.flush() }));
    const [main, others] = [rangesOf(true), rangesOf(false)];
    this.jobs.push({ ...result, ranges: [...main, ...others] });
    this.starts.clear();
    this.mainAddress = undefined;
    if (!this.listener) return;
    for (const text of listingOf(this.spool, this.entry.number, this.entry.runs ?? 1, others, false))
      this.listener.text(text);
    this.listener.jobEnded(result);
  }

  finish(): void {
    const { spool, entry, jobs } = this;
    for (const address of this.open.keys()) this.closeDevice(address);
    writeRunRecord(spool, { number: entry.number, run: entry.runs ?? 1, jobs });
    for (const { entry: output, attributes } of this.made) {
      const { purge, toReader } = attributes;
      const isPurged = purge !== undefined && jobs.every(({ status, maxRc }) => status === 'ended' && maxRc <= purge);
      if (toReader && !isPurged) this.submitPunched(output, attributes);
      if (isPurged || toReader) spool.remove(output);
    }
  }

  private submitPunched(output: QueueEntry, attributes: OutputAttributes): void {
    for (const { entry } of readDeck(this.spool, cardsOf(this.spool, output))) {
      const { name = entry.name, class: jobClass = entry.class, priority = entry.priority } = attributes;
      enqueue(this.spool, { entry: { ...entry, name, class: jobClass, priority } });
    }
  }
}
