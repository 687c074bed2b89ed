// Changes to the preprocessed text that make GnuCOBOL do as IBM's compilers do. None moves a line.

import type { Token } from '../../../records/cobol/tokens.js';
import { TokenReader } from '../../../records/cobol/tokens.js';
import type { ProgramOutline } from './outline.js';
import { readQualifiedName } from './outline.js';
import type { Usage } from './usage.js';

const ORDER = 'VSE--ORDER';

class Edits {
  private readonly edits: { start: number; end: number; text: string }[] = [];

  before({ start }: Token, text: string): void {
    this.edits.push({ start, end: start, text: ` ${text} ` });
  }

  replace(tokens: Token[], text: string): void {
    for (const [index, { start, end }] of tokens.entries())
      this.edits.push({ start, end, text: index === 0 ? text : '' });
  }

  appliedTo(source: string): string {
    let place = 0;
    const parts = this.edits
      .sort((a, b) => a.start - b.start || a.end - b.end)
      .map(({ start, end, text }) => {
        const part = source.slice(place, start) + text;
        place = Math.max(place, end);
        return part;
      });
    return parts.join('') + source.slice(place);
  }
}

const isWord = (token: Token | undefined, pattern: RegExp): boolean =>
  token?.kind === 'word' && pattern.test(token.text);

/** Only a program with an alphabet of its own compares through a table, which is then made the system's. */
function declareOrder({ heading, afterHeading }: ProgramOutline, edits: Edits): void {
  const find = (pattern: RegExp): number => heading.findIndex((token) => isWord(token, pattern));
  const [computer, names, configuration, environment] = [
    /^OBJECT-COMPUTER$/,
    /^SPECIAL-NAMES$/,
    /^CONFIGURATION$/,
    /^ENVIRONMENT$/,
  ].map(find);
  for (const [place, token] of heading.entries())
    if (isWord(token, /^NATIVE$/) && !isWord(heading[place - 1], /^ARITHMETIC$/)) edits.replace([token], 'EBCDIC');
  if (find(/^(COLLATING|SEQUENCE)$/) >= 0) return;
  const rest = heading[find(/^(INPUT-OUTPUT|FILE-CONTROL|REPOSITORY)$/)] ?? afterHeading;
  const headers = [environment < 0 && 'ENVIRONMENT DIVISION.', configuration < 0 && 'CONFIGURATION SECTION.']
    .filter(Boolean)
    .join(' ');
  const paragraph = `OBJECT-COMPUTER. VSE COLLATING SEQUENCE ${ORDER}.`;
  if (computer < 0) edits.before(heading[names] ?? rest, `${headers} ${paragraph}`);
  else {
    const next = heading.findIndex(
      (token, place) => place > computer && (token === rest || isWord(token, /^(SPECIAL-NAMES|SOURCE-COMPUTER)$/)),
    );
    edits.replace(heading.slice(computer, next < 0 ? undefined : next), paragraph);
  }
  if (names < 0) edits.before(rest, `SPECIAL-NAMES. ALPHABET ${ORDER} IS EBCDIC.`);
  else
    edits.replace(
      [heading[names + 1]],
      `. ALPHABET ${ORDER} IS EBCDIC${(heading[names + 2] ?? afterHeading) === rest ? '.' : ''}`,
    );
}

/** What SPECIAL-NAMES calls a device, here or in a program around this one. */
function mnemonicsOf(program: ProgramOutline, device: string): string[] {
  const { heading, parent } = program;
  const own = heading.flatMap((token, place) =>
    token.kind === 'word' && token.text === device ? [new TokenReader(heading, place + 1).skip('IS').peek().text] : [],
  );
  return parent ? [...own, ...mnemonicsOf(parent, device)] : own;
}

/** GnuCOBOL takes the console for SYSLST and SYSIPT, and CSP for a new page. The bridge knows the console's new names. */
function separateDevices(program: ProgramOutline, edits: Edits): void {
  const [consoles, sameLine] = [['CONSOLE', ...mnemonicsOf(program, 'CONSOLE')], mnemonicsOf(program, 'CSP')];
  for (const [place, token] of program.procedure.entries()) {
    const before = program.procedure[place - 1];
    if (token.kind !== 'word') continue;
    if (consoles.includes(token.text) && isWord(before, /^(UPON|FROM)$/))
      edits.replace([token], before.text === 'UPON' ? 'SYSERR' : 'COMMAND-LINE');
    else if (sameLine.includes(token.text) && isWord(before, /^(AFTER|BEFORE|ADVANCING)$/)) edits.replace([token], '0');
  }
}

/** The tokens of a data name with its qualifiers and subscripts. */
function identifierAt(reader: TokenReader): Token[] {
  const first = reader.place;
  readQualifiedName(reader);
  if (reader.sees('(')) while (!reader.isAtEnd && reader.next().text !== ')');
  return reader.tokens.slice(first, reader.place);
}

/** EXAMINE x {TALLYING|REPLACING} {ALL|LEADING|FIRST|UNTIL FIRST} a [[REPLACING] BY b] */
function examine(reader: TokenReader, edits: Edits, textOf: (tokens: Token[]) => string): void {
  const first = reader.place - 1;
  const item = textOf(identifierAt(reader));
  const tallies = reader.next().text === 'TALLYING';
  const how = reader.take('UNTIL') && reader.take('FIRST') ? 'UNTIL' : reader.next().text;
  const literal = (): string => textOf([reader.next()]).replace(/^\d$/, "'$&'");
  const sought = literal();
  const replacement = reader.skip('REPLACING').take('BY') && literal();
  const counting = `MOVE 0 TO TALLY INSPECT ${item} TALLYING TALLY FOR ${how === 'UNTIL' ? 'CHARACTERS BEFORE INITIAL' : how} ${sought}`;
  const replacing = `INSPECT ${item} REPLACING ${how === 'UNTIL' ? `CHARACTERS BY ${replacement} BEFORE INITIAL ${sought}` : `${how} ${sought} BY ${replacement}`}`;
  edits.replace(
    reader.tokens.slice(first, reader.place),
    [tallies && counting, replacement && replacing].filter(Boolean).join(' '),
  );
}

/** AFTER POSITIONING takes 0 for a new page, or an ASA character, which a routine hands to the next WRITE. */
function positioning(reader: TokenReader, edits: Edits, write: Token, textOf: (tokens: Token[]) => string): void {
  const first = reader.place - 1;
  const amount = textOf(identifierAt(reader));
  const isNumber = /^\d+$/.test(amount);
  reader.take('LINES', 'LINE');
  if (!isNumber) edits.before(write, `CALL 'VSEASA' USING ${amount} RETURNING OMITTED END-CALL`);
  edits.replace(reader.tokens.slice(first, reader.place), `ADVANCING ${!isNumber ? 1 : Number(amount) || 'PAGE'}`);
}

/** What DOS/VS COBOL has, and later ones dropped. */
function modernize(program: ProgramOutline, usage: Usage, edits: Edits, source: string): void {
  const textOf = (tokens: Token[]): string => tokens.map(({ start, end }) => source.slice(start, end)).join(' ');
  const paragraphs = new Set(
    program.procedure
      .filter((_, place) => isWord(program.procedure[place - 1], /^(PERFORM|THRU|TO)$/))
      .map(({ text }) => text),
  );
  let write: Token | undefined;
  for (const reader = new TokenReader(program.procedure); !reader.isAtEnd; ) {
    const before = reader.peek(-1);
    const token = reader.next();
    if (
      token.kind !== 'word' ||
      before.text === 'FUNCTION' ||
      usage.find(program, [token.text]) ||
      paragraphs.has(token.text)
    )
      continue;
    if (token.text === 'WRITE') write = token;
    else if (token.text === 'POSITIONING' && write) positioning(reader, edits, write, textOf);
    else if (token.text === 'EXAMINE') examine(reader, edits, textOf);
    else if (token.text === 'OTHERWISE') edits.replace([token], 'ELSE');
    // The bridge answers this function with the job's date.
    else if (token.text === 'CURRENT-DATE') edits.replace([token], 'FUNCTION MODULE-FORMATTED-DATE');
    else if (token.text === 'TIME-OF-DAY') edits.replace([token], 'FUNCTION CURRENT-DATE(9:6)');
    else if (token.text === 'NOTE' && !reader.sees('.'))
      edits.replace([token, ...reader.sentence().tokens], 'CONTINUE');
  }
}

/** Each file is assigned to its module's name and its place among the plans, by which the bridge finds it. */
export function inIbmDialect(source: string, tokens: Token[], usage: Usage, moduleName: string): string {
  const edits = new Edits();
  for (const [place, { assignment }] of usage.programs.flatMap(({ files }) => files).entries())
    edits.replace(assignment, `"${place} ${moduleName}"`);
  // The host's own byte order must not reach a file.
  for (const token of tokens) if (isWord(token, /^COMP(UTATIONAL)?-5$/)) edits.replace([token], 'BINARY');
  for (const program of usage.programs) {
    if (!program.parent) declareOrder(program, edits);
    separateDevices(program, edits);
    modernize(program, usage, edits, source);
  }
  return edits.appliedTo(source);
}
