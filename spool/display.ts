import { type Queue, type QueueEntry, shownDisposition } from './queue-entry.js';

const TITLES = { RDR: 'READER QUEUE', LST: 'LIST QUEUE', PUN: 'PUNCH QUEUE' };

function row(entry: QueueEntry): string {
  const { queue, name, number, priority, records, pages, copies, form, partition } = entry;
  const size = String(pages ?? records).padStart(8);
  const output = queue === 'RDR' ? '' : ` ${String(copies).padStart(3)} ${(form ?? '').padEnd(4)}`;
  const attributes = `${priority} ${shownDisposition(entry)} ${entry.class}`;
  return `${name.padEnd(8)} ${String(number).padStart(5, '0')} ${attributes} ${size}${output}${partition ? `   PART=${partition}` : ''}`;
}

/** POWER's layout: priority, disposition, class, system, and size. */
export function displayQueue(queue: Queue, entries: QueueEntry[]): string[] {
  if (entries.length === 0) return [`1R46I  ${TITLES[queue]} NOTHING TO DISPLAY`];
  const heading = `${TITLES[queue].padEnd(14)} P D C S  ${queue === 'LST' ? 'PAGES' : 'CARDS'}${queue === 'RDR' ? '' : '  CC FORM'}`;
  return [heading, ...entries.map(row)].map((line) => `1R46I  ${line}`.trimEnd());
}
