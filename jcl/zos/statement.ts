// Cards into z/OS statements, each with its continuations and its in-stream data.

import { type CardQueue, LAST_TEXT_COLUMN } from '../cards.js';
import type { Card, Position } from '../diagnostic.js';
import { CardError, startOf } from '../diagnostic.js';
import type { Source } from '../source.js';
import { isEndOfData, JoinedCards, operandFieldEnd } from '../source.js';

const FIELDS = /^\/\/(\S*) +(\S+) */;
const CONTINUED_QUOTE_COLUMN = 16;
const MOST_CARDS_A_STATEMENT = 1000;
const WITHOUT_OPERANDS = ['ELSE', 'ENDIF', 'PEND'];

export interface ZosStatement {
  name: string;
  /** Also `*` for a comment, and `JES2`. */
  verb: string;
  operands: Source;
  cards: Card[];
  /** Of the verb. */
  at: Position;
  data?: Card[];
}

const textOf = ({ text }: Card): string => text.slice(0, LAST_TEXT_COLUMN).trimEnd();

export const isZosComment = ({ text }: Card): boolean => text.startsWith('//*');

export const isNullStatement = (card: Card): boolean => card.text[1] === '/' && textOf(card) === '//';

export const zosJobNameOn = ({ text }: Card): string | undefined =>
  text[0] === '/' ? /^\/\/([^\s*]\S*) +JOB(?!\S)/i.exec(text)?.[1].toUpperCase() : undefined;

/** A VSE statement never has a name. */
export const looksLikeZos = ({ text }: Card): boolean =>
  /^\/\/([^\s*]\S* +(JOB|EXEC|DD|PROC|SET|JCLLIB|INCLUDE|OUTPUT)(?!\S)| +(JCLLIB |INCLUDE +MEMBER=))/i.test(text);

const continues = (card?: Card): card is Card => card !== undefined && /^\/\/ +\S/.test(textOf(card));

function continuation(queue: CardQueue, cards: Card[], why: string): Card {
  const last = cards[cards.length - 1];
  while (queue.peek() && isZosComment(queue.peek() as Card)) cards.push(queue.next() as Card);
  if (!continues(queue.peek()) || cards.length > MOST_CARDS_A_STATEMENT)
    throw new CardError(`IEFC621I EXPECTED CONTINUATION NOT RECEIVED: ${why}`, {
      card: last,
      column: textOf(last).length,
    });
  cards.push(queue.next() as Card);
  return cards[cards.length - 1];
}

function readTest(queue: CardQueue, cards: Card[], start: number): Source {
  const joined = new JoinedCards();
  for (let [card, from] = [cards[0], start]; ; [card, from] = [continuation(queue, cards, 'IF needs THEN'), 2]) {
    const text = textOf(card).slice(from);
    const end = text.search(/(?<![\w.@#$])THEN(?!\S)/i);
    joined.append(end < 0 ? `${text} ` : text.slice(0, end), card, from + 1);
    if (end >= 0) return joined;
  }
}

function readOperands(queue: CardQueue, cards: Card[], start: number): Source {
  const joined = new JoinedCards();
  for (let [card, from, inQuotes] = [cards[0], start, false]; ; ) {
    const text = card.text.slice(0, LAST_TEXT_COLUMN).padEnd(inQuotes ? from + 1 : 0);
    const { end, isQuoted } = operandFieldEnd(text, from, inQuotes);
    joined.append(isQuoted ? text.padEnd(LAST_TEXT_COLUMN).slice(from) : text.slice(from, end), card, from + 1);
    if (
      !isQuoted &&
      end === LAST_TEXT_COLUMN &&
      /^\S+$/.test(card.text.slice(end)) &&
      !/^.\d{8}$|^.$/.test(card.text.slice(end))
    )
      throw new CardError(`the operands run past column ${LAST_TEXT_COLUMN}: break after a comma`, {
        card,
        column: end + 1,
      });
    if (!isQuoted && !joined.text.endsWith(',')) return joined;
    card = continuation(queue, cards, isQuoted ? 'a quote is never closed' : 'the operands end with a comma');
    const first = card.text.slice(2).search(/\S/) + 2;
    [from, inQuotes] = [isQuoted ? Math.min(first, CONTINUED_QUOTE_COLUMN - 1) : first, isQuoted];
  }
}

const delimiterIn = (operands: string): string | undefined =>
  /(?:^|,)DLM=(?:'(.{2,18}?)'|([^,\s]{2,18}))/i.exec(operands)?.slice(1).find(Boolean);

function readData(queue: CardQueue, takesJcl: boolean, delimiter = '/*'): Card[] {
  const data: Card[] = [];
  for (let card = queue.peek(); card && (takesJcl || !card.text.startsWith('//')); card = queue.peek()) {
    queue.next();
    if (card.text.startsWith(delimiter)) break;
    data.push(card);
  }
  return data;
}

function readOne(queue: CardQueue, card: Card): ZosStatement {
  const cards = [card];
  const [head, name, verb] = FIELDS.exec(textOf(card)) ?? [];
  if (!head)
    throw new CardError('IEFC605I UNIDENTIFIED OPERATION FIELD: a name is followed by a blank, and JOB, EXEC or DD', {
      card,
      column: 3,
    });
  const at = { card, column: card.text.indexOf(verb, 2 + name.length) + 1 };
  const upper = verb.toUpperCase();
  const operands = WITHOUT_OPERANDS.includes(upper)
    ? new JoinedCards().append('', card, at.column)
    : (upper === 'IF' ? readTest : readOperands)(queue, cards, head.length);
  const isCommentContinued = (last: Card): boolean =>
    (last.text[LAST_TEXT_COLUMN] ?? ' ') !== ' ' &&
    continues(queue.peek()) &&
    !/^\/\/ +(DD|EXEC|IF|ELSE|ENDIF|SET|PEND|INCLUDE)\b/i.test(queue.peek()?.text ?? '');
  while (isCommentContinued(cards[cards.length - 1])) cards.push(queue.next() as Card);
  const kind = upper === 'DD' ? /^(\*|DATA)(?=,|$)/i.exec(operands.text)?.[1] : undefined;
  return {
    name: name.toUpperCase(),
    verb: upper,
    operands,
    cards,
    at,
    data: kind ? readData(queue, kind !== '*', delimiterIn(operands.text)) : undefined,
  };
}

/** A statement that cannot be read is reported and left out. */
export function* zosStatements(queue: CardQueue, report: (error: CardError) => void): Generator<ZosStatement> {
  const made = (card: Card, name: string, verb: string, text: string): ZosStatement => ({
    name,
    verb,
    operands: new JoinedCards().append(text, card, 1),
    cards: [card],
    at: startOf(card),
  });
  for (let card = queue.next(); card && !isNullStatement(card); card = queue.next()) {
    if (isZosComment(card)) yield made(card, '', '*', '');
    else if (/^\/\*[A-Z$]{3}/.test(card.text)) yield made(card, '', 'JES2', '');
    else if (isEndOfData(card) || textOf(card) === '') continue;
    else if (!card.text.startsWith('//')) {
      queue.unread([card]);
      const generated = { ...card, text: '//SYSIN    DD *               GENERATED STATEMENT' };
      yield { ...made(card, 'SYSIN', 'DD', '*'), cards: [generated], data: readData(queue, false) };
    } else {
      let statement: ZosStatement;
      try {
        statement = readOne(queue, card);
      } catch (error) {
        if (!(error instanceof CardError)) throw error;
        report(error);
        continue;
      }
      yield statement;
    }
  }
}

/** Follows DD DATA, among whose cards a JOB statement is only data. */
export class DataWatch {
  private statement?: string;
  private delimiter?: string;

  /** Takes every card in turn. */
  isData(card: Card): boolean {
    if (this.delimiter) {
      if (card.text.startsWith(this.delimiter)) this.delimiter = undefined;
      return true;
    }
    if (card.text[1] !== '/' || isZosComment(card)) return false;
    const operands = (this.statement ? /^\/\/ +(\S+)/ : /^\/\/\S* +DD +(DATA(?:,\S*)?)(?!\S)/i).exec(textOf(card))?.[1];
    this.statement = operands && (this.statement ?? '') + operands;
    if (this.statement && !this.statement.endsWith(','))
      [this.delimiter, this.statement] = [delimiterIn(this.statement) ?? '/*', undefined];
    return false;
  }
}

const SYMBOL = /&&|&([A-Z@#$][A-Z0-9@#$]{0,7})(?![A-Z0-9@#$])\.?/gi;

/** A name that is no symbol stays, since it may be a temporary data set or text. */
export function withSymbols(source: Source, valueFor: (name: string) => string | undefined): Source {
  if (!source.text.includes('&')) return source;
  const shifts = [{ from: 0, by: 0 }];
  const text = source.text.replace(SYMBOL, (whole, name: string | undefined, offset: number) => {
    const value = (name && valueFor(name.toUpperCase())) ?? whole;
    const { by } = shifts[shifts.length - 1];
    shifts.push({ from: offset - by + value.length, by: by + whole.length - value.length });
    return value;
  });
  return {
    text,
    positionAt: (offset) => source.positionAt(offset + (shifts.findLast(({ from }) => from <= offset)?.by ?? 0)),
  };
}
