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
  const origins: number[] = [];
  let text = '';
  let done = 0;
  const copyUpTo = (end: number): void => {
    text += source.text.slice(done, end);
    while (done < end) origins.push(done++);
  };
  for (const { 0: reference, 1: written, index } of source.text.matchAll(REFERENCE)) {
    const name = written?.toUpperCase();
    let value = name ? symbols.get(name) : '&';
    if (value === undefined && kind === 'text') continue;
    if (value === undefined) {
      const advice = didYouMean(name, symbols.names(), 'set it with SETPARM, or write && for an ampersand');
      throw new UndefinedSymbol(`the symbol ${name} is not defined${advice}`, source.positionAt(index));
    }
    copyUpTo(index);
    const isInQuotes = kind === 'operands' && source.text.slice(0, index).split("'").length % 2 === 0;
    if (isInQuotes) value = value.replaceAll("'", "''");
    text += value;
    while (origins.length < text.length) origins.push(index);
    done += reference.length;
  }
  copyUpTo(source.text.length);
  return { text, positionAt: (offset) => source.positionAt(origins[offset] ?? source.text.length) };
}
