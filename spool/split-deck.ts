// Where one queue entry ends in a deck and the next begins.

import { CardQueue, jeclVerb, jobNameOn, kindOf, MemberWatch } from '../jcl/cards.js';
import { type Card, CardError } from '../jcl/diagnostic.js';
import { parseCtl } from '../jcl/jecl.js';
import type { JobAttributes } from '../jcl/job-card.js';
import { parseJobCard } from '../jcl/job-card.js';
import { readStatement, type Statement } from '../jcl/statement.js';
import type { CalendarRules } from '../jcl/time-event.js';
import { peekZosJob, zosJobCards } from '../jcl/zos/job-statement.js';
import { isNullStatement, isZosComment, zosJobNameOn } from '../jcl/zos/statement.js';

const MOST_HELD_CARDS = 10_000;

export interface DeckEntry {
  attributes: JobAttributes;
  /** What is wrong with its `* $$ JOB` card, or the `* $$ CTL` before it. The job fails with it when it runs. */
  flaw?: CardError;
  /** Consecutive cards of the deck. They must be read before the next entry is asked for. */
  cards: Iterable<Card>;
}

/** Parses the statement that comes next, and leaves its cards in the queue. */
function peekStatement(queue: CardQueue, use: (statement: Statement) => void): CardError | undefined {
  const cards = [queue.next() as Card];
  try {
    use(readStatement(cards[0], queue, cards));
    return undefined;
  } catch (error) {
    if (error instanceof CardError) return error;
    throw error;
  } finally {
    queue.unread(cards);
  }
}

function* powerJobCards(queue: CardQueue): Generator<Card> {
  yield queue.next() as Card;
  for (let card = queue.peek(); card && jeclVerb(card) !== 'JOB'; card = queue.peek()) {
    yield queue.next() as Card;
    if (jeclVerb(card) === 'EOJ') return;
  }
}

/** `// JOB` to `/&`, or loose cards up to the next job. */
function* plainJobCards(queue: CardQueue, held: Card[]): Generator<Card> {
  yield* held;
  const members = new MemberWatch();
  // Within a VSE job, z/OS JCL is some program's data.
  const isInJob = jobNameOn(queue.peek() as Card) !== undefined;
  for (
    let card = queue.peek(), isFirst = true;
    card && jeclVerb(card) !== 'JOB';
    card = queue.peek(), isFirst = false
  ) {
    const isData = members.isMemberData(card);
    if (!isFirst && !isData && (jobNameOn(card) ?? (isInJob ? undefined : zosJobNameOn(card))) !== undefined) return;
    yield queue.next() as Card;
    if (jeclVerb(card) === 'EOJ' || (!isData && kindOf(card) === 'end-of-job')) return;
  }
}

export function* splitDeck(cards: Iterable<Card>, calendar: CalendarRules): Generator<DeckEntry> {
  const queue = CardQueue.of(cards);
  let defaultClass: string | undefined;
  /** Comments and output cards, which belong to a `// JOB` if one follows. */
  let held: Card[] = [];
  for (let card = queue.peek(); card; card = queue.peek()) {
    const verb = jeclVerb(card);
    const kind = kindOf(card);
    const flaw =
      verb === 'CTL'
        ? peekStatement(queue, (statement) => {
            defaultClass = parseCtl(statement);
          })
        : undefined;
    if (verb === 'JOB') {
      const attributes: JobAttributes = {};
      const jobFlaw = peekStatement(queue, (statement) => parseJobCard(statement, calendar, attributes));
      yield {
        attributes: { ...attributes, class: attributes.class ?? defaultClass },
        flaw: jobFlaw,
        cards: powerJobCards(queue),
      };
    } else if (zosJobNameOn(card)) yield { attributes: peekZosJob(queue), cards: zosJobCards(queue, held) };
    else if (isNullStatement(card) || verb === 'EOJ' || kind === 'end-of-job' || (verb === 'CTL' && !flaw))
      queue.next();
    else if (
      ['comment', 'blank', 'end-of-data'].includes(kind) ||
      isZosComment(card) ||
      verb === 'LST' ||
      verb === 'PUN'
    ) {
      if (held.push(queue.next() as Card) < MOST_HELD_CARDS) continue;
    } else {
      const name = jobNameOn(card)?.slice(0, 8) || undefined;
      yield { attributes: { name, class: defaultClass }, flaw, cards: plainJobCards(queue, held) };
    }
    held = [];
  }
}
