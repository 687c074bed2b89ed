// Cards into statements: the verb, the operands joined across continuation cards, and no comment.
import { type CardQueue, LAST_TEXT_COLUMN } from './cards.js';
import { type Card, CardError, type Position } from './diagnostic.js';
import { JoinedCards, operandFieldEnd, type Source } from './source.js';

const RESUME_COLUMN = 16;
const MOST_CONTINUATIONS = 40;
const HEAD = /^(\/\/ *|\* *\$\$ *| *)(\S*) */;
const JECL_CONTINUATION = /^\* *\$\$ +/;

/** These have blanks among their operands. The pattern says where their comment begins. */
const WORDED: Record<string, RegExp> = {
  IF: /^(?:'[^']*'|[^'])*? THEN(?= |$)/i,
  ON: /^.*? (?:GOTO +\S+|CONT\S*)/i,
  PWR: /^\S* *\S*/,
  PAUSE: /^.*/,
};

type NextCards = Pick<CardQueue, 'next' | 'peek'>;

export interface Statement {
  verb: string;
  /** Of the verb. */
  at: Position;
  /** Written without `//`. */
  isCommand: boolean;
  operands: Source;
  cards: Card[];
}

/** A word processor's no-break space is a blank to whoever reads the card. */
function textOf(card: Card): string {
  const text = card.text.slice(0, LAST_TEXT_COLUMN);
  return text.includes('\u00a0') ? text.replaceAll('\u00a0', ' ') : text;
}

const isMarked = (card: Card): boolean => card.text.length > LAST_TEXT_COLUMN && card.text[LAST_TEXT_COLUMN] !== ' ';

export function verbOf(card: Card): string {
  return (HEAD.exec(textOf(card)) as RegExpExecArray)[2].toUpperCase();
}

/** Where a continuation card's text resumes, from 0; undefined if the card is no continuation. */
function resumeOffset(card: Card | undefined, isJecl: boolean, isMidOperand: boolean): number | undefined {
  const text = card ? textOf(card) : '';
  const indent = isJecl ? (JECL_CONTINUATION.exec(text)?.[0].length ?? 0) : text.length - text.trimStart().length;
  // Web pages and mail take the indent away, and no statement looks like an operand.
  if (!isJecl && !isMidOperand && /^\w+=/.test(text)) return 0;
  if (indent === 0 || indent === text.length) return undefined;
  if (isJecl) return /^(JOB|EOJ|LST|PUN|SLI|CTL|FLS|DATA)( |$)/i.test(text.slice(indent)) ? undefined : indent;
  if (!isMidOperand) return indent;
  return indent >= RESUME_COLUMN - 1 ? RESUME_COLUMN - 1 : undefined;
}

function pastColumn71(card: Card, isJecl: boolean): CardError {
  const resume = isJecl ? 'a card that begins * $$' : `column ${RESUME_COLUMN} of the next card`;
  const message =
    (card.text[LAST_TEXT_COLUMN + 1] ?? ' ') === ' '
      ? `column 72 marks a continuation, and none follows: clear it, or go on in ${resume}`
      : `the operands run past column 71: break them after a comma, mark column 72, and go on in ${resume}`;
  return new CardError(message, { card, column: LAST_TEXT_COLUMN + 1 });
}

function joinOperands(cards: Card[], start: number, queue: NextCards): Source {
  const isJecl = cards[0].text[0] === '*';
  const joined = new JoinedCards();
  for (let [card, offset, wasQuoted] = [cards[0], start, false]; ; ) {
    const text = isMarked(card) ? textOf(card).padEnd(LAST_TEXT_COLUMN) : textOf(card);
    const { end, isQuoted } = operandFieldEnd(text, offset, wasQuoted);
    joined.append(text.slice(offset, end), card, offset + 1);
    const isAfterComma = !isQuoted && text[end - 1] === ',';
    const isMidOperand = !isAfterComma && end === LAST_TEXT_COLUMN && end > offset;
    if (!isMarked(card) || !(isAfterComma || isMidOperand)) {
      if (isQuoted && card.text.includes("'", LAST_TEXT_COLUMN)) throw pastColumn71(card, isJecl);
      if (
        isAfterComma &&
        !isJecl &&
        (resumeOffset(queue.peek(), false, true) ?? 0) > 0 &&
        /[=,']/.test(queue.peek()?.text ?? '')
      ) {
        cards.push(queue.next() as Card);
        throw new CardError('the next card continues this one, which needs a mark in column 72', {
          card,
          column: LAST_TEXT_COLUMN + 1,
        });
      }
      return joined;
    }
    const resume = resumeOffset(queue.peek(), isJecl, isMidOperand);
    if (resume === undefined) throw pastColumn71(card, isJecl);
    [card, offset, wasQuoted] = [queue.next() as Card, resume, isQuoted];
    if (cards.push(card) > MOST_CONTINUATIONS) {
      throw new CardError(`a statement has at most ${MOST_CONTINUATIONS} cards`, { card, column: offset + 1 });
    }
  }
}

function joinWords(cards: Card[], start: number, queue: NextCards, whole: RegExp): Source {
  const joined = new JoinedCards().append(textOf(cards[0]).slice(start), cards[0], start + 1);
  for (let [card] = cards; !whole.test(joined.text) && isMarked(card) && cards.length < MOST_CONTINUATIONS; ) {
    if (resumeOffset(queue.peek(), false, true) === undefined) throw pastColumn71(card, false);
    card = queue.next() as Card;
    cards.push(card);
    joined.append(textOf(card).slice(RESUME_COLUMN - 1), card, RESUME_COLUMN);
  }
  const length = whole.exec(joined.text)?.[0].length;
  const last = cards[cards.length - 1];
  const isCut =
    length === joined.text.length && isMarked(last) && textOf(last).at(-1) !== ' ' && whole !== WORDED.PAUSE;
  if (isCut) throw pastColumn71(last, false);
  joined.text = joined.text.slice(0, length).trimEnd();
  return joined;
}

/** An operator's command, which has no columns and may be of any length. It begins at `column` of its card. */
export function readCommand(text: string, { card, column }: Position): Statement {
  const [head, prefix, word] = /^( *)(\S*) */.exec(text) as RegExpExecArray;
  const operands = new JoinedCards().append(text.slice(head.length).trimEnd(), card, column + head.length);
  return {
    verb: word.toUpperCase(),
    at: { card, column: column + prefix.length },
    isCommand: true,
    operands,
    cards: [card],
  };
}

/** Reads the statement that begins on `card`, and adds its continuation cards to `cards` even if it fails. */
export function readStatement(card: Card, queue: NextCards, cards: Card[] = [card]): Statement {
  const [head, prefix, word] = HEAD.exec(textOf(card)) as RegExpExecArray;
  const verb = word.toUpperCase();
  const worded = prefix[0] === '*' || !Object.hasOwn(WORDED, verb) ? undefined : WORDED[verb];
  const operands = worded ? joinWords(cards, head.length, queue, worded) : joinOperands(cards, head.length, queue);
  return { verb, at: { card, column: prefix.length + 1 }, isCommand: prefix.trim() === '', operands, cards };
}
