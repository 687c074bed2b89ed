// import, export, lib add, and file list, show and print.
import fs from 'node:fs';
import { basename } from 'node:path';
import { totalTracks } from '../../dasd/extent.js';
import { halfTrack } from '../../dasd/geometry.js';
import type { Placement } from '../../dasd/placement.js';
import { PoolPlacement } from '../../dasd/pool-placement.js';
import { findFiles } from '../../dasd/sequential-input.js';
import { SequentialOutput } from '../../dasd/sequential-output.js';
import { julianDate, NEVER_EXPIRES } from '../../host/clock.js';
import { OperatingError } from '../../host/errors.js';
import { BlockWriter } from '../../programs/files/blocked-files.js';
import { copyFromHost, copyToHost } from '../../programs/files/host-copy.js';
import { labelFor, openLabel } from '../../programs/files/open-file.js';
import type { StepFile } from '../../programs/files/step-file.js';
import { familyOf } from '../../programs/idcams/listcat.js';
import { type PrintFormat, recordLines } from '../../programs/idcams/print.js';
import { Libraries } from '../../programs/library/libraries.js';
import { memberId, memberNamed } from '../../programs/library/sublibrary.js';
import type { StepContext } from '../../programs/step-context.js';
import { committedStates } from '../../vsam/maintain.js';
import { requireFile } from '../decks.js';
import { catalogsWith, theCatalogWith, withHostStep } from '../host-step.js';
import { type HomeOption, openHome } from '../open-home.js';
import { counted, say, sayJson, sayTable, WrongCall, warn } from '../terminal.js';

interface Whereabouts extends HomeOption {
  volume?: string;
  catalog?: string;
  password?: string;
}

function fileIdOf(written: string): string {
  if (!/^[ -~]{1,44}$/.test(written))
    throw new WrongCall(`'${written}' is no file-id: use 1 to 44 characters, such as SALES.DAILY`);
  return written.toUpperCase();
}

/** The volumes on which a sequential file of this id begins. */
function volumesWith({ disks }: StepContext, fileId: string, volser?: string): string[] {
  return disks.withVtocs((vtocs) => findFiles(vtocs, fileId, volser).map(([first]) => first.volser));
}

function placementFor(
  context: StepContext,
  fileId: string,
  { volume, replace }: { volume?: string; replace?: boolean },
): Placement {
  const { disks, home } = context;
  const volser = volume?.toUpperCase();
  const isPooled = (each?: string): boolean => each === undefined || disks.volume(each).isPool;
  const older = volumesWith(context, fileId).filter(
    (each) => (volser === undefined && !replace) || each === volser || (isPooled(each) && isPooled(volser)),
  );
  if (older.length > 0 && !replace)
    throw new OperatingError(`${fileId} is already on ${older.join(' and ')}: give --replace`);
  const [only, ...others] = volser === undefined && older.length === 0 ? volumesWith(context, fileId) : [];
  const target = others.length === 0 ? (volser ?? only) : volser;
  const file = { fileId, created: julianDate(home.clock.now()), expires: NEVER_EXPIRES };
  return new PoolPlacement(disks, file, target, !isPooled(target));
}

export async function importFile(
  path: string,
  id: string,
  options: HomeOption & { lrecl: number; text?: boolean; volume?: string; replace?: boolean },
): Promise<boolean> {
  const fileId = fileIdOf(id);
  requireFile(path);
  const records = withHostStep(await openHome(options), 'vse import', (context) => {
    const placement = placementFor(context, fileId, options);
    const output = new SequentialOutput(context.disks, placement);
    const file = context.files.add(
      new BlockWriter(fileId, output, { recordLength: options.lrecl }, halfTrack(placement.type)),
    );
    return copyFromHost(path, file, options.lrecl, options.text ? context.codePage : undefined);
  });
  say(`${fileId}: ${counted(records, 'record')} of ${options.lrecl} bytes imported.`);
  return true;
}

function openAnywhere(context: StepContext, fileId: string, { volume, catalog, password }: Whereabouts): StepFile {
  const volsers = catalog ? [] : volumesWith(context, fileId, volume?.toUpperCase());
  const catalogs = volume ? [] : catalogsWith(context, fileId, catalog?.toUpperCase());
  const places = [
    ...volsers.map((volser) => `on volume ${volser}`),
    ...catalogs.map(({ name }) => `in catalog ${name}`),
  ];
  if (places.length === 0)
    throw new OperatingError(
      `FILE '${fileId}' NOT FOUND ${volume || catalog ? 'there' : 'on any volume or in any catalog'}: vse file list shows what there is`,
    );
  if (places.length > 1)
    throw new OperatingError(`${fileId} is ${places.join(' and ')}: choose with --volume or --catalog`);
  const request = {
    mode: 'input',
    mayBeEmpty: true,
    catalogName: catalogs[0]?.name,
    password: password?.toUpperCase(),
  } as const;
  return openLabel(context, labelFor(fileId, volsers[0] ? 'SD' : 'VSAM', volsers[0]), request);
}

export async function exportFile(
  id: string,
  path: string,
  options: Whereabouts & { text?: boolean },
): Promise<boolean> {
  const fileId = fileIdOf(id);
  const records = withHostStep(await openHome(options), 'vse export', (context) =>
    copyToHost(openAnywhere(context, fileId, options), path, options.text ? context.codePage : undefined),
  );
  (path === '-' || path === '/dev/stdout' ? warn : say)(`${fileId}: ${counted(records, 'record')} exported.`);
  return true;
}

export async function addMembers(paths: string[], options: HomeOption & { sublib: string }): Promise<boolean> {
  const members = paths.map((path) => {
    requireFile(path);
    const named = memberNamed(basename(path));
    if (!named || named.name.length > 8 || named.type.length > 8) {
      throw new WrongCall(
        `${basename(path)} is no member name: write it as NAME.TYPE, each of 1 to 8 letters or digits`,
      );
    }
    if (['CBL', 'COB'].includes(named.type))
      warn(`${basename(path)} is stored as source only, since COBOL is not supported.`);
    return { ...named, path };
  });
  const sublibrary = new Libraries(await openHome(options)).define(options.sublib.toUpperCase());
  for (const member of members) {
    const { lockId } = sublibrary.attributes(member);
    if (lockId) throw new OperatingError(`${memberId(member)} is locked by ${lockId}: UNLOCK it with LIBR`);
    sublibrary.store(basename(member.path), fs.readFileSync(member.path));
    say(`${memberId(member)} is cataloged in ${sublibrary.name}.`);
  }
  return true;
}

interface FileRow {
  name: string;
  kind: string;
  /** A volume or a catalog. */
  place: string;
  records?: number;
  recordLength?: number;
  tracks?: number;
}

function* fileRows({ disks, catalogs }: StepContext): Generator<FileRow> {
  const labels = disks.withVtocs((vtocs) =>
    vtocs.all().flatMap((vtoc) => vtoc.labels.map((label) => ({ label, place: vtoc.volume.volser }))),
  );
  for (const { label, place } of labels.filter((each) => each.label.organization === 'sequential')) {
    yield {
      name: label.fileId,
      kind: label.isClosed ? 'sequential' : 'unclosed',
      place,
      recordLength: label.format?.recordLength,
      tracks: totalTracks(label.extents),
    };
  }
  for (const catalog of catalogs.names().map((name) => catalogs.open(name))) {
    for (const entry of catalog.read().all()) {
      if (entry.kind === 'path') yield { name: entry.name, kind: 'path', place: catalog.name };
      if (entry.kind !== 'cluster' && entry.kind !== 'aix') continue;
      const kind = entry.relate
        ? 'AIX'
        : entry.sam
          ? 'SAM ESDS'
          : { indexed: 'KSDS', nonindexed: 'ESDS', numbered: 'RRDS' }[entry.organization];
      const [{ records }] = committedStates(catalog, entry);
      yield {
        name: entry.name,
        kind,
        place: catalog.name,
        records,
        recordLength: entry.maximumLength,
        tracks: totalTracks(entry.data.extents),
      };
    }
  }
}

export async function listFiles(prefix = '', options: HomeOption & { json?: boolean }): Promise<boolean> {
  const all = withHostStep(await openHome(options), 'vse file', (context) => [...fileRows(context)]);
  const files = all
    .filter(({ name }) => name.startsWith(prefix.toUpperCase().replace(/\*$/, '')))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  if (options.json) sayJson({ files });
  else
    sayTable([
      ['FILE', 'KIND', 'PLACE', 'RECORDS', 'LENGTH', 'TRACKS'],
      ...files.map((file) => [
        file.name,
        file.kind,
        file.place,
        file.records ?? '',
        file.recordLength ?? '',
        file.tracks ?? '',
      ]),
    ]);
  return true;
}

export async function showFile(id: string, options: Whereabouts): Promise<boolean> {
  const name = fileIdOf(id);
  withHostStep(await openHome(options), 'vse file', (context) => {
    const catalog = theCatalogWith(context, name, options.catalog?.toUpperCase());
    const contents = catalog.read();
    for (const { lines } of familyOf(catalog, contents, contents.findOwner(name) ?? contents.require(name)))
      for (const line of lines('ALL')) say(line);
  });
  return true;
}

export async function printFile(
  id: string,
  options: Whereabouts & { format: string; from?: string; skip: number; count?: number },
): Promise<boolean> {
  const { skip, count = Number.POSITIVE_INFINITY, from } = options;
  withHostStep(await openHome(options), 'vse file', (context) => {
    const file = openAnywhere(context, fileIdOf(id), options);
    const start =
      from !== undefined && file.keyLength === 0
        ? file.organization === 'numbered'
          ? Number(from)
          : { rba: Number(from) }
        : from;
    if (start !== undefined && !file.point(start, { generic: true, orNext: true })) return;
    for (let number = 1; number <= skip + count; number++) {
      const record = file.next();
      if (!record) return;
      if (number > skip)
        for (const line of recordLines(
          file,
          record,
          number,
          options.format.toUpperCase() as PrintFormat,
          context.codePage,
        ))
          say(line);
    }
  });
  return true;
}
