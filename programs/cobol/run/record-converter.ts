// A record between the file's bytes and the program's: all is translated, and then packed and binary fields are put back.

import type { Characters } from '../characters.js';
import type { Claim, View } from '../file-plan.js';
import { isRaw, overlaps } from '../file-plan.js';

const SCORE = { directive: 10_000, misfit: -1000, named: 500, value: 100, packed: 10, zoned: 5, examined: 1 };
const BLANK = 0x20;
const SIGNS = Buffer.from('{ABCDEFGHI}JKLMNOPQR');
const ZERO_SIGNS = [
  [0xc0, 0x7b],
  [0xd0, 0x7d],
];

interface Contender extends View {
  place: number;
  contested: Claim[];
  rivals: Contender[];
}

const disagree = (a: Claim, b: Claim): boolean => overlaps(a, b) && isRaw(a) !== isRaw(b);

/** Those that have text where another has packed or binary fields, or the reverse. */
export function contestedViews(views: View[]): Contender[] {
  const all: Contender[] = views.map((view, place) => ({ ...view, place, contested: [], rivals: [] }));
  for (const view of all) {
    view.rivals = all.filter(
      (other) => other !== view && other.claims.some((theirs) => view.claims.some((ours) => disagree(ours, theirs))),
    );
    view.contested = view.claims.filter((ours) =>
      view.rivals.some(({ claims }) => claims.some((theirs) => disagree(ours, theirs))),
    );
  }
  return all.filter(({ rivals }) => rivals.length > 0);
}

function isAll(bytes: Uint8Array, { start, end }: Claim, byte: number): boolean {
  for (let index = start; index < end; index++) if (bytes[index] !== byte) return false;
  return true;
}

function isPacked(bytes: Uint8Array, { start, end }: Claim): boolean {
  for (let index = start; index < end; index++)
    if (bytes[index] >> 4 > 9 || (bytes[index] & 15) <= 9 !== index < end - 1) return false;
  return true;
}

/** `raw` and `text` are the record as it would be in the program's storage, were the claim one or the other. */
function scoreOf(claim: Claim, raw: Buffer, text: Buffer): number {
  const { kind, start, end, digits } = claim;
  if (isAll(text, claim, 0) || isAll(text, claim, 0xff)) return 0;
  if (kind === 'binary')
    return digits && end - start <= 4 && Math.abs(raw.readIntBE(start, end - start)) >= 10 ** digits
      ? SCORE.misfit / 2
      : 0;
  if (isAll(text, claim, BLANK)) return kind === 'packed' ? -SCORE.packed : 0;
  if (kind === 'packed') return isPacked(raw, claim) ? SCORE.packed : SCORE.misfit;
  for (let index = start; index < end; index++) {
    const byte = text[index];
    const fits =
      kind === 'text'
        ? (byte & 0x7f) >= BLANK
        : (byte >= 0x30 && byte <= 0x39) || (index === claim.signAt && SIGNS.includes(byte));
    if (!fits) return SCORE.misfit;
  }
  return kind === 'zoned' ? SCORE.zoned : 0;
}

export class RecordConverter {
  /** The views that the last record was taken to have, where some disagree. */
  chosen: number[] = [];
  private readonly settled: Claim[];
  private readonly contenders: Contender[];
  /** Only in a code page that has other letters at X'C0' and X'D0'. */
  private readonly signPlaces: number[];

  constructor(
    views: View[],
    private readonly characters: Characters,
    private readonly onDoubt: (taken: string, other: string) => void,
  ) {
    this.contenders = contestedViews(views);
    const settled = views.flatMap(({ claims }, place) =>
      this.contenders.some((view) => view.place === place) ? [] : claims.filter(isRaw),
    );
    const uncontested = this.contenders.flatMap(({ claims, contested }) =>
      claims.filter((claim) => isRaw(claim) && !contested.includes(claim)),
    );
    this.settled = [
      ...new Map([...settled, ...uncontested].map((claim) => [`${claim.start} ${claim.end}`, claim])).values(),
    ];
    const hasOtherSigns =
      characters.page.isEbcdic && ZERO_SIGNS.some(([sign, brace]) => characters.toProgram[sign] !== brace);
    this.signPlaces = hasOtherSigns
      ? [...new Set(views.flatMap(({ claims }) => claims.flatMap(({ signAt }) => signAt ?? [])))]
      : [];
  }

  /** Whether any byte is known not to be text. */
  get hasRawFields(): boolean {
    return this.settled.length + this.contenders.length > 0;
  }

  private choose(raw: Buffer, text: Buffer, start: number, end: number, named: number[]): Claim[] {
    const isWithin = (claim: Claim): boolean => claim.start >= start && claim.end <= end;
    const has = (at: number, values: string[]): boolean =>
      values.some((value) => at + value.length <= end && text.toString('latin1', at, at + value.length) === value);
    const scored = this.contenders.map((view) => {
      const { when, claims, contested } = view;
      let score = (view.isExamined ? SCORE.examined : 0) + (named.includes(view.place) ? SCORE.named : 0);
      if (when) score += when === 'always' || has(when.start, when.values) ? SCORE.directive : -SCORE.directive;
      if (claims.some((claim) => claim.values && isWithin(claim) && has(claim.start, claim.values)))
        score += SCORE.value;
      for (const claim of contested) if (isWithin(claim)) score += scoreOf(claim, raw, text);
      return { view, score };
    });
    const taken: typeof scored = [];
    for (const each of scored.sort((a, b) => b.score - a.score)) {
      const winner = taken.find(({ view }) => view.rivals.includes(each.view));
      if (!winner) taken.push(each);
      else if (
        winner.score - each.score <= SCORE.examined &&
        each.view.contested.some((claim) => isWithin(claim) && !isAll(text, claim, 0) && !isAll(text, claim, 0xff))
      )
        this.onDoubt(winner.view.name, each.view.name);
    }
    this.chosen = taken.map(({ view }) => view.place);
    return taken.flatMap(({ view }) => view.contested.filter(isRaw));
  }

  /** Makes the text of a zero's sign a brace, and the reverse. */
  private swapSigns(text: Buffer, end: number): void {
    for (const place of this.signPlaces) {
      const pair = ZERO_SIGNS.map(([sign, brace]) => [this.characters.toProgram[sign], brace]).find((each) =>
        each.includes(text[place]),
      );
      if (pair && place < end) text[place] = pair[0] + pair[1] - text[place];
    }
  }

  /** A packed field of blanks is no number, and stays blanks. */
  private putBack(claims: Claim[], from: Buffer, to: Buffer, start: number, end: number): void {
    const { blank } = this.characters.page;
    for (const claim of claims) {
      const last = Math.min(claim.end, end);
      const first = from[claim.start];
      const isBlank =
        claim.kind === 'packed' &&
        (first === blank || first === BLANK) &&
        last === claim.end &&
        isAll(from, claim, first);
      for (let index = Math.max(claim.start, start); index < last; index++)
        to[index] = isBlank ? blank + BLANK - first : from[index];
    }
  }

  toProgram(record: Buffer, area: Buffer, length: number): void {
    const table = this.characters.toProgram;
    for (let index = 0; index < length; index++) area[index] = table[record[index]];
    this.swapSigns(area, length);
    if (this.contenders.length > 0) this.putBack(this.choose(record, area, 0, length, []), record, area, 0, length);
    this.putBack(this.settled, record, area, 0, length);
  }

  /** Fills `record` from `start` to `end`. `named` are the views that the statement points to. */
  toSystem(area: Buffer, record: Buffer, start: number, end: number, named: number[]): void {
    const table = this.characters.toSystem;
    const contested = this.contenders.length > 0 ? this.choose(area, area, start, end, named) : undefined;
    this.swapSigns(area, end);
    for (let index = start; index < end; index++) record[index] = table[area[index]];
    this.swapSigns(area, end);
    if (contested) this.putBack(contested, area, record, start, end);
    this.putBack(this.settled, area, record, start, end);
  }
}
