// Numbers into text by an edit mask, or into another numeric format.
import { writeBinary, writePacked, writeZoned } from '../../../records/decimal.js';
import type { Items, Node } from '../language/node.js';
import type { Scope } from '../language/scope.js';

export interface NumberWriter {
  length: number;
  write(value: bigint, into: Buffer, at: number): void;
}

type Signs = [leadingPlus: string, leadingMinus: string, trailingPlus: string, trailingMinus: string];

const MINUS: Signs = [' ', '-', ' ', '-'];
const BOTH: Signs = ['+', '-', ' ', ' '];
const PARENTHESES: Signs = [' ', '(', ' ', ')'];

/** I is a digit that is blank while it is a leading zero, T one that always shows, and S a sign. `*` repeats the group before it. */
const MASKS: [pattern: string, signs?: Signs][] = [
  ['I*TS'],
  ['T*TS'],
  ['III,*IIT.TTS'],
  ['III,*IIT.TTCR'],
  ['SIII,*IIT.TT', BOTH],
  ['SIII,*IIT.TTS', PARENTHESES],
  ['III-TTT-TTTT'],
  ['TTT-TT-TTTT'],
  ['IT:TT:TT'],
  ['IT/TT/TT'],
  ['I*T'],
  ['T*T'],
  ['SIII,*IIT'],
  ['SIII.*IIT'],
  ['SIII *IITS', PARENTHESES],
  ['III *IITS'],
  ['SIII *IIT'],
  ["SIII'*IIT"],
  ['SIII,*IIT.TT'],
  ['SIII.*IIT,TT'],
  ['SIII *IIT,TTS', PARENTHESES],
  ['III *IIT,TTS'],
  ['SIII *IIT,TT'],
  ["SIII'*IIT.TT"],
  ["SIII'*IIT,TT"],
  ['SI*T'],
  ['ST*T', BOTH],
];
const TARGETS = ['BI', 'FI', 'PD', 'PDC', 'PDF', 'ZD', 'ZDC', 'ZDF', 'FS', 'CSF'] as const;

/** A mask's pattern, cut to so many digits but no fewer than always show. */
function maskPattern(mask: string, digits: number): string {
  const [, sign, group, rest] = /^(S?)(.*)\*(.*)$/.exec(mask) ?? [];
  if (rest === undefined) return mask;
  const wanted = Math.max(digits, rest.split('T').length - 1);
  const full = group.repeat(wanted) + rest;
  let start = full.length;
  for (let found = 0; found < wanted; ) if ('IT'.includes(full[--start])) found++;
  return sign + full.slice(start);
}

/** Signs and other characters before the first digit float up to the first that shows. Excess digits are lost on the left. */
function editor(
  pattern: string,
  [plus, minus, trailingPlus, trailingMinus]: Signs,
  marks = 'IT',
): (value: bigint) => string {
  const places = [...pattern].flatMap((character, index) => (marks.includes(character) ? index : []));
  const [first, last] = [places[0], places[places.length - 1]];
  const point = pattern.indexOf('.') === pattern.lastIndexOf('.') ? pattern.indexOf('.') : -1;
  return (value) => {
    const isNegative = value < 0n;
    const digits = (isNegative ? -value : value).toString().padStart(places.length, '0').slice(-places.length);
    const characters = [...pattern];
    let shown = last + 1;
    for (const [index, place] of places.entries()) {
      characters[place] = digits[index];
      if (place < shown && (digits[index] !== '0' || pattern[place] === marks[1])) shown = place;
    }
    if (point >= first && point < shown && shown <= last) shown = point;
    const lead = shown > last ? '' : pattern.slice(0, first).replace(/^S/, () => (isNegative ? minus : plus));
    const trail = pattern
      .slice(last + 1)
      .replace(/S$|CR$/, (sign) =>
        sign === 'CR' ? (isNegative ? 'CR' : '  ') : isNegative ? trailingMinus : trailingPlus,
      );
    return (lead + characters.slice(shown, last + 1).join('') + trail).padStart(pattern.length);
  };
}

function converter(
  target: (typeof TARGETS)[number],
  digits: number,
  given: number | undefined,
  scope: Scope,
): NumberWriter {
  const kind = target === 'CSF' ? 'FS' : target.slice(0, 2);
  const length = given ?? { PD: (digits >> 1) + 1, ZD: digits, FS: digits + 1 }[kind] ?? (digits < 10 ? 4 : 8);
  if (kind === 'FS')
    return {
      length,
      write: (value, into, at) => into.set(scope.page.encode(value.toString().padStart(length).slice(-length)), at),
    };
  const limit = 10n ** BigInt(kind === 'PD' ? 2 * length - 1 : length);
  const signing = target === 'PDF' || target === 'ZD' || target === 'ZDF' ? 'unsigned' : 'signed';
  const write: NumberWriter['write'] = (value, into, at) => {
    const field = into.subarray(at, at + length);
    if (kind === 'PD') writePacked(field, value % limit, signing);
    else if (kind === 'ZD') writeZoned(field, value % limit, scope.page.isEbcdic, signing);
    else writeBinary(field, BigInt.asUintN(8 * length, kind === 'BI' && value < 0n ? -value : value), 'unsigned');
  };
  return { length, write };
}

const isEditing = (name: string, { keyword }: Node): boolean =>
  keyword
    ? /^(ED..|SIGN[SZ]|LENGTH|TO)$/.test(name)
    : /^M([0-9]|1\d|2[0-6])$/.test(name) || TARGETS.includes(name as 'BI');

export const hasEditing = (items: Items): boolean => {
  const node = items.peek();
  return node !== undefined && !node.prefix && isEditing(node.keyword ?? node.word, node);
};

/** Reads what follows a number: a mask, EDIT=, SIGNS=, TO= and LENGTH=. With none, mask `usual` serves. */
export function numberWriter(items: Items, digits: number, scope: Scope, usual = 0): NumberWriter {
  let [pattern, signs = MINUS] = [maskPattern(MASKS[usual][0], digits), MASKS[usual][1]];
  let marks = 'IT';
  let length: number | undefined;
  let target: (typeof TARGETS)[number] | undefined;
  for (let node = items.takeIf(isEditing); node; node = items.takeIf(isEditing)) {
    const { keyword, word } = node;
    if (keyword === 'LENGTH') length = node.number('LENGTH', 1, 44);
    else if (keyword?.startsWith('SIGN'))
      signs = [0, 1, 2, 3].map((place) => node.items[place]?.raw[0] ?? ' ') as Signs;
    else if (keyword?.startsWith('ED')) {
      [pattern, marks] = [node.raw, keyword.slice(2)];
      if (![...marks].some((mark) => pattern.includes(mark)))
        node.fail(`an edit pattern needs digits: ${marks[0]} or ${marks[1]}`);
      if (signs === MINUS) signs = [' ', ' ', ' ', ' '];
      scope.encode(pattern, node);
    } else if (!keyword && word[0] === 'M')
      [pattern, signs = MINUS] = [
        maskPattern(MASKS[Number(word.slice(1))][0], digits),
        MASKS[Number(word.slice(1))][1],
      ];
    else target = node.items[0].oneOf(TARGETS, 'a format to convert to');
  }
  if (target) return converter(target, digits, length, scope);
  const edit = editor(pattern, signs, marks);
  const width = length ?? pattern.length;
  return {
    length: width,
    write: (value, into, at) => into.set(scope.page.encode(edit(value).padStart(width).slice(-width)), at),
  };
}

export function sequenceWriter(format: (typeof TARGETS)[number], length: number, scope: Scope): NumberWriter {
  return converter(format, length, length, scope);
}
