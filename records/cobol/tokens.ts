// COBOL text whose columns and comments are gone, as words. A line `#line N "FILE"` says where the next comes from.

export interface Token {
  kind: 'word' | 'literal' | 'symbol' | 'end';
  /** A word in capitals; a literal without its quotes. */
  text: string;
  /** Of a literal, such as X. */
  prefix?: string;
  start: number;
  end: number;
  file: string;
  line: number;
}

const TOKEN =
  /^#line (\d+) "(.*)"$|(\n)|([A-Za-z]{0,2})("(?:[^"\n]|"")*"|'(?:[^'\n]|'')*')|([+-]?\d*\.\d+|[\w@#$\x80-\uffff-]+)|[<>]=|[^\s,;]/gm;
const PICTURE = /[^\S\n]*(?:IS\s+)?(\S+?)(?=[.,;]?(\s|$))|\s*(?:IS\s+)?([^\s#]\S*?)(?=[.,;]?(\s|$))/iy;

export function tokensOf(source: string, firstFile = ''): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(TOKEN);
  let [file, line] = [firstFile, 1];
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    const [text, markedLine, markedFile, lineEnd, prefix, quoted, word] = match;
    const place = { start: match.index, end: pattern.lastIndex, file, line };
    if (markedLine) [file, line] = [markedFile, Number(markedLine) - 1];
    else if (lineEnd) line++;
    else if (quoted)
      tokens.push({
        kind: 'literal',
        text: quoted.slice(1, -1).replaceAll(quoted[0].repeat(2), quoted[0]),
        prefix: prefix.toUpperCase(),
        ...place,
      });
    else tokens.push({ kind: word ? 'word' : 'symbol', text: text.toUpperCase(), ...place });
    if (!word || !/^PIC(TURE)?$/i.test(word)) continue;
    PICTURE.lastIndex = pattern.lastIndex;
    const picture = PICTURE.exec(source);
    if (!picture) continue;
    line += picture[0].split('\n').length - 1;
    pattern.lastIndex = PICTURE.lastIndex;
    tokens.push({
      kind: 'symbol',
      text: (picture[1] ?? picture[3]).toUpperCase(),
      start: picture.index,
      end: pattern.lastIndex,
      file,
      line,
    });
  }
  return tokens;
}

const END: Token = { kind: 'end', text: '', start: 0, end: 0, file: '', line: 0 };

export class TokenReader {
  constructor(
    readonly tokens: Token[],
    public place = 0,
  ) {}

  get isAtEnd(): boolean {
    return this.place >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.place + ahead] ?? END;
  }

  next(): Token {
    return this.tokens[this.place++] ?? END;
  }

  /** Whether these come next, and not as literals. */
  sees(...texts: string[]): boolean {
    return texts.every((text, ahead) => this.peek(ahead).text === text && this.peek(ahead).kind !== 'literal');
  }

  /** Takes the next if it is one of these. */
  take(...choices: string[]): string | undefined {
    return choices.some((choice) => this.sees(choice)) ? this.next().text : undefined;
  }

  skip(...noise: string[]): this {
    while (this.take(...noise));
    return this;
  }

  /** Up to the next period, which is taken too. */
  sentence(): TokenReader {
    const first = this.place;
    while (!this.isAtEnd && !this.sees('.')) this.place++;
    return new TokenReader(this.tokens.slice(first, this.place++));
  }
}
