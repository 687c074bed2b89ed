// Object modules and phases are cards, so that they can be punched, cataloged and included as IBM's are:
//
//   VSEOBJ 1 NAME     the format, and the module's name
//   TXT base64        the module as deflated JSON, 72 characters a card
//   END
//
// A phase is its modules' cards, that of the entry point first. It holds no machine code: that is made again
// wherever it runs, and kept in the cache.

import fs from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { OperatingError, refuseNewerFormat } from '../../host/errors.js';
import type { Member } from '../library/sublibrary.js';
import type { CompilerOptions } from './compiler/options.js';
import type { Directive } from './compiler/source.js';

const OBJECT_FORMAT = 1;
const HEADER = /^VSEOBJ (\d+) /;

export interface ObjectModule {
  name: string;
  /** The names by which it can be called, as they are written. */
  entries: string[];
  /** The names that the linkage editor should resolve. */
  calls: string[];
  /** The source with its copies, in the program's characters. */
  text: string;
  options: CompilerOptions;
  directives: Directive[];
  /** Of a phase's first module, where ENTRY has named another start. */
  start?: string;
}

/** As IBM's compilers make an external name. */
export const externalName = (name: string): string => name.trim().toUpperCase().slice(0, 8).replaceAll('-', '0');

export const beginsModule = (card: string): boolean => HEADER.test(card);

export function objectCards(module: ObjectModule): string[] {
  const text = deflateSync(JSON.stringify(module)).toString('base64');
  return [
    `VSEOBJ ${OBJECT_FORMAT} ${module.name}`,
    ...(text.match(/.{1,72}/g) ?? []).map((part) => `TXT ${part}`),
    'END',
  ];
}

/** Takes cards up to the module's END. */
export function readModule(header: string, cards: Iterator<string>): ObjectModule {
  const name = header.split(' ')[2];
  refuseNewerFormat(`the object module ${name}`, Number(HEADER.exec(header)?.[1]), OBJECT_FORMAT);
  let text = '';
  for (let card = cards.next(); card.value?.startsWith('TXT '); card = cards.next())
    text += card.value.slice(4, 76).trim();
  try {
    return JSON.parse(inflateSync(Buffer.from(text, 'base64')).toString());
  } catch {
    throw new OperatingError(`the object module ${name} is damaged: compile it again`);
  }
}

export const memberLines = ({ path }: Member): string[] => fs.readFileSync(path, 'latin1').split(/\r?\n/);

export function modulesIn(cards: string[]): ObjectModule[] {
  const rest = cards.values();
  const modules: ObjectModule[] = [];
  for (const card of rest) if (beginsModule(card)) modules.push(readModule(card, rest));
  return modules;
}
