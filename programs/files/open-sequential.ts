// A sequential or direct DLBL to its tracks: label, extent, logical unit, device, volume.

import { ExactPlacement } from '../../dasd/exact-placement.js';
import type { Extent } from '../../dasd/extent.js';
import { splitCylinders, totalTracks } from '../../dasd/extent.js';
import { halfTrack } from '../../dasd/geometry.js';
import type { NewFile, Placement } from '../../dasd/placement.js';
import { PoolPlacement } from '../../dasd/pool-placement.js';
import { findFiles, SequentialInput } from '../../dasd/sequential-input.js';
import { SequentialOutput } from '../../dasd/sequential-output.js';
import { StagedChanges } from '../../dasd/staged-changes.js';
import { julianDate } from '../../host/clock.js';
import { notSupported, OperatingError } from '../../host/errors.js';
import type { Assignment, DiskLabel, ExtentCard } from '../environment.js';
import type { StepContext } from '../step-context.js';
import type { BlockSink } from './blocked-files.js';
import { BlockReader, BlockWriter, formatToRead } from './blocked-files.js';
import { DirectFile } from './direct-file.js';
import type { FileRequest } from './file-request.js';
import { DEFAULT_RETENTION_DAYS, expiryOf, formatToWrite, mayDelete, underLabel } from './file-request.js';
import type { StepFile } from './step-file.js';
import { IgnoredFile } from './unit-record-files.js';
import { BlockUpdater } from './update-in-place.js';

const SPLIT_CYLINDER = 8;

const volserOn = (assignment: Assignment | undefined): string | undefined =>
  typeof assignment === 'object' ? assignment.volser : undefined;

/** A volume that the card names is mounted if the system has it, whatever drive the unit is on. */
export function volumeOf(context: StepContext, { unit, volser }: ExtentCard, programUnit?: string): string | undefined {
  if (!unit) return volser ?? volserOn(context.environment.units[programUnit ?? '']);
  if (volser && context.environment.units[unit] === undefined) return volser;
  const device = context.deviceOf(unit, ['disk']);
  return volser ?? device?.volser;
}

/** Where a sequential file's label and the program's unit put it. Undefined is anywhere, or the pool. */
export function firstVolumeOf(context: StepContext, label: DiskLabel, programUnit?: string): string | undefined {
  return volumeOf(context, label.extents[0] ?? { type: 1 }, programUnit);
}

function exactExtents(context: StepContext, label: DiskLabel, firstVolser: string): Extent[] {
  if (label.extents.length === 0)
    throw new OperatingError(
      `an output file on ${firstVolser} needs an EXTENT: add one, or leave out the ASSGN to use the pool`,
    );
  return label.extents.flatMap((card) => {
    const { start, tracks, splitHead = -1 } = card;
    if (start === undefined || !tracks)
      throw new OperatingError(
        `an output file on ${firstVolser} needs the first track and the number of tracks on each EXTENT`,
      );
    const volser = volumeOf(context, card) ?? firstVolser;
    if (card.type !== SPLIT_CYLINDER) return { volser, start, tracks };
    const { heads, isFba } = context.disks.volume(volser).type;
    const width = splitHead - (start % heads) + 1;
    if (isFba || width < 1 || splitHead >= heads)
      throw new OperatingError(
        `a split-cylinder EXTENT needs a CKD disk, and as its last operand a head from ${start % heads} to ${heads - 1}`,
      );
    return splitCylinders(start, width, Math.ceil(Math.min(tracks, 2 ** 20) / width), heads).map((range) => ({
      volser,
      ...range,
    }));
  });
}

function placementFor(context: StepContext, label: DiskLabel, request: FileRequest, old?: SequentialInput): Placement {
  const { disks, home } = context;
  const volser = firstVolumeOf(context, label, request.unit) ?? old?.extents[0].volser;
  const isPooled = volser === undefined || disks.volume(volser).isPool;
  const now = home.clock.now();
  const expires = old?.label.expires ?? expiryOf(label, now, isPooled ? 0 : DEFAULT_RETENTION_DAYS);
  const file: NewFile = {
    fileId: context.qualified(label.fileId),
    created: julianDate(now),
    expires,
    organization: label.code === 'DA' ? 'direct' : 'sequential',
  };
  if (isPooled || label.isPlacedFreely) return new PoolPlacement(disks, file, volser, !isPooled);
  const extents = old && !label.extents[0]?.tracks ? old.extents : exactExtents(context, label, volser);
  return new ExactPlacement(disks, file, extents, {
    replacesItself: request.replacesItself || old !== undefined,
    mayDelete: (question) => mayDelete(context, question),
  });
}

/** The blocks that a file has, put aside so that it can be written anew with more. */
function takeOld(
  context: StepContext,
  label: DiskLabel,
  request: FileRequest,
): { input: SequentialInput; blocks: Iterable<Buffer> } {
  const input = new SequentialInput(
    context.disks,
    context.qualified(label.fileId),
    firstVolumeOf(context, label, request.unit),
  );
  const [scratch, lengths] = [context.home.scratchFile(), [] as number[]];
  let size = 0;
  try {
    for (const block of input.blocks()) {
      scratch.write(block, size);
      size += block.length;
      lengths.push(block.length);
    }
  } finally {
    input.close();
  }
  function* blocks(): Generator<Buffer> {
    let position = 0;
    for (const block of lengths.values()) {
      const bytes = Buffer.allocUnsafe(block);
      position += scratch.read(bytes, position);
      yield bytes;
    }
    scratch.close();
  }
  return { input, blocks: blocks() };
}

function openOutput(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  const isAbsent = context.isZos && context.disks.withVtocs((vtocs) => findFiles(vtocs, label.fileId).length === 0);
  const old = request.appends && !isAbsent ? takeOld(context, label, request) : undefined;
  const placement = placementFor(context, label, request, old?.input);
  const fileId = context.qualified(label.fileId);
  const format = old?.input.format ?? {
    ...formatToWrite(request),
    ...(label.blockSize && { blockSize: label.blockSize, blocked: true }),
  };
  const output = new SequentialOutput(context.disks, placement, label.intervalBytes);
  const sink: BlockSink = {
    begin(settled) {
      output.begin(settled);
      for (const block of old?.blocks ?? []) output.write(block);
    },
    write: (block) => underLabel(label, () => output.write(block)),
    close(written) {
      if (old) context.disks.willCommit?.(fileId);
      underLabel(label, () => output.close(written));
    },
    abandon: () => output.abandon(),
  };
  return new BlockWriter(fileId, sink, format, halfTrack(placement.type));
}

function createDirect(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  const { disks } = context;
  const placement = placementFor(context, label, request);
  try {
    const wanted = label.extents.reduce((sum, { tracks = 0 }) => sum + tracks, 0);
    if (placement.type.isFba || wanted === 0)
      throw new OperatingError('a direct file needs a CKD disk, and an EXTENT that gives its tracks');
    const extents: Extent[] = [];
    for (let left = wanted; left > 0; left = wanted - totalTracks(extents)) {
      const extent = placement.nextExtent() as Extent;
      extents.push({ ...extent, tracks: Math.min(left, extent.tracks) });
    }
    return new DirectFile(
      context.qualified(label.fileId),
      disks,
      extents,
      'output',
      request.keyLength ?? 0,
      (changes) => {
        if (!changes) return placement.release();
        for (const { volser } of extents) disks.volume(volser).file.sync();
        disks.withVtocs((vtocs) => {
          vtocs.alsoWrite(changes.writes());
          placement.label(vtocs, { extents, lastRecord: 0, balance: 0, keyLength: request.keyLength });
        });
      },
    );
  } catch (error) {
    placement.release();
    throw error;
  }
}

function openExisting(context: StepContext, label: DiskLabel, request: FileRequest, input: SequentialInput): StepFile {
  const { disks } = context;
  const { fileId, organization, keyLength = 0 } = input.label;
  if (label.code === 'DA' || organization === 'direct') {
    if (disks.volume(input.extents[0].volser).type.isFba) throw new OperatingError('a direct file needs a CKD disk');
    return new DirectFile(fileId, disks, input.extents, request.mode, keyLength, (changes) =>
      changes ? changes.commit(fileId) : input.close(),
    );
  }
  const format = formatToRead(fileId, input.format, request);
  const approximateBytes = totalTracks(input.extents) * disks.volume(input.extents[0].volser).type.trackImageBytes;
  if (request.mode === 'input') return Object.assign(new BlockReader(fileId, input, format), { approximateBytes });
  const changes = new StagedChanges(disks);
  const close = (): void => {
    changes.close();
    input.close();
  };
  return new BlockUpdater(fileId, { blocks: () => input.blocks(), close }, format, {
    store: (bytes) => changes.put({ ...input.lastPlace, bytes }),
    commit: () => changes.commit(fileId),
  });
}

export function openSequential(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  if (context.environment.units[label.extents[0]?.unit ?? request.unit ?? ''] === 'IGN')
    return new IgnoredFile(label.name);
  if (label.code === 'DU') throw notSupported('a DLBL of type DU, for a diskette', 'use SD');
  if (request.mode === 'output') return (label.code === 'DA' ? createDirect : openOutput)(context, label, request);
  const input = new SequentialInput(
    context.disks,
    context.qualified(label.fileId),
    firstVolumeOf(context, label, request.unit),
    request.mode === 'update' ? 'exclusive' : 'shared',
  );
  try {
    return openExisting(context, label, request, input);
  } catch (error) {
    input.close();
    throw error;
  }
}
