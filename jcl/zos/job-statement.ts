// Where a z/OS job begins and ends in a deck, and what its JOB statement means to the queue.

import { CardQueue, jeclVerb, jobNameOn, kindOf } from '../cards.js';
import type { Card } from '../diagnostic.js';
import { CardError } from '../diagnostic.js';
import type { JobAttributes } from '../job-card.js';
import { keywordsOf, Parameter } from './parameter.js';
import { DataWatch, isNullStatement, isZosComment, looksLikeZos, zosJobNameOn, zosStatements } from './statement.js';

const MOST_CARDS_AHEAD = 1000;
const HIGHEST_PRTY = 15;

export const outputClassOf = (parameter: Parameter): string =>
  parameter.matching(/^[A-Z0-9]$/, 'a class of one letter or digit');

export function queueAttributesOf(name: string, keywords: Map<string, Parameter>): JobAttributes {
  const [jobClass, priority, typrun] = ['CLASS', 'PRTY', 'TYPRUN'].map((keyword) => keywords.get(keyword));
  return {
    name: name.slice(0, 8),
    class: jobClass && outputClassOf(jobClass),
    priority: priority && Math.round((9 * priority.number(HIGHEST_PRTY)) / HIGHEST_PRTY),
    disposition: typrun?.oneOf('HOLD', 'JCLHOLD', 'SCAN', 'COPY').endsWith('HOLD') ? 'H' : undefined,
    user: keywords.get('USER')?.name(),
  };
}

/** Of the JOB statement that comes next, which stays in the queue. Its faults are reported when it runs. */
export function peekZosJob(queue: CardQueue): JobAttributes {
  const taken: Card[] = [];
  const name = zosJobNameOn(queue.peek() as Card) as string;
  const recording = new CardQueue(() =>
    taken.length < MOST_CARDS_AHEAD && queue.peek() ? taken[taken.push(queue.next() as Card) - 1] : undefined,
  );
  try {
    const [job] = zosStatements(recording, (error) => {
      throw error;
    });
    return queueAttributesOf(
      name,
      keywordsOf(
        'JOB',
        Parameter.allIn(job.operands).filter(({ keyword, text }) => keyword && !text.includes('&')),
      ),
    );
  } catch (error) {
    if (!(error instanceof CardError)) throw error;
    return { name: name.slice(0, 8) };
  } finally {
    queue.unread(taken);
  }
}

/** Up to a null statement, or the next job of either dialect. */
export function* zosJobCards(queue: CardQueue, held: Card[]): Generator<Card> {
  yield* held;
  yield queue.next() as Card;
  const watch = new DataWatch();
  for (let card = queue.peek(); card; card = queue.peek()) {
    const isData = watch.isData(card);
    if (!isData && (zosJobNameOn(card) ?? jobNameOn(card) ?? (jeclVerb(card) === 'JOB' || undefined)) !== undefined)
      return;
    yield queue.next() as Card;
    if (!isData && isNullStatement(card)) return;
  }
}

/** If the entry's cards are z/OS JCL, those without the `* $$ JOB` and `* $$ EOJ` around them. It takes no card otherwise. */
export function zosCardsIn(queue: CardQueue): CardQueue | undefined {
  const passed: Card[] = [];
  for (let card = queue.peek(); card && passed.length < MOST_CARDS_AHEAD; card = queue.peek()) {
    if (!isZosComment(card) && !['jecl', 'comment', 'blank', 'end-of-data'].includes(kindOf(card))) break;
    passed.push(queue.next() as Card);
  }
  const first = queue.peek();
  const isZos = first !== undefined && looksLikeZos(first);
  queue.unread(isZos ? passed.filter(({ text }) => text[0] === '/') : passed);
  if (!isZos) return undefined;
  return new CardQueue(() => {
    const card = queue.next();
    return card && jeclVerb(card) === 'EOJ' && !queue.peek() ? undefined : card;
  });
}
