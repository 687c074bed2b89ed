// ADVANCING and LINAGE, as ASA characters. Those move the paper before a line, so a move after one is owed to the next.

import { WORD } from './protocol.js';

const OPTION = {
  count: 0xffff,
  lines: 0x10000,
  page: 0x20000,
  channel: 0x40000,
  before: 0x200000,
  checksPage: 0x400000,
};
const CHANNELS = '123456789ABC';
/** GnuCOBOL's number for C01. */
const FIRST_CHANNEL = 2;

/** A skip to a channel, then so many lines. */
interface Move {
  channel?: string;
  lines: number;
}

const followed = (first: Move, second: Move): Move =>
  second.channel ? second : { ...first, lines: first.lines + second.lines };

function controlsOf({ channel, lines }: Move): string[] {
  const triples = Math.max(0, Math.ceil(lines / 3) - 1);
  const spaces = lines > 0 ? [...'-'.repeat(triples), ' 0-'[lines - 3 * triples - 1]] : [];
  return channel ? [channel, ...spaces] : lines > 0 ? spaces : ['+'];
}

export class Paper {
  isAtEndOfPage = false;
  private owed?: Move;
  private counter = 1;

  /** The same move on a page of LINAGE, which is made of spaces alone. */
  private withinPage(move: Move, words: Int32Array): Move {
    const [lines, footing] = [words[WORD.linage], words[WORD.footing]];
    const overflows = !move.channel && this.counter + move.lines > lines;
    const rest = lines - this.counter + words[WORD.bottom] + words[WORD.top] + 1;
    this.counter = move.channel || overflows ? 1 : this.counter + move.lines;
    this.isAtEndOfPage =
      (words[WORD.option] & OPTION.checksPage) !== 0 && (overflows || (footing > 0 && this.counter >= footing));
    words[WORD.linage] = this.counter;
    return move.channel || overflows ? { lines: rest } : move;
  }

  /** The last character goes with the line, and any before it with empty ones. `given` is from AFTER POSITIONING. */
  move(words: Int32Array, isPlain: boolean, given?: string): string[] {
    const option = words[WORD.option];
    const count = option & OPTION.count;
    let move: Move =
      option & OPTION.channel
        ? { channel: CHANNELS[count - FIRST_CHANNEL] ?? '1', lines: 0 }
        : option & OPTION.page
          ? { channel: '1', lines: 0 }
          : { lines: option & OPTION.lines ? count : 1 };
    if (given)
      move = CHANNELS.includes(given) ? { channel: given, lines: 0 } : { lines: { '+': 0, 0: 2, '-': 3 }[given] ?? 1 };
    const hasLinage = words[WORD.linage] > 0;
    const owed = this.owed ?? (hasLinage ? { channel: '1', lines: words[WORD.top] } : undefined);
    if (hasLinage) move = this.withinPage(move, words);
    // On a page of LINAGE, GnuCOBOL takes a plain WRITE for BEFORE 1.
    const isBefore = !isPlain && (option & OPTION.before) !== 0;
    this.owed = isBefore ? move : { lines: 0 };
    return controlsOf(isBefore ? (owed ?? { lines: 1 }) : followed(owed ?? { lines: 0 }, move));
  }
}
