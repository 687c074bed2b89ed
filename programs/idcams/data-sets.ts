// What IDCAMS does with generation data groups, and in a z/OS job with files that no catalog holds.

import { julianDate } from '../../host/clock.js';
import { OperatingError } from '../../host/errors.js';
import type { PointerEntry } from '../../vsam/catalog/entries.js';
import { matchesName } from '../../vsam/catalog/names.js';
import { generationsOf, scratchDataSet, sequentialFiles } from '../files/data-sets.js';
import { SYSTEM_SUBLIBRARY } from '../library/libraries.js';
import type { StepContext } from '../step-context.js';
import { PROTECTION_KEYWORDS, protectionOf } from './attributes.js';
import { Keywords, type Parameters } from './parameters.js';
import type { Prepared } from './session.js';
import { CatalogChoice, type Session } from './session.js';

export const GROUP_KEYWORDS = new Keywords(
  PROTECTION_KEYWORDS,
  'NAME() LIMIT=LIM() EMPTY=EMP NOEMPTY=NEMP SCRATCH=SCR NOSCRATCH=NSCR PURGE=PRG NOPURGE=NPRG EXTENDED=EXT NOEXTENDED=NEXT LIFO',
);
const LONGEST_BASE = 35;

export function prepareGroup(top: Parameters, object: Parameters, context: StepContext): Prepared {
  const named = object.required('NAME');
  const name =
    named.name().length <= LONGEST_BASE
      ? named.text
      : named.refuse(`a group's name has at most ${LONGEST_BASE} characters`);
  const rules = {
    limit: object.required('LIMIT').number(1, 999),
    empties: object.either('EMPTY', 'NOEMPTY') ?? false,
    scratches: object.either('SCRATCH', 'NOSCRATCH') ?? false,
  };
  const protection = protectionOf(object, context.home.clock.now());
  const choice = new CatalogChoice(context, top);
  const run = (): void => {
    const catalog = choice.openToDefine(name);
    catalog.change((contents) => {
      contents.refuseTaken([name]);
      contents.put({ kind: 'gdg', name, created: catalog.today, ...protection, ...rules, generations: [] });
    });
  };
  return { run, foresee: (inspection) => inspection.provide({ kind: 'data set', name }) };
}

/** They go with their group, and only by FORCE. */
export function deleteGenerations(session: Session, name: string, isForced: boolean): void {
  const generations = generationsOf(session.context, name);
  if (generations.length > 0 && !isForced)
    throw new OperatingError(`${name} has ${generations.length} generations: FORCE deletes them with it`);
  for (const generation of generations) deleteUncataloged(session, generation);
}

export function deleteUncataloged({ context, listing }: Session, name: string): void {
  if (name === SYSTEM_SUBLIBRARY) throw new OperatingError(`${name} is the system's own library`);
  scratchDataSet(context, name);
  listing.line(`IDC0550I ENTRY (A) ${name} DELETED`);
}

/** The sequential files and libraries that match, as a catalog would hold them. A VSE job sees none. */
export function uncatalogedEntries(context: StepContext, pattern: string): PointerEntry[] {
  if (!context.isZos) return [];
  const libraries = context.libraries.find(pattern)
    ? [{ name: pattern, created: julianDate(context.home.clock.now()), volser: undefined }]
    : [];
  return [...sequentialFiles(context).filter(({ name }) => matchesName(pattern, name)), ...libraries]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, created, volser }) => ({
      kind: 'nonvsam',
      name,
      created,
      volumes: volser ? [volser] : [],
      device: volser ? context.disks.volume(volser).type.name : '',
    }));
}
