// What became of one run of a job. It outlives the job's entry, for whoever waits for it.
import { renderLine } from './output-writer.js';
import { SPOOL_FORMAT } from './queue-entry.js';
import type { Spool } from './spool.js';

export interface StepResult {
  program: string;
  /** Null if the step abended or was cancelled. */
  rc: number | null;
  cpuMs: number;
  elapsedMs: number;
}

/** Some bytes of one of the run's list entries. */
export interface ListRange {
  part: number;
  start: number;
  end: number;
}

export interface JobResult {
  name: string;
  status: 'ended' | 'cancelled' | 'abended';
  maxRc: number;
  steps: StepResult[];
}

export interface RunRecord {
  format: number;
  number: number;
  run: number;
  jobs: (JobResult & { ranges: ListRange[] })[];
}

const pathOf = (spool: Spool, number: number): string => spool.home.path('spool', 'runs', `${number}.json`);

/** Only a job's latest run is kept. */
export function writeRunRecord(spool: Spool, record: Omit<RunRecord, 'format'>): void {
  spool.home.writeDocument(pathOf(spool, record.number), { format: SPOOL_FORMAT, ...record });
}

export function readRunRecord(spool: Spool, number: number): RunRecord | undefined {
  return spool.home.readDocument(pathOf(spool, number), SPOOL_FORMAT);
}

/** Output that has been purged or deleted is left out. */
export function* listingOf(
  spool: Spool,
  number: number,
  run: number,
  ranges: ListRange[],
  isFirst = true,
): Generator<string> {
  let atTop = isFirst;
  for (const { part, start, end } of ranges) {
    const key = { queue: 'LST', number, run, part } as const;
    if (!spool.home.storage.exists(spool.path(key, 'data'))) continue;
    for (const line of spool.lines(key, start, end)) {
      yield renderLine(line, atTop);
      atTop = false;
    }
  }
}
