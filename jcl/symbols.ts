import { CardError, didYouMean } from './diagnostic.js';
import type { Source } from './source.js';

const REFERENCE = /&&|&([A-Z@#$][A-Z0-9@#$]*)\.?/gi;

export const SYMBOL_NAME = /^[A-Z@#$][A-Z0-9@#$]{0,6}$/;

export interface SymbolTable {
  get(name: string): string | undefined;
  names(): Iterable<string>;
}

export class UndefinedSymbol extends CardError {}

/** Replaces each `&name`, once. In plain `text`, a name that is not defined stays as it is. */
export function substitute(source: Source, symbols: SymbolTable, kind: 'operands' | 'text'): Source {
  if (!source.text.includes('&')) return source;
  /** Where each value lies in the new text, and its reference in the old. */
  const values: { start: number; end: number; from: number; to: number }[] = [];
  let text = '';
  let done = 0;
  for (const { 0: reference, 1: written, index } of source.text.matchAll(REFERENCE)) {
    const name = written?.toUpperCase();
    let value = name ? symbols.get(name) : '&';
    if (value === undefined && kind === 'text') continue;
    if (value === undefined) {
      const advice = didYouMean(name, symbols.names(), 'set it with SETPARM, or write && for an ampersand');
      throw new UndefinedSymbol(`the symbol ${name} is not defined${advice}`, source.positionAt(index));
    }
    const before = source.text.slice(0, index);
    if (kind === 'operands' && value.includes("'") && before.split("'").length % 2 === 0)
      value = value.replaceAll("'", "''");
    text += before.slice(done) + value;
    done = index + reference.length;
    values.push({ start: text.length - value.length, end: text.length, from: index, to: done });
  }
  const origin = (offset: number): number => {
    const last = values.findLast(({ start }) => start <= offset);
    return last ? (offset < last.end ? last.from : last.to + offset - last.end) : offset;
  };
  return { text: text + source.text.slice(done), positionAt: (offset) => source.positionAt(origin(offset)) };
}
