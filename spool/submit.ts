import { TextAppender } from '../host/chunks.js';
import type { Card, CardError } from '../jcl/diagnostic.js';
import { storedCard } from './card-data.js';
import { DEFAULTS, type QueueEntry, SPOOL_FORMAT } from './queue-entry.js';
import { type DeckEntry, splitDeck } from './split-deck.js';
import type { Spool } from './spool.js';

/** A job whose cards are in the spool, but which is in no queue until `enqueue` or `claimDraft`. */
export interface Draft {
  entry: QueueEntry;
  flaw?: CardError;
}

function spoolCards(spool: Spool, entry: QueueEntry, cards: Iterable<Card>): void {
  const file = spool.home.storage.open(spool.path(entry, 'data'), 'create');
  try {
    const appender = new TextAppender(file);
    for (const { text, file: deck, line } of cards) {
      entry.origin ??= { file: deck, line };
      entry.records++;
      appender.append(storedCard(text));
    }
    appender.flush();
    file.sync();
  } finally {
    file.close();
  }
}

function newEntry(spool: Spool, { attributes }: DeckEntry): QueueEntry {
  return {
    format: SPOOL_FORMAT,
    queue: 'RDR',
    number: spool.takeNumber(),
    name: attributes.name ?? 'AUTONAME',
    class: attributes.class ?? DEFAULTS.class,
    priority: attributes.priority ?? DEFAULTS.priority,
    disposition: attributes.disposition ?? DEFAULTS.disposition,
    user: attributes.user,
    revision: 0,
    queuedAtMs: 0,
    records: 0,
  };
}

export function discard(spool: Spool, drafts: Draft[]): void {
  for (const { entry } of drafts) spool.home.storage.remove(spool.path(entry, 'data'));
}

/** Reads a whole deck before any of it can run, so that half a deck is never queued. */
export function readDeck(spool: Spool, cards: Iterable<Card>): Draft[] {
  const drafts: Draft[] = [];
  try {
    for (const found of splitDeck(cards)) {
      const entry = newEntry(spool, found);
      drafts.push({ entry, flaw: found.flaw });
      spoolCards(spool, entry, found.cards);
    }
    return drafts;
  } catch (error) {
    discard(spool, drafts);
    throw error;
  }
}

export function enqueue(spool: Spool, { entry }: Draft): QueueEntry {
  return spool.write({ ...entry, queuedAtMs: spool.home.clock.now().getTime() });
}
