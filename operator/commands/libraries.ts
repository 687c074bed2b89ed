// lib add.

import fs from 'node:fs';
import { basename } from 'node:path';
import type { Home } from '../../host/home.js';
import { storedState } from '../../initiators/system/state.js';
import type { ChainType } from '../../programs/environment.js';
import { Libraries, SYSTEM_SUBLIBRARY } from '../../programs/library/libraries.js';
import { memberId, memberNamed, type Sublibrary } from '../../programs/library/sublibrary.js';
import { requireFile } from '../decks.js';
import type { HomeOption } from '../open-home.js';
import { openHome } from '../open-home.js';
import { say, WrongCall, warn } from '../terminal.js';

const COBOL_TYPES = ['CBL', 'COB', 'COBOL'];

/** Compiles and links a program, as a phase with its file's name. */
async function addPhase(home: Home, sublibrary: Sublibrary, name: string, path: string): Promise<boolean> {
  const { compileToPhase } = await import('../../programs/cobol/compile-to-phase.js');
  const { chains } = storedState(home).read().partitions.BG;
  const chainOf = (type: ChainType): string[] => [
    ...new Set([sublibrary.name, ...(chains[type]?.search ?? []), SYSTEM_SUBLIBRARY]),
  ];
  const { messages, isCataloged } = await compileToPhase(home, path, name, sublibrary, chainOf);
  for (const message of messages) warn(message);
  if (isCataloged) say(`${name}.PHASE is cataloged in ${sublibrary.name}.`);
  else warn(`vse: ${basename(path)} does not compile, so its phase is as it was.`);
  return isCataloged;
}

export async function addMembers(paths: string[], options: HomeOption & { sublib: string }): Promise<boolean> {
  const members = paths.map((path) => {
    requireFile(path);
    const named = memberNamed(basename(path));
    if (!named || named.name.length > 8 || named.type.length > 8)
      throw new WrongCall(
        `${basename(path)} is no member name: write it as NAME.TYPE, each of 1 to 8 letters or digits`,
      );
    return { ...named, path };
  });
  const home = await openHome(options);
  const sublibrary = new Libraries(home).define(options.sublib.toUpperCase(), true);
  for (const member of members) {
    sublibrary.refuseLocked(member);
    sublibrary.store(basename(member.path), fs.readFileSync(member.path));
    say(`${memberId(member)} is cataloged in ${sublibrary.name}.`);
  }
  let areAllCompiled = true;
  // After the others, which they may copy.
  for (const { name, path } of members.filter(({ type }) => COBOL_TYPES.includes(type)))
    areAllCompiled = (await addPhase(home, sublibrary, name, path)) && areAllCompiled;
  return areAllCompiled;
}
