import { type Card, CardError, type Position } from './diagnostic.js';

/** Text for a grammar, which can say for each of its characters where it was punched. */
export interface Source {
  readonly text: string;
  positionAt(offset: number): Position;
}

/** The useful columns of several cards, joined. */
export class JoinedCards implements Source {
  text = '';
  private readonly pieces: { offset: number; card: Card; column: number }[] = [];

  /** `column` is where `text` begins on its card. */
  append(text: string, card: Card, column: number): this {
    this.pieces.push({ offset: this.text.length, card, column });
    this.text += text;
    return this;
  }

  positionAt(offset: number): Position {
    const piece = this.pieces.findLast((each) => each.offset <= offset) ?? this.pieces[0];
    return { card: piece.card, column: piece.column + offset - piece.offset };
  }
}

interface GrammarError extends Error {
  location: { start: { offset: number } };
  expected: unknown[] | null;
  found: string | null;
}

type Parser = <Tree>(text: string, options: object) => Tree;

/** Runs a generated parser, and turns its complaint into one about a card. */
export function parseSource<Tree>(parse: Parser, source: Source, startRule: string): Tree {
  try {
    return parse<Tree>(source.text, { startRule });
  } catch (error) {
    if (error instanceof RangeError) throw new CardError('parentheses are nested too deeply', source.positionAt(0));
    const { location, expected, found, message } = error as GrammarError;
    if (!location) throw error;
    const unexpected = found
      ? `${found === ' ' ? 'a blank' : `'${found}'`} is out of place here`
      : 'the statement ends too soon';
    throw new CardError(expected ? unexpected : message, source.positionAt(location.start.offset));
  }
}

/** Where the operands end: at the first blank outside quotes. */
export function operandFieldEnd(text: string, start: number, isQuoted = false): { end: number; isQuoted: boolean } {
  let inQuotes = isQuoted;
  let end = start;
  for (; end < text.length && (inQuotes || text[end] !== ' '); end++) if (text[end] === "'") inQuotes = !inQuotes;
  return { end, isQuoted: inQuotes };
}

export const isEndOfData = ({ text }: Card): boolean => text.startsWith('/*');

/** A card that can only be job control's. */
export const isJobControl = ({ text }: Card): boolean => /^\/(\/ |[&+.]( |$))/.test(text);
