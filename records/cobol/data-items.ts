// Data description entries, as a tree with offsets.

import { DataError } from '../data-error.js';
import type { Token, TokenReader } from './tokens.js';

const MOST_BYTES = 2 ** 31;

export type ItemKind = 'group' | 'text' | 'zoned' | 'packed' | 'binary' | 'float' | 'address';

export interface DataItem {
  level: number;
  name: string;
  token: Token;
  kind: ItemKind;
  /** Within its record, for the first occurrence of every table around it. */
  offset: number;
  /** Of one occurrence. */
  length: number;
  digits: number;
  scale: number;
  isSigned: boolean;
  sign?: { isLeading: boolean; isSeparate: boolean };
  isJustified?: boolean;
  occurs?: number;
  dependsOn?: string;
  redefines?: DataItem;
  /** The text of its VALUE, and of its conditions' values. */
  values: string[];
  conditions: string[];
  parent?: DataItem;
  children: DataItem[];
}

interface Entry extends DataItem {
  picture?: string;
  usage?: string;
  isSynchronized?: boolean;
  children: Entry[];
  parent?: Entry;
}

const USAGES: Record<string, ItemKind | undefined> = {
  DISPLAY: undefined,
  'DISPLAY-1': undefined,
  NATIONAL: undefined,
  BINARY: 'binary',
  COMP: 'binary',
  'COMP-4': 'binary',
  'COMP-5': 'binary',
  'COMP-3': 'packed',
  'PACKED-DECIMAL': 'packed',
  'COMP-1': 'float',
  'COMP-2': 'float',
  INDEX: 'address',
  POINTER: 'address',
  'PROCEDURE-POINTER': 'address',
};
const CLAUSES =
  /^(PIC|PICTURE|USAGE|VALUES?|OCCURS|REDEFINES|SIGN|LEADING|TRAILING|SYNC|SYNCHRONIZED|JUST|JUSTIFIED|BLANK|EXTERNAL|GLOBAL|IS)$/;

export const isFiller = ({ name }: DataItem): boolean => name === 'FILLER';

export const extentOf = ({ length, occurs = 1 }: DataItem): number => length * occurs;

export const withDescendants = (item: DataItem): DataItem[] => [item, ...item.children.flatMap(withDescendants)];

function fail({ file, line }: Token, message: string): never {
  throw new DataError(`${file}, line ${line}: ${message}`);
}

const usageOf = ({ kind, text }: Token): string | undefined => {
  const usage = text.replace('COMPUTATIONAL', 'COMP');
  return kind === 'word' && Object.hasOwn(USAGES, usage) ? usage : undefined;
};

function readOccurs(item: Entry, words: TokenReader): void {
  const first = words.next();
  item.occurs = Number((words.take('TO') ? words.next() : first).text);
  if (!(Number.isInteger(item.occurs) && item.occurs > 0)) fail(first, `${item.name} needs a count after OCCURS`);
  if (words.skip('TIMES').take('DEPENDING')) item.dependsOn = words.skip('ON').next().text;
}

function readClauses(item: Entry, words: TokenReader, earlier: DataItem[]): void {
  while (!words.isAtEnd) {
    const token = words.next();
    const word = token.kind === 'word' ? token.text : '';
    if (token.kind === 'literal' && !token.prefix) item.values.push(token.text);
    else if (word === 'PIC' || word === 'PICTURE') {
      if (item.picture) fail(token, `a period is missing after ${item.name}`);
      item.picture = words.next().text;
    } else if (usageOf(token)) item.usage = usageOf(token);
    else if (/^(COMP(UTATIONAL)?-\w+|BINARY-\w+|FLOAT-[\w-]+)$/.test(word))
      fail(token, `USAGE ${word} is not supported: it is not the mainframe's`);
    else if (word === 'OCCURS') readOccurs(item, words);
    else if (word === 'LEADING' || word === 'TRAILING')
      item.sign = { isLeading: word === 'LEADING', isSeparate: words.take('SEPARATE') !== undefined };
    else if (word === 'SYNC' || word === 'SYNCHRONIZED') item.isSynchronized = true;
    else if (word === 'JUST' || word === 'JUSTIFIED') item.isJustified = true;
    else if (word === 'REDEFINES') {
      const { text } = words.next();
      const other =
        earlier.findLast(({ name }) => name === text) ??
        fail(token, `${item.name} redefines ${text}, which does not come before it at its level`);
      item.redefines = other.redefines ?? other;
    }
  }
}

function applyPicture(item: Entry, usage: string | undefined, addressBytes: number): void {
  const kind = usage ? USAGES[usage] : undefined;
  if (kind === 'float' || kind === 'address') {
    Object.assign(item, { kind, length: usage === 'COMP-2' ? 8 : usage?.endsWith('POINTER') ? addressBytes : 4 });
    return;
  }
  const { picture = fail(item.token, `${item.name} has no PICTURE`) } = item;
  const runs = [...picture.matchAll(/([^()])(?:\((\d+)\))?/g)].map(([, symbol, times = '1']) => ({
    symbol,
    times: Number(times),
  }));
  const count = (symbols: RegExp, among = runs): number =>
    among.reduce((sum, { symbol, times }) => sum + (symbols.test(symbol) ? times : 0), 0);
  if (!/^(([-+*$€£.,/09ABCDEGNPRSVXZ])(\(\d+\))?)+$/.test(picture) || count(/[^SVP]/) === 0)
    fail(item.token, `${picture} is no picture`);
  if (count(/[^9SVP]/) > 0) {
    if (kind) fail(item.token, `${item.name} is ${usage}, so its picture must be numeric`);
    Object.assign(item, { kind: 'text', length: count(/[^SVP]/) + count(/[GN]/) });
    return;
  }
  const digits = count(/9/);
  const point = runs.findIndex(({ symbol }) => symbol === 'V');
  const scale = /^S?V?P/.test(picture)
    ? count(/[9P]/)
    : count(/P/) > 0
      ? -count(/P/)
      : point < 0
        ? 0
        : count(/9/, runs.slice(point));
  const isSigned = picture.startsWith('S');
  const length =
    kind === 'packed'
      ? (digits >> 1) + 1
      : kind === 'binary'
        ? digits < 5
          ? 2
          : digits < 10
            ? 4
            : 8
        : digits + Number(isSigned && item.sign?.isSeparate === true);
  Object.assign(item, { kind: kind ?? 'zoned', digits, scale, isSigned, length });
}

/** Returns the boundary that the item, or something in it, must lie on. */
function lay(item: Entry, offset: number, addressBytes: number): number {
  const { parent } = item;
  item.usage ??= parent?.usage;
  item.sign ??= parent?.sign;
  item.isSynchronized ??= parent?.isSynchronized;
  item.offset = item.redefines?.offset ?? offset;
  if (item.children.length === 0) {
    applyPicture(item, item.usage, addressBytes);
    const isAligned = item.isSynchronized && ['binary', 'float', 'address'].includes(item.kind);
    const boundary = isAligned ? Math.min(item.length, item.kind === 'float' ? 8 : addressBytes) : 1;
    item.offset = Math.ceil(item.offset / boundary) * boundary;
    return boundary;
  }
  if (item.picture) fail(item.token, `${item.name} has a PICTURE, and items under it`);
  let [end, boundary] = [item.offset, 1];
  for (const child of item.children) {
    boundary = Math.max(boundary, lay(child, end, addressBytes));
    end = Math.max(end, child.offset + extentOf(child));
  }
  item.length = item.occurs ? Math.ceil((end - item.offset) / boundary) * boundary : end - item.offset;
  return boundary;
}

/** Reads entries for as long as a level number comes. The mainframe's addresses have 4 bytes. */
export function readDataItems(reader: TokenReader, addressBytes = 4): DataItem[] {
  const records: Entry[] = [];
  let last: Entry | undefined;
  while (/^\d\d?$/.test(reader.skip('.').peek().text)) {
    const words = reader.sentence();
    const token = words.next();
    const level = Number(token.text);
    const name =
      words.peek().kind === 'word' && !CLAUSES.test(words.peek().text) && !usageOf(words.peek())
        ? words.next().text
        : 'FILLER';
    if (level === 88) {
      last?.conditions.push(name);
      last?.values.push(
        ...words.tokens
          .slice(2)
          .filter(({ kind, text, prefix }) => (kind === 'literal' ? !prefix : /^\d+$/.test(text)))
          .map(({ text }) => text),
      );
    }
    if (level === 88 || level === 66 || level === 78) continue;
    if (level < 1 || (level > 49 && level !== 77)) fail(token, `there is no level ${token.text}`);
    let parent = level === 77 ? undefined : last;
    while (parent && parent.level >= level) parent = parent.parent;
    const siblings = parent?.children ?? records;
    last = {
      level,
      name,
      token,
      kind: 'group',
      offset: 0,
      length: 0,
      digits: 0,
      scale: 0,
      isSigned: false,
      values: [],
      conditions: [],
      parent,
      children: [],
    };
    readClauses(last, words, siblings);
    siblings.push(last);
  }
  for (const record of records) {
    lay(record, 0, addressBytes);
    if (extentOf(record) > MOST_BYTES) fail(record.token, `${record.name} is too large`);
  }
  return records;
}
