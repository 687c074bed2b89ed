// Cards into commands: margins, comments, and continuation by - and +.
import { type Card, CardError, maskIdcamsPasswords } from '../../jcl/diagnostic.js';
import { JoinedCards, type Source } from '../../jcl/source.js';
import type { StepContext } from '../step-context.js';

const MOST_CARDS_A_COMMAND = 5000;

const masked = (card: Card): Card => ({ ...card, text: maskIdcamsPasswords(card.text) });

export class CommandReader {
  margins: [left: number, right: number] = [2, 72];
  private ahead?: Card;
  private isAtEnd = false;
  private isInComment = false;
  private isInQuotes = false;

  constructor(
    private readonly context: StepContext,
    private readonly isVerb: (word: string) => boolean,
    private readonly echo: (line: string) => void,
  ) {}

  private peek(): Card | undefined {
    if (!this.ahead && !this.isAtEnd) this.ahead = this.context.controlCard();
    this.isAtEnd = !this.ahead;
    return this.ahead;
  }

  private take(): Card | undefined {
    const card = this.peek();
    this.ahead = undefined;
    return card;
  }

  private beginsCommand(card: Card | undefined): boolean {
    return this.isVerb(
      /^ *([A-Z]+)(?![^ (])/i.exec(card?.text.slice(0, this.margins[1]) ?? '')?.[1].toUpperCase() ?? '',
    );
  }

  /** A command has read its own data, up to `/*`. More commands may follow that. */
  resumeAfterData(): void {
    this.isAtEnd = !this.beginsCommand(this.context.services.peekCard());
  }

  drain(): void {
    while (this.take());
  }

  /** The card's text from column 1, with blanks for its comments and what lies outside the margins. */
  private textOf(card: Card): string {
    const [left, right] = this.margins;
    const lost = card.text.slice(right);
    if (/^ *[-+] *$|[()]/.test(lost) && !card.text.slice(0, right).includes('/*')) {
      throw new CardError(
        `the command runs past column ${right}: end the card with - before it, and go on in the next`,
        { card: masked(card), column: right + 1 },
      );
    }
    // IDCAMS would drop the first letter of a word in column 1, which no deck intends.
    const start = left === 2 && /^[A-Z(][^ ]/i.test(card.text) ? 0 : left - 1;
    const characters = [...' '.repeat(start), ...card.text.slice(start, right).replaceAll('\u00a0', ' ')];
    for (let index = start; index < characters.length; index++) {
      const pair = characters[index] + characters[index + 1];
      if (!this.isInQuotes && pair === (this.isInComment ? '*/' : '/*')) {
        this.isInComment = !this.isInComment;
        characters.fill(' ', index, ++index + 1);
      } else if (this.isInComment) characters[index] = ' ';
      else if (characters[index] === "'") this.isInQuotes = !this.isInQuotes;
    }
    const continuesComment = this.isInComment && /[-+] *$/.test(card.text.slice(0, right));
    this.isInComment = continuesComment;
    return characters
      .join('')
      .trimEnd()
      .replace(/ ?-?$/, (end) => (continuesComment ? ' -' : end));
  }

  /** Undefined after the last. A command with a wrong card is read to its end before that is thrown. */
  next(): Source | undefined {
    const joined = new JoinedCards();
    let flaw: CardError | undefined;
    let joinsValue = false;
    let hasPaused = false;
    this.isInQuotes = false;
    for (let count = 0; this.peek(); count++) {
      const isOpen = joined.text.split('(').length > joined.text.split(')').length;
      // A last - before an empty card continues nothing, if a new command comes next.
      if (hasPaused && !isOpen && this.beginsCommand(this.peek())) break;
      const card = this.take() as Card;
      this.echo(masked(card).text.slice(0, Math.max(80, this.margins[1])));
      let text = '';
      try {
        if (count > MOST_CARDS_A_COMMAND)
          throw new CardError(`a command has at most ${MOST_CARDS_A_COMMAND} cards`, { card, column: 1 });
        text = this.textOf(card);
      } catch (error) {
        flaw ??= error as CardError;
        if (/[-+] *$/.test(card.text)) continue;
        break;
      }
      hasPaused = text === '' && joined.text !== '';
      if (text.trim() === '' || (text.trim() === '-' && joined.text === '')) {
        if (joined.text === '') count = 0;
        continue;
      }
      const mark = /[-+]$/.exec(text)?.[0];
      const indent = joinsValue ? text.search(/\S/) : 0;
      joined.append(text.slice(indent, mark ? -1 : undefined) + (mark === '+' ? '' : ' '), masked(card), indent + 1);
      joinsValue = mark === '+';
      if (!mark) break;
    }
    if (flaw) throw flaw;
    return joined.text === '' ? undefined : joined;
  }
}
