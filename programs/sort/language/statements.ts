// Cards into SORT's statements.
import { type Card, CardError, didYouMean, type Position } from '../../../jcl/diagnostic.js';
import { JoinedCards, operandFieldEnd } from '../../../jcl/source.js';
import { Node } from './node.js';

const LAST_COLUMN = 71;
const RESUME_COLUMN = 16;
const MOST_CARDS = 20_000;

export const SORT_STATEMENTS: Record<string, string> = {
  SORT: 'FIELDS (or COPY), FORMAT, FILES, SKIPREC, STOPAFT. Equal keys always keep their order',
  MERGE: 'FIELDS, FORMAT, FILES. Input that is out of order is an error',
  RECORD: "TYPE=F or V, and LENGTH. Without it, the first input's label decides",
  INPFIL: 'EXIT, SYSIPT. The blocks on the volume decide, whatever BLKSIZE and VSAM say',
  OUTFIL: 'Any number, each with its files, selection, reformatting and report',
  OPTION:
    'COPY, FILNM, SORTIN, SORTOUT, SKIPREC, STOPAFT, PRINT, ROUTE, ADDROUT, CHALT, ZDPRINT, Y2PAST, VLSHRT, VLSCMP',
  INCLUDE: 'COND, FORMAT',
  OMIT: 'COND, FORMAT',
  INREC: 'FIELDS or BUILD, OVERLAY, FINDREP, IFTHEN, IFOUTLEN',
  OUTREC: 'As INREC',
  SUM: 'FIELDS (or NONE), FORMAT',
  ALTSEQ: 'CODE',
  MODS: 'E15 and E35, which are phases',
  JOINKEYS: 'FILE, F1 or F2, FIELDS, SORTED, NOSEQCK, INCLUDE, OMIT, STOPAFT, TYPE',
  JOIN: 'UNPAIRED, F1, F2, ONLY',
  REFORMAT: 'FIELDS, FILL',
  SYMNAMES: 'One symbol, as a record of the file SYMNAME would give it',
  ANALYZE: 'Checks the cards, and sorts nothing',
  END: 'Ends the cards. Data may follow',
};

export interface Statement {
  name: string;
  at: Position;
  nodes: Node[];
}

export interface ControlCards {
  cards: Card[];
  statements: Statement[];
  errors: CardError[];
  /** Whether END came, so that the cards after it are still unread. */
  hasEnd: boolean;
}

const isVerb = (word: string): boolean => Object.hasOwn(SORT_STATEMENTS, word.toUpperCase());
const textOf = (card: Card): string => card.text.slice(0, LAST_COLUMN).replaceAll('\u00a0', ' ');
const isRemark = (card: Card): boolean => card.text.startsWith('*') || textOf(card).trim() === '';

function joinOperands(first: Card, start: number, nextCard: () => Card | undefined): JoinedCards {
  const joined = new JoinedCards();
  for (let [card, offset, wasQuoted] = [first, start, false]; ; ) {
    const isMarked = (card.text[LAST_COLUMN] ?? ' ') !== ' ';
    const text = isMarked ? textOf(card).padEnd(LAST_COLUMN) : textOf(card);
    const { end, isQuoted } = operandFieldEnd(text, offset, wasQuoted);
    joined.append(text.slice(offset, end), card, offset + 1);
    const isAfterComma = !isQuoted && /[,;:]/.test(text[end - 1] ?? '');
    const isFull = isMarked && end === LAST_COLUMN && end > offset;
    const at = { card, column: LAST_COLUMN + 1 };
    const runsOn = isFull && /^[^ ]*[,()'=]/.test(card.text.slice(LAST_COLUMN));
    if (runsOn)
      throw new CardError('the operands run past column 71: end the card after a comma, and go on in the next', at);
    if (!isAfterComma && !isFull) return joined;
    const next = nextCard();
    const indent = next ? textOf(next).search(/\S/) : 0;
    if (!next || (!isAfterComma && indent < RESUME_COLUMN - 1)) {
      throw isAfterComma
        ? new CardError('this comma continues the statement, and no card follows', { card, column: end })
        : new CardError(
            `the operands run past column 71, or column 72 marks a continuation that does not resume in column ${RESUME_COLUMN}`,
            at,
          );
    }
    [card, offset, wasQuoted] = [next, isAfterComma ? indent : RESUME_COLUMN - 1, isQuoted];
  }
}

function readStatement(card: Card, nextCard: () => Card | undefined): Statement {
  // A word in column 1 is a label, if a verb follows it.
  const [, label, firstWord] = /^(\S*) *(\S*)/.exec(textOf(card)) as RegExpExecArray;
  const skipped = label && !isVerb(label) && isVerb(firstWord) ? label.length : 0;
  const [head, indent, word] = /^( *)(\S*) */.exec(textOf(card).slice(skipped)) as RegExpExecArray;
  const name = word.toUpperCase();
  const at = { card, column: skipped + indent.length + 1 };
  if (name === 'END') return { name, at, nodes: [] };
  const operands = joinOperands(card, skipped + head.length, nextCard);
  if (!isVerb(name)) {
    const advice = didYouMean(
      name,
      Object.keys(SORT_STATEMENTS),
      'a statement goes on only after a comma at the end of its card',
    );
    throw new CardError(`SORT has no statement ${word}${advice}`, at);
  }
  return { name, at, nodes: Node.parse(operands) };
}

export function readControlCards(nextCard: () => Card | undefined): ControlCards {
  const read: ControlCards = { cards: [], statements: [], errors: [], hasEnd: false };
  let isAtEnd = false;
  const next = (): Card | undefined => {
    for (let card = isAtEnd ? undefined : nextCard(); card; card = nextCard()) {
      if (read.cards.length < MOST_CARDS) read.cards.push(card);
      if (!isRemark(card)) return card;
    }
    isAtEnd = true;
    return undefined;
  };
  for (let card = next(); card; card = read.hasEnd ? undefined : next()) {
    try {
      const statement = readStatement(card, next);
      read.hasEnd = statement.name === 'END';
      if (!read.hasEnd) read.statements.push(statement);
    } catch (error) {
      if (!(error instanceof CardError)) throw error;
      if (read.errors.length < 100) read.errors.push(error);
    }
  }
  return read;
}
