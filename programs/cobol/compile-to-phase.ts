import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Home } from '../../host/home.js';
import type { Card } from '../../jcl/diagnostic.js';
import { codePage } from '../../records/code-page.js';
import type { ChainType } from '../environment.js';
import { Libraries } from '../library/libraries.js';
import { cardsInFile } from '../library/member-cards.js';
import type { Sublibrary } from '../library/sublibrary.js';
import { compile, memberFinder, messageLines } from './compiler/compile.js';
import { defaultOptions } from './compiler/options.js';
import type { MemberFinder } from './compiler/source.js';
import { Source } from './compiler/source.js';
import { catalogPhase } from './link.js';

/** One program becomes a phase. What it calls is found when it runs, so a subprogram can be replaced alone. */
export async function compileToPhase(
  home: Home,
  path: string,
  name: string,
  sublibrary: Sublibrary,
  chainOf: (type: ChainType) => string[],
): Promise<{ messages: string[]; isCataloged: boolean }> {
  const page = codePage(home.settings().codePage);
  const inLibraries = memberFinder(new Libraries(home), chainOf('SOURCE'), page);
  const cardsAt = (file: string): Card[] => cardsInFile(file, page);
  // Copybooks that lie beside the source come first.
  const findMember: MemberFinder = (member, types) => {
    const beside = fs
      .readdirSync(dirname(path))
      .find((file) => file !== basename(path) && types.some((type) => file.toUpperCase() === `${member}.${type}`));
    return beside ? cardsAt(join(dirname(path), beside)) : inLibraries(member, types);
  };
  const compilation = await compile(home, new Source(cardsAt(path), defaultOptions(false), findMember), page);
  if (compilation.module) catalogPhase(sublibrary, { name, modules: [compilation.module] });
  return { messages: messageLines(compilation), isCataloged: compilation.module !== undefined };
}
