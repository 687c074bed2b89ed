// LISTCAT's lines, in IBM's layout: a field is its label, hyphens and its value, 24 wide, every 29 columns.

import { type Extent, endOf, totalTracks } from '../../dasd/extent.js';
import { deviceType, recordsPerTrack } from '../../dasd/geometry.js';
import { formatJulian } from '../../host/clock.js';
import type { Catalog } from '../../vsam/catalog/catalog.js';
import type { Contents } from '../../vsam/catalog/contents.js';
import {
  type ClusterEntry,
  type ComponentEntry,
  type ComponentState,
  type Entry,
  isVariableNumbered,
  NONE,
  type VolumeEntry,
} from '../../vsam/catalog/entries.js';
import { withSpace } from '../../vsam/catalog/space.js';
import { ONE_RECORD_OVERHEAD } from '../../vsam/pages/control-interval.js';
import { ALTERNATE_HEADER_BYTES } from '../../vsam/stores/alternate-record.js';
import { generationName } from '../files/data-sets.js';

export type Detail = 'NAME' | 'VOLUME' | 'ALLOCATION' | 'ALL';

const FIELD_COLUMNS = 24;
const FIELD_PITCH = 29;
const WORD_PITCH = 14;
const INDENT = ' '.repeat(7);
/** The microseconds from 1900 to 1970. */
const TOD_EPOCH = 2_208_988_800_000_000n;

const field = (label: string, value: string | number = '(NULL)'): string =>
  `${label.padEnd(FIELD_COLUMNS - String(value).length - 1, '-')}-${value}`;
const row = (...fields: string[]): string =>
  INDENT +
  fields
    .map((each) => each.padEnd(FIELD_PITCH))
    .join('')
    .trimEnd();
const group = (title: string, rows: string[]): string[] => (rows.length > 0 ? [`     ${title}`, ...rows] : []);
const hex = (value: number | bigint, digits: number): string =>
  `X'${value.toString(16).toUpperCase().padStart(digits, '0')}'`;

function titleLine(type: string, name: string): string {
  const indent = ['DATA', 'INDEX', 'PATH'].includes(type) ? '   ' : '';
  return `${`${indent}${type} `.padEnd(15, '-')} ${name}`;
}

export function history({ owner, created, expires }: Entry): string[] {
  return group('HISTORY', [
    row(field('OWNER-IDENT', owner), field('CREATION', formatJulian(created, '.'))),
    row(field('RELEASE', 2), field('EXPIRATION', formatJulian(expires ?? 0, '.'))),
  ]);
}

export const protection = ({ passwords }: Entry): string =>
  `     ${field('PROTECTION-PSWD', passwords ? '(SUPP)' : undefined)}`;

const associations = (pairs: [type: string, name: string][]): string[] =>
  group(
    'ASSOCIATIONS',
    pairs.map(([type, name]) => `${INDENT}${type.padEnd(9, '-')}${name}`),
  );

function wordRows(words: (string | false | undefined)[]): string[] {
  const given = words.filter((word) => typeof word === 'string').map((word) => word.padEnd(WORD_PITCH));
  return [given.slice(0, 8), given.slice(8)]
    .filter((some) => some.length > 0)
    .map((some) => INDENT + some.join('').trimEnd());
}

function attributeRows(entry: ClusterEntry, part: ComponentEntry): string[] {
  const isData = part === entry.data;
  const { sam, relate } = entry;
  const either = (value: boolean, yes: string, no: string): string => (value ? yes : no);
  const samFormat =
    typeof sam === 'object'
      ? `${sam.kind.slice(0, 3).toUpperCase()}${sam.blocked ? 'BLK' : 'UNB'}`
          .replace('UNDUNB', 'UNDEF')
          .replace('SPA', 'SPN')
      : 'NOCIFORMAT';
  const organization = isVariableNumbered(entry) ? 'VRDS' : entry.organization.toUpperCase();
  return [
    row(
      field('KEYLEN', entry.keyLength),
      field('AVGLRECL', isData ? entry.averageLength : 0),
      field('BUFSPACE', isData ? entry.bufferSpace : 0),
      field('CISIZE', part.intervalSize),
    ),
    row(
      field('RKP', relate ? ALTERNATE_HEADER_BYTES : entry.keyOffset),
      field('MAXLRECL', isData ? entry.maximumLength : part.intervalSize - ONE_RECORD_OVERHEAD),
      field('EXCPEXIT'),
      field('CI/CA', part.intervalsPerArea),
    ),
    ...(isData && relate ? [row(field('AXRKP', entry.keyOffset))] : []),
    ...(sam
      ? [row(field('SAMLRECL', typeof sam === 'object' ? sam.recordLength : 0), field('RECORDFORMAT', samFormat))]
      : []),
    ...wordRows([
      `SHROPTNS(${entry.shareOptions.join()})`,
      either(entry.speed, 'SPEED', 'RECOVERY'),
      { suballocation: 'SUBALLOC', unique: 'UNIQUE', none: 'NOALLOC' }[entry.allocation],
      either(entry.erase, 'ERASE', 'NOERASE'),
      isData && organization,
      either(entry.writeCheck, 'WRITECHECK', 'NOWRITECHK'),
      'NOIMBED',
      either(entry.replicate, 'REPLICATE', 'NOREPLICAT'),
      either(entry.ordered, 'ORDERED', 'UNORDERED'),
      either(entry.reuse, 'REUSE', 'NOREUSE'),
      isData && either(entry.spanned, 'SPANNED', 'NONSPANNED'),
      isData && relate && either(entry.uniqueKey, 'UNIQUEKEY', 'NONUNIQKEY'),
      isData && (sam ? `SAMDATASET    ${either(entry.isImplicit ?? false, 'IMP-DEFINE', 'EXP-DEFINE')}` : 'VSAMDATSET'),
      entry.compressed && 'COMPRESSED',
      entry.inhibit && 'INH-UPDATE',
      entry.isExported && 'TEMP-EXP',
    ]),
  ];
}

const bytesOf = (part: ComponentEntry, tracks: number): number =>
  (tracks / part.tracksPerArea) * part.intervalsPerArea * part.intervalSize;

function statisticsRows(entry: ClusterEntry, part: ComponentEntry, state: ComponentState): string[] {
  const isData = part === entry.data;
  const [intervalFree, areaFree] = isData ? entry.freeSpace : [0, 0];
  const ofIndex = (text: string): string => (isData ? '' : text);
  const stamp = state.changedAtMs ? (BigInt(state.changedAtMs) * 1000n + TOD_EPOCH) << 12n : 0n;
  return [
    row(
      field('REC-TOTAL', state.records),
      field('SPLITS-CI', state.intervalSplits),
      field('EXCPS', part.usage.excps),
      ofIndex('INDEX:'),
    ),
    row(
      field('REC-DELETED', state.deleted),
      field('SPLITS-CA', state.areaSplits),
      field('EXTENTS', part.extents.length),
      ofIndex(field('LEVELS', state.levels)),
    ),
    row(
      field('REC-INSERTED', state.inserted),
      field('FREESPACE-%CI', intervalFree),
      'SYSTEM-TIMESTAMP:',
      ofIndex(field('ENTRIES/SECT', entry.data.intervalsPerArea)),
    ),
    row(
      field('REC-UPDATED', state.updated),
      field('FREESPACE-%CA', areaFree),
      hex(stamp, 16).padStart(FIELD_COLUMNS),
      ofIndex(field('SEQ-SET-RBA', state.sequenceSet * part.intervalSize)),
    ),
    row(
      field('REC-RETRIEVED', part.usage.retrieved),
      field('FREESPC', bytesOf(part, totalTracks(part.extents)) - state.liveIntervals * part.intervalSize),
      '',
      ofIndex(field('HI-LEVEL-RBA', state.root === NONE ? 0 : state.root * part.intervalSize)),
    ),
  ];
}

function allocationRows(part: ComponentEntry, state: ComponentState): string[] {
  const { unit, primary, secondary } = part.space;
  const perUnit = unit === 'cylinders' ? deviceType(part.device).heads : 1;
  return [
    row(field('SPACE-TYPE', unit === 'cylinders' ? 'CYLINDER' : 'TRACK')),
    row(
      field('SPACE-PRI', primary / perUnit),
      field('USECLASS-PRI', 0),
      field('HI-ALLOC-RBA', bytesOf(part, totalTracks(part.extents))),
    ),
    row(
      field('SPACE-SEC', secondary / perUnit),
      field('USECLASS-SEC', 0),
      field('HI-USED-RBA', state.highUsed * part.intervalSize),
    ),
  ];
}

const addressField = (end: string, device: string, track: number): ReturnType<typeof field> =>
  deviceType(device).isFba ? field(`${end}-BLOCK`, track) : field(`${end}-CCHH`, cchh(device, track));

function cchh(device: string, track: number): string {
  const { heads } = deviceType(device);
  return hex(Math.floor(track / heads) * 0x10000 + (track % heads), 8);
}

function* volumeGroups(part: ComponentEntry, state: ComponentState, isBrief: boolean): Generator<string> {
  const rbaAt = (extent: Extent): number =>
    bytesOf(part, totalTracks(part.extents.slice(0, part.extents.indexOf(extent))));
  const rbaAfter = (extent: Extent): number => rbaAt(extent) + bytesOf(part, extent.tracks);
  for (const volser of part.volumes) {
    const extents = part.extents.filter((extent) => extent.volser === volser);
    const allocated = extents.length > 0 ? rbaAfter(extents[extents.length - 1]) : 0;
    if (isBrief) {
      yield* group('VOLUMES', [row(field('VOLSER', volser), field('DEVTYPE', part.device))]);
      continue;
    }
    yield* group('VOLUME', [
      row(
        field('VOLSER', volser),
        field('PHYREC-SIZE', part.blockSize),
        field('HI-A-RBA', allocated),
        field('EXTENT-NUMBER', extents.length),
      ),
      row(
        field('DEVTYPE', part.device),
        field('PHYRECS/TRK', recordsPerTrack(deviceType(part.device), part.blockSize)),
        field('HI-U-RBA', Math.min(allocated, state.highUsed * part.intervalSize)),
        field('EXTENT-TYPE', hex(0, 2)),
      ),
      row(field('VOLFLAG', extents.length > 0 ? 'PRIME' : 'CANDIDATE'), field('TRACKS/CA', part.tracksPerArea)),
      ...(extents.length > 0 ? [row('EXTENTS:')] : []),
      ...extents.flatMap((extent) => [
        row(
          addressField('LOW', part.device, extent.start),
          field('LOW-RBA', rbaAt(extent)),
          field(deviceType(part.device).isFba ? 'BLOCKS' : 'TRACKS', extent.tracks),
        ),
        row(addressField('HIGH', part.device, endOf(extent) - 1), field('HIGH-RBA', rbaAfter(extent) - 1)),
      ]),
    ]);
  }
}

export function* componentLines(
  entry: ClusterEntry,
  part: ComponentEntry,
  state: ComponentState,
  detail: Detail,
): Generator<string> {
  yield titleLine(part === entry.data ? 'DATA' : 'INDEX', part.name);
  if (detail === 'NAME') return;
  yield* history(entry);
  if (detail === 'ALL') {
    yield protection(entry);
    yield* associations([[entry.kind.toUpperCase(), entry.name]]);
    yield* group('ATTRIBUTES', attributeRows(entry, part));
    yield* group('STATISTICS', statisticsRows(entry, part, state));
  }
  if (detail !== 'VOLUME') yield* group('ALLOCATION', allocationRows(part, state));
  yield* volumeGroups(part, state, detail === 'VOLUME');
}

function associationsOf(contents: Contents, entry: Entry): [string, string][] {
  const parts = ({ data, index }: ClusterEntry): [string, string][] => [
    ['DATA', data.name],
    ...(index ? [['INDEX', index.name] as [string, string]] : []),
  ];
  if (entry.kind === 'path') {
    const target = contents.requireCluster(entry.target);
    return [
      [target.kind.toUpperCase(), target.name],
      ...parts(target),
      ...(target.relate ? parts(contents.baseOf(target)) : []),
    ];
  }
  if (entry.kind === 'gdg') return entry.generations.map((number) => ['NONVSAM', generationName(entry.name, number)]);
  if (entry.kind !== 'cluster' && entry.kind !== 'aix') return [];
  const others = [
    ...(entry.relate ? [contents.baseOf(entry)] : contents.alternateIndexes(entry)),
    ...contents.paths(entry),
  ];
  return [...parts(entry), ...others.map(({ kind, name }): [string, string] => [kind.toUpperCase(), name])];
}

export const typeOf = ({ kind }: Entry): string => (kind === 'catalog' ? 'CLUSTER' : kind.toUpperCase());

export function* entryLines(contents: Contents, entry: Entry, detail: Detail): Generator<string> {
  yield titleLine(typeOf(entry), entry.name);
  if (detail === 'NAME') return;
  yield* history(entry);
  if ('volumes' in entry)
    yield* group(
      'VOLUMES',
      entry.volumes.map((volser) => row(field('VOLSER', volser), field('DEVTYPE', entry.device))),
    );
  if (detail !== 'ALL') return;
  yield protection(entry);
  if (entry.kind === 'gdg')
    yield* group('ATTRIBUTES', [
      row(field('LIMIT', entry.limit)),
      ...wordRows([entry.scratches ? 'SCRATCH' : 'NOSCRATCH', entry.empties ? 'EMPTY' : 'NOEMPTY']),
    ]);
  yield* associations(associationsOf(contents, entry));
  if (entry.kind === 'aix') yield* group('ATTRIBUTES', wordRows([entry.upgrade ? 'UPGRADE' : 'NOUPGRADE']));
  if (entry.kind === 'path') yield* group('ATTRIBUTES', wordRows([entry.update ? 'UPDATE' : 'NOUPDATE']));
}

export function spaceLines(catalog: Catalog, { name: volser, grows }: VolumeEntry): string[] {
  return withSpace(catalog, volser, (space) => {
    const { type, tracks } = space.vtoc.volume;
    const spaces = space.dataSpaces();
    const free = space.free();
    const characteristics = [
      row(field('BYTES/TRK', type.largestRecord), field('DEVTYPE', type.name), field('DATASPCS-ON-VOL', spaces.length)),
      row(
        field('TRKS/CYL', type.heads),
        field('CYLS/VOL', Math.floor(tracks / type.heads)),
        field('GROWS', grows ? 'YES' : 'NO'),
      ),
    ];
    return [
      ...group('CHARACTERISTICS', characteristics),
      ...spaces.flatMap(({ fileId, extents: [range] }) => {
        const unused = totalTracks(
          free.map((gap) => ({
            start: 0,
            tracks: Math.max(0, Math.min(endOf(gap), endOf(range)) - Math.max(gap.start, range.start)),
          })),
        );
        return group('DATASPACE', [
          `${INDENT}FORMAT-1-LABEL: ${fileId}`,
          row(field('TRACKS-TOTAL', range.tracks), field('BEG-CCHH', cchh(type.name, range.start)), field('CLASS', 0)),
          row(field('TRACKS-USED', range.tracks - unused)),
        ]);
      }),
    ];
  });
}
