import { CardError, didYouMean, type Position } from './diagnostic.js';
import { parse } from './operands.generated.js';
import { parseSource, type Source } from './source.js';
import type { Statement } from './statement.js';

interface OperandNode {
  offset: number;
  keyword?: string;
  value: { offset: number; kind: 'word' | 'quoted' | 'hex' | 'list'; raw: string; items?: OperandNode[] };
}

const NAME = /^[A-Z0-9@#$]+$/;
const MOST_RECENT_TREES = 1024;

/** One operand, with the ways in which a statement may want it. Each refuses with its position. */
export class Operand {
  readonly keyword?: string;
  readonly kind: OperandNode['value']['kind'];
  /** As it was written, less its quotes. */
  readonly raw: string;
  /** In capitals, unless it was quoted. */
  readonly text: string;

  constructor(
    private readonly node: OperandNode,
    private readonly source: Source,
  ) {
    this.keyword = node.keyword;
    this.kind = node.value.kind;
    this.raw = node.value.raw;
    this.text = this.kind === 'quoted' ? this.raw : this.raw.toUpperCase();
  }

  get at(): Position {
    return this.source.positionAt(this.node.value.offset);
  }

  get isOmitted(): boolean {
    return this.kind === 'word' && this.raw === '';
  }

  fail(message: string, cause?: unknown): never {
    throw new CardError(message, this.at, cause);
  }

  failAtKeyword(message: string, cause?: unknown): never {
    throw new CardError(message, this.source.positionAt(this.node.offset), cause);
  }

  matching(pattern: RegExp, wanted: string): string {
    if (!pattern.test(this.text))
      this.fail(this.isOmitted ? `${wanted} is missing here` : `${this.raw} is not ${wanted}`);
    return this.text;
  }

  name(what: string, longest = 8): string {
    if (this.text.length > longest)
      this.fail(`${what} has at most ${longest} characters, and ${this.text} has ${this.text.length}`);
    return this.matching(NAME, `${what} (letters, digits and @#$)`);
  }

  string(what: string, longest: number): string {
    if (this.kind === 'list') this.fail(`put ${what} in quotes`);
    if (this.raw.length > longest)
      this.fail(`${what} has at most ${longest} characters, and this has ${this.raw.length}`);
    return this.text;
  }

  number(what: string, least: number, most: number): number {
    const value = /^\d+$/.test(this.text) ? Number(this.text) : Number.NaN;
    if (!(value >= least && value <= most))
      this.fail(`${what} is a number from ${least} to ${most}, not ${this.raw || 'nothing'}`);
    return value;
  }

  oneOf<Choice extends string>(choices: readonly Choice[]): Choice {
    const choice = choices.find((each) => each === this.text);
    return (
      choice ??
      this.fail(
        `${this.raw || 'nothing'} is not valid here${didYouMean(this.text, choices, `use ${choices.join(', ')}`)}`,
      )
    );
  }

  /** A single value counts as a list of one. */
  items(most: number): Operand[] {
    const items = this.node.value.items?.map((item) => new Operand(item, this.source)) ?? [this];
    if (items.length > most) items[most].fail(`this list has at most ${most} items`);
    const keyed = this.kind === 'list' ? items.find(({ keyword }) => keyword) : undefined;
    return keyed?.failAtKeyword(`${keyed.keyword}= cannot stand within a list: is a parenthesis missing?`) ?? items;
  }

  /** Undefined where nothing was written. */
  given(): Operand | undefined {
    return this.isOmitted ? undefined : this;
  }
}

/** Decks repeat their labels and assignments step after step. */
const recentTrees = new Map<string, OperandNode[]>();

function parseOperands(source: Source): Operand[] {
  if (source.text === '') return [];
  let tree = recentTrees.get(source.text);
  if (!tree) {
    tree = parseSource<OperandNode[]>(parse, source, 'Operands');
    if (recentTrees.size === MOST_RECENT_TREES) recentTrees.clear();
    recentTrees.set(source.text, tree);
  }
  return tree.map((node) => new Operand(node, source));
}

/** A statement's operands, sorted into those known by their place and those known by a keyword. */
export class Operands {
  readonly all: Operand[];
  readonly positional: Operand[];

  /** With no `keywords`, any is taken. */
  constructor(
    readonly statement: Statement,
    keywords?: readonly string[],
  ) {
    this.all = parseOperands(statement.operands);
    this.positional = this.all.filter(({ keyword }) => !keyword);
    for (const operand of this.all) {
      const { keyword } = operand;
      if (!keyword || !keywords || keywords.includes(keyword)) continue;
      const known = keywords.length > 0 ? `it takes ${keywords.join(', ')}` : 'it takes none';
      operand.failAtKeyword(`${statement.verb} has no keyword ${keyword}${didYouMean(keyword, keywords, known)}`);
    }
  }

  /** Refuses positional operands past the first `count`. */
  atMost(count: number): this {
    const extra = this.positional.slice(count).find((operand) => !operand.isOmitted);
    return extra?.fail(`${extra.raw} is one operand too many for ${this.statement.verb}`) ?? this;
  }

  optional(place: number): Operand | undefined {
    return this.positional[place]?.given();
  }

  required(place: number, what: string): Operand {
    const { operands, verb } = this.statement;
    const operand = this.optional(place);
    if (!operand)
      throw new CardError(
        `${verb} needs ${what}`,
        this.positional[place]?.at ?? operands.positionAt(operands.text.length),
      );
    return operand;
  }

  every(keyword: string): Operand[] {
    return this.all.filter((operand) => operand.keyword === keyword);
  }

  /** A keyword with nothing after it counts as not given. */
  keyword(keyword: string): Operand | undefined {
    const [first, second] = this.every(keyword);
    return second?.failAtKeyword(`${keyword} is given twice`) ?? first?.given();
  }

  /** Which of some bare words stands among the positional operands from `place` on. */
  flag<Flag extends string>(flags: readonly Flag[], place = 0): Flag | undefined {
    const [first, second] = this.positional.slice(place).filter(({ text }) => flags.includes(text as Flag));
    return second?.fail(`give only one of ${flags.join(', ')}`) ?? (first?.text as Flag | undefined);
  }

  /** Refuses any positional operand from `place` on that is not one of `flags`. */
  onlyFlags(flags: readonly string[], place: number): void {
    for (const operand of this.positional.slice(place)) operand.given()?.oneOf(flags);
  }
}

export const addressOf = (operand: Operand): string =>
  operand
    .matching(/^0?[0-9A-F]{1,3}$/, 'a device address, such as 140')
    .padStart(3, '0')
    .slice(-3);
