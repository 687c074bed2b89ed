// What the operator asks of a running job. It lies in a file, so that it reaches any host and needs no server.
import { appendLines } from '../host/line-file.js';
import type { QueueEntry } from './queue-entry.js';
import type { Spool } from './spool.js';

export type JobRequest =
  /** CANCEL ends the present `// JOB`, and PFLUSH the whole entry. */
  | { kind: 'cancel' }
  | { kind: 'flush'; holds: boolean }
  | { kind: 'segment'; address?: string; isImmediate: boolean }
  | { kind: 'reply'; question: number; text: string };

export const requestsPath = ({ home }: Spool, { number, runs }: Pick<QueueEntry, 'number' | 'runs'>): string =>
  home.path('spool', 'requests', `${number}-${runs}`);

/** Returns false if that run is over. */
export function sendRequest(spool: Spool, entry: QueueEntry, request: JobRequest): boolean {
  return spool.guard(entry.number, () => {
    const current = spool.read(entry);
    if (!current?.partition || current.runs !== entry.runs) return false;
    appendLines(requestsPath(spool, entry), [JSON.stringify(request)]);
    return true;
  });
}
