import { hostFileChunks } from '../../host/chunks.js';
import type { Card } from '../../jcl/diagnostic.js';
import type { CodePage } from '../../records/code-page.js';
import { textLines, withoutTabs } from '../../records/text-lines.js';
import type { Member } from './sublibrary.js';
import { memberId, type Sublibrary } from './sublibrary.js';

export const cardsInFile = (path: string, codePage: CodePage, file = path): Card[] =>
  Array.from(textLines(hostFileChunks(path), { codePage, tidy: withoutTabs }), (text, index) => ({
    text: text.trimEnd(),
    file,
    line: index + 1,
  }));

export const memberCards = (member: Member, page: CodePage): Card[] =>
  cardsInFile(member.path, page, `${member.sublibrary.name}(${memberId(member)})`);

/** A partitioned data set's member has no type, so any will do. Source comes before what was made of it. */
export function memberCalled(library: Sublibrary, name: string): Member | undefined {
  const members = library.members().filter((member) => member.name === name);
  return members.find(({ type }) => type !== 'PHASE' && type !== 'OBJ') ?? members[0];
}
