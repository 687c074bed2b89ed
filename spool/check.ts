import { messageOf } from '../host/errors.js';
import { idOf, QUEUES } from './queue-entry.js';
import type { Spool } from './spool.js';

/** Reads every entry, and holds its data against its count of records. */
export function checkSpool(spool: Spool): string[] {
  const problems: string[] = [];
  for (const queue of QUEUES) {
    for (const entry of spool.list(queue, (error) => problems.push(`spool: ${messageOf(error)}`))) {
      if (entry.partition || (entry.isInterrupted && queue !== 'RDR')) continue;
      const subject = `spool: ${queue} entry ${entry.name} ${idOf(entry)}`;
      try {
        let records = 0;
        for (const _ of spool.lines(entry)) records++;
        // Output that was interrupted and then released never learnt its size.
        if (records < entry.records) problems.push(`${subject} has ${records} of its ${entry.records} records`);
      } catch (error) {
        if (spool.read(entry)) problems.push(`${subject}: ${messageOf(error)}`);
      }
    }
  }
  return problems;
}
