import { scratchFile } from '../../dasd/scratch.js';
import { formatJulian } from '../../host/clock.js';
import { notSupported } from '../../host/errors.js';
import { type Alteration, alterEntry } from '../../vsam/alter.js';
import type { Catalog } from '../../vsam/catalog/catalog.js';
import { componentsOf, type Entry, isCluster, type Passwords } from '../../vsam/catalog/entries.js';
import { matchesName } from '../../vsam/catalog/names.js';
import { requireMasterPassword, requirePassword } from '../../vsam/catalog/passwords.js';
import { deleteCatalog, deleteSpace } from '../../vsam/delete-catalog.js';
import { CatalogError } from '../../vsam/errors.js';
import { deleteCluster, dependants } from '../../vsam/maintain.js';
import { isOperating } from '../environment.js';
import {
  ALTERABLE_KEYWORDS,
  attributesOf,
  CATALOG_KEYWORD,
  PROTECTION_KEYWORDS,
  passwordsOf,
  retentionAndOwnerOf,
  volumesOf,
} from './attributes.js';
import { deleteGenerations, deleteUncataloged, uncatalogedEntries } from './data-sets.js';
import { type Item, Keywords, leadingNames, Parameters } from './parameters.js';
import { CatalogChoice, CC, type CommandEntry, failureLines, type Session } from './session.js';

const DELETE_KEYWORDS = new Keywords(
  CATALOG_KEYWORD,
  `CLUSTER=CL ALTERNATEINDEX=AIX PATH SPACE=SPC USERCATALOG=UCAT MASTERCATALOG=MCAT NONVSAM=NVSAM GENERATIONDATAGROUP=GDG FILE() PURGE=PRG NOPURGE=NPRG
   ERASE=ERAS NOERASE=NERAS FORCE=FRC NOFORCE=NFRC SCRATCH=SCR NOSCRATCH=NSCR IGNOREERROR=IERR NOIGNOREERROR=NIERR`,
);
const KINDS: Record<string, Entry['kind']> = {
  CLUSTER: 'cluster',
  ALTERNATEINDEX: 'aix',
  PATH: 'path',
  NONVSAM: 'nonvsam',
  GENERATIONDATAGROUP: 'gdg',
  USERCATALOG: 'usercatalog',
};
const LETTERS: Record<Entry['kind'], string> = {
  cluster: 'C',
  aix: 'G',
  path: 'R',
  nonvsam: 'A',
  gdg: 'B',
  usercatalog: 'U',
  catalog: 'M',
  volume: 'V',
};

export function reportDeleted(session: Session, entries: Entry[]): void {
  for (const entry of entries) {
    const parts = isCluster(entry) ? componentsOf(entry).map(({ name }, index) => `(${'DI'[index]}) ${name}`) : [];
    for (const each of [...parts, `(${LETTERS[entry.kind]}) ${entry.name}`])
      session.listing.line(`IDC0550I ENTRY ${each} DELETED`);
  }
}

export function refuseUnexpired(catalog: Catalog, entries: Entry[]): void {
  const kept = entries.find(({ expires = 0 }) => expires > catalog.today);
  if (kept)
    throw new CatalogError(
      'unexpired',
      `${kept.name} does not expire until ${formatJulian(kept.expires ?? 0, '.')}: give PURGE`,
    );
}

/** Runs `work` for one of a command's names. Its failure is reported, and the next name has its turn. */
export function forName(session: Session, name: string, cc: number, notDone: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!isOperating(error)) throw error;
    session.report(cc, ...failureLines(error, name), notDone);
  }
}

/** A pattern that matches nothing stands for itself, to be reported as missing. */
function expandName(catalog: Catalog, pattern: string): string[] {
  const entries = pattern.includes('*')
    ? catalog
        .read()
        .all()
        .filter(({ kind }) => kind !== 'volume' && kind !== 'catalog')
    : [];
  const names = entries.map(({ name }) => name).filter((name) => matchesName(pattern, name));
  return names.length > 0 ? names.sort() : [pattern];
}

function deleteEntry(
  session: Session,
  parameters: Parameters,
  catalog: Catalog,
  name: string,
  passwords: { password?: string; catalogPassword?: string },
): void {
  const { catalogs, disks } = session.context;
  const contents = catalog.read();
  const owner = contents.findOwner(name);
  if (owner && owner.name !== name)
    throw new CatalogError('wrongType', `${name} is a component: delete its cluster, ${owner.name}`);
  const entry = contents.require(name);
  const kinds = Object.keys(KINDS).filter((keyword) => parameters.has(keyword));
  const isMaster = entry.kind === 'catalog' && parameters.has('MASTERCATALOG');
  const isWanted =
    kinds.length > 0 ? kinds.some((keyword) => KINDS[keyword] === entry.kind) : !entry.kind.endsWith('catalog');
  if (!isWanted && !isMaster)
    throw new CatalogError('wrongType', `${name} is a ${entry.kind}, which this DELETE does not name`);
  const self = entry.kind === 'usercatalog' ? catalogs.open(name).read().self : entry;
  requireMasterPassword(self, contents.self, passwords);
  if (!parameters.either('PURGE', 'NOPURGE')) refuseUnexpired(catalog, [self, ...dependants(contents, entry)]);
  if (entry.kind === 'gdg') deleteGenerations(session, name, parameters.has('FORCE'));
  let removed = [entry];
  if (isCluster(entry)) removed = deleteCluster(catalog, entry, parameters.either('ERASE', 'NOERASE'));
  else if (entry.kind.endsWith('catalog')) deleteCatalog(catalogs, name, parameters.has('FORCE'));
  else {
    const scratches = entry.kind === 'nonvsam' && parameters.either('SCRATCH', 'NOSCRATCH') !== false;
    if (scratches && disks.has(entry.volumes[0])) scratchFile(disks, name, entry.volumes[0]);
    catalog.change((changed) => changed.remove(entry));
  }
  reportDeleted(session, removed);
}

export const remove: CommandEntry = {
  names: ['DELETE', 'DEL'],
  summary: 'Deletes entries, spaces and catalogs. A `*` stands for a qualifier',
  prepare(verb, items, context) {
    const [names, rest] = leadingNames(verb, items);
    const parameters = new Parameters(verb, rest, DELETE_KEYWORDS);
    const isSpace = parameters.has('SPACE');
    const isCatalog = parameters.has('USERCATALOG') || parameters.has('MASTERCATALOG');
    const patterns = names.map((item) => (isSpace ? item.volser() : context.qualified(item.name(!isCatalog))));
    const choice = new CatalogChoice(context, parameters, parameters.value('FILE'));
    const run = (session: Session): void => {
      const takesFiles =
        !isSpace && (parameters.has('NONVSAM') || !Object.keys(KINDS).some((kind) => parameters.has(kind)));
      for (const [index, pattern] of patterns.entries()) {
        const catalog = isCatalog ? context.catalogs.master() : choice.open(pattern);
        const files = takesFiles && !catalog.read().find(pattern) ? uncatalogedEntries(context, pattern) : [];
        for (const { name } of files)
          forName(session, name, CC.partial, `IDC0551I ** ENTRY ${name} NOT DELETED`, () =>
            deleteUncataloged(session, name),
          );
        for (const name of isSpace ? [pattern] : expandName(catalog, pattern)) {
          if (name === pattern && files.length > 0) continue;
          // One that a pattern matched may have gone with its base.
          if (name !== pattern && !catalog.read().find(name)) continue;
          forName(session, name, CC.partial, `IDC0551I ** ENTRY ${name} NOT DELETED`, () => {
            if (!isSpace)
              return deleteEntry(session, parameters, catalog, name, {
                password: names[index].password,
                catalogPassword: choice.password,
              });
            requirePassword(catalog.read().self, 'update', choice.password);
            const isGone = deleteSpace(catalog, name, parameters.has('FORCE'));
            session.listing.line(
              isGone
                ? `IDC0550I ENTRY (V) ${name} DELETED`
                : `IDC0555I DELETION OF SPACE OBJECT DID NOT CAUSE ${name} TO BE DELETED`,
            );
          });
        }
      }
    };
    return { run, foresee: (inspection) => isCatalog || choice.foresee(inspection) };
  },
};

const ALTER_KEYWORDS = new Keywords(
  CATALOG_KEYWORD,
  PROTECTION_KEYWORDS,
  ALTERABLE_KEYWORDS,
  'NEWNAME=NEWNM() NULLIFY=NULL() ADDVOLUMES=AVOL() REMOVEVOLUMES=RVOL() INHIBIT=INH UNINHIBIT=UNINH UPDATE=UPD NOUPDATE=NUPD FILE()',
);
const NULLIFY_KEYWORDS = new Keywords(
  'READPW=RDPW UPDATEPW=UPDPW CONTROLPW=CTLPW MASTERPW=MRPW CODE OWNER RETENTION=RETN AUTHORIZATION=AUTH(?) EXCEPTIONEXIT=EEXT',
);

function alterationOf(parameters: Parameters, now: Date): Alteration {
  const nullified = parameters.within('NULLIFY', NULLIFY_KEYWORDS);
  const cleared = Object.entries({ CODE: 'code', OWNER: 'owner', RETENTION: 'expires' }).filter(([keyword]) =>
    nullified?.has(keyword),
  );
  const levels: (keyof Passwords)[] = ['read', 'update', 'control', 'master'];
  return {
    attributes: attributesOf(parameters),
    protection: {
      ...Object.fromEntries(cleared.map(([, field]) => [field, undefined])),
      ...retentionAndOwnerOf(parameters, now),
    },
    passwords: passwordsOf(parameters),
    clearedPasswords: levels.filter((level) => nullified?.has(`${level.toUpperCase()}PW`)),
    addVolumes: volumesOf(parameters, 'ADDVOLUMES'),
    removeVolumes: volumesOf(parameters, 'REMOVEVOLUMES'),
    update: parameters.either('UPDATE', 'NOUPDATE'),
  };
}

/** Each `*` of the new name takes what the `*` of the old one matched. */
function renamed(name: string, pattern: string, newName: Item): string {
  const [qualifiers, wanted] = [name.split('.'), pattern.split('.')];
  const matched = wanted.flatMap((each, index) =>
    each === '*' ? qualifiers.slice(index, index === wanted.length - 1 ? undefined : index + 1).join('.') : [],
  );
  return newName.text.replace(/\*/g, () => matched.shift() ?? newName.refuse('it has more * than the old name'));
}

export const alter: CommandEntry = {
  names: ['ALTER'],
  summary: 'Changes names, attributes, volumes, retention and passwords',
  prepare(verb, items, context) {
    const [[named], rest] = leadingNames(verb, items);
    const pattern = context.qualified(named.name(true));
    const parameters = new Parameters(verb, rest, ALTER_KEYWORDS);
    const alteration = alterationOf(parameters, context.home.clock.now());
    const newName = parameters.value('NEWNAME');
    newName?.name(true);
    const choice = new CatalogChoice(context, parameters, parameters.value('FILE'));
    const run = (session: Session): void => {
      const catalog = choice.open(pattern);
      if (uncatalogedEntries(context, pattern).length > 0)
        throw notSupported('ALTER of a sequential file or library', 'copy it');
      for (const name of expandName(catalog, pattern)) {
        forName(session, name, CC.partial, `IDC0532I ** ENTRY ${name} NOT ALTERED`, () => {
          const contents = catalog.read();
          requireMasterPassword(contents.findOwner(name) ?? contents.require(name), contents.self, {
            password: named.password,
            catalogPassword: choice.password,
          });
          alterEntry(catalog, name, {
            ...alteration,
            newName: newName && context.qualified(renamed(name, pattern, newName)),
          });
          session.listing.line(`IDC0531I ENTRY ${name} ALTERED`);
        });
      }
    };
    return { run, foresee: (inspection) => choice.foresee(inspection) };
  },
};
