// A running entry's ear for the operator, and its limits.

import { hostname } from 'node:os';
import { sleepSync } from '../../host/clock.js';
import { LineFollower } from '../../host/line-file.js';
import type { Settings } from '../../host/settings.js';
import type { JobOutput } from '../../spool/output/job-output.js';
import type { QueueEntry } from '../../spool/queue-entry.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import type { JobRequest } from '../../spool/requests.js';
import { requestsPath } from '../../spool/requests.js';
import type { Spool } from '../../spool/spool.js';
import type { PartitionStatus } from '../system/partition-board.js';
import { PartitionBoard } from '../system/partition-board.js';

const LOOK_MS = 50;
const DEFAULT_MAX_LINES = 20_000_000;
const LONGEST_QUESTION = 200;

export interface Stop {
  reason: string;
  /** Otherwise only the present `// JOB`. */
  endsEntry: boolean;
}

export class Supervisor {
  /** Whether the entry stays in the reader queue, held. */
  holdsEntry = false;
  private stop?: Stop;
  private isOverLimit = false;
  private lookedAtMs = performance.now();
  private readonly startedAtMs = performance.now();
  private readonly requests: LineFollower;
  private readonly board: PartitionBoard;
  private readonly status: PartitionStatus;
  private readonly limits: { lines: number; seconds: number };
  private questions = 0;
  private reply?: string;

  constructor(
    private readonly spool: Spool,
    private readonly entry: QueueEntry,
    private readonly output: JobOutput,
    { maxLines = DEFAULT_MAX_LINES, maxSeconds = Number.POSITIVE_INFINITY }: Settings,
  ) {
    this.requests = new LineFollower(requestsPath(spool, entry));
    this.board = new PartitionBoard(spool.home, entry.activeOn ?? DEFAULTS.systemId);
    this.status = { number: entry.number, host: hostname(), pid: process.pid, startedAtMs: spool.nowMs };
    this.limits = { lines: entry.maxLines ?? maxLines, seconds: entry.maxSeconds ?? maxSeconds };
    this.show({});
  }

  show(changes: Partial<PartitionStatus>): void {
    this.board.show(this.entry.partition as string, Object.assign(this.status, changes));
  }

  private take(request: JobRequest): void {
    if (request.kind === 'segment') this.output.segment(request.address, request.isImmediate);
    else if (request.kind === 'reply') this.reply ??= request.question === this.questions ? request.text : undefined;
    else if (request.kind === 'cancel') this.stop ??= { reason: 'OPERATOR INTERVENTION: CANCEL', endsEntry: false };
    else {
      this.stop = { reason: 'OPERATOR INTERVENTION: PFLUSH OR PCANCEL', endsEntry: true };
      this.holdsEntry ||= request.holds;
    }
  }

  private exceed(reason: string): void {
    if (!this.isOverLimit) this.stop = { reason, endsEntry: true };
    this.isOverLimit = true;
  }

  /** Why the job must stop, if it must. It is cheap enough to ask at every record. */
  pendingStop(looksNow = false): Stop | undefined {
    const { limits } = this;
    const nowMs = performance.now();
    if (this.output.records > limits.lines)
      this.exceed(`ITS LIMIT OF ${limits.lines} LINES. MAXLINES ON * $$ JOB SETS ANOTHER`);
    if (looksNow || nowMs - this.lookedAtMs >= LOOK_MS) {
      this.lookedAtMs = nowMs;
      for (const request of this.requests.records<JobRequest>()) this.take(request);
      if (nowMs - this.startedAtMs > 1000 * limits.seconds)
        this.exceed(`ITS LIMIT OF ${limits.seconds} SECONDS. MAXTIME ON * $$ JOB SETS ANOTHER`);
    }
    return this.stop;
  }

  /** The job is acting on it. */
  clearStop(): void {
    this.stop = undefined;
  }

  /** Undefined if the job is stopped first. */
  awaitReply(text: string): string | undefined {
    this.reply = undefined;
    this.show({ question: { serial: ++this.questions, text: text.slice(0, LONGEST_QUESTION) } });
    while (!this.pendingStop(true) && this.reply === undefined) sleepSync(LOOK_MS);
    this.show({ question: undefined });
    return this.stop ? undefined : this.reply;
  }

  close(): void {
    this.board.close();
    this.spool.home.storage.remove(this.requests.path);
  }
}
