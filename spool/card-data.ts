// Cards are spooled as UTF-8 lines. A card of raw bytes may hold a line feed, which is stored as a character that no
// code page has.
import type { Card } from '../jcl/diagnostic.js';
import type { QueueEntry } from './queue-entry.js';
import type { Spool } from './spool.js';

const STORED_LINE_FEED = '\u240a';

export const storedCard = (text: string): string => `${text.replaceAll('\n', STORED_LINE_FEED)}\n`;

export function* cardsOf(spool: Spool, entry: QueueEntry): Generator<Card> {
  const { file, line: first } = entry.origin ?? { file: entry.name, line: 1 };
  let line = first;
  for (const text of spool.lines(entry)) yield { text: text.replaceAll(STORED_LINE_FEED, '\n'), file, line: line++ };
}
