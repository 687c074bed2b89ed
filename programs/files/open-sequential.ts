// A sequential DLBL to its tracks: label, extent, logical unit, device, volume.
import { ExactPlacement } from '../../dasd/exact-placement.js';
import type { Extent } from '../../dasd/extent.js';
import { halfTrack } from '../../dasd/geometry.js';
import type { Placement } from '../../dasd/placement.js';
import { PoolPlacement } from '../../dasd/pool-placement.js';
import { SequentialInput } from '../../dasd/sequential-input.js';
import { SequentialOutput } from '../../dasd/sequential-output.js';
import { julianDate } from '../../host/clock.js';
import { notSupported, OperatingError } from '../../host/errors.js';
import type { Assignment, DiskLabel, ExtentCard } from '../environment.js';
import type { StepContext } from '../step-context.js';
import { BlockReader, type BlockSink, BlockWriter, inputFormat } from './blocked-files.js';
import { askedFormat, DEFAULT_RETENTION_DAYS, expiryOf, type FileRequest, underLabel } from './file-request.js';
import type { StepFile } from './step-file.js';
import { IgnoredFile } from './unit-record-files.js';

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
  if (label.extents.length === 0) {
    throw new OperatingError(
      `an output file on ${firstVolser} needs an EXTENT: add one, or leave out the ASSGN to use the pool`,
    );
  }
  return label.extents.map((card) => {
    const { start, tracks } = card;
    if (card.type === SPLIT_CYLINDER) throw notSupported('a split-cylinder EXTENT', 'use type 1');
    if (start === undefined || !tracks) {
      throw new OperatingError(
        `an output file on ${firstVolser} needs the first track and the number of tracks on each EXTENT`,
      );
    }
    return { volser: volumeOf(context, card) ?? firstVolser, start, tracks };
  });
}

function placementFor(context: StepContext, label: DiskLabel, request: FileRequest): Placement {
  const { disks, home } = context;
  const volser = firstVolumeOf(context, label, request.unit);
  const isPooled = volser === undefined || disks.volume(volser).isPool;
  const now = home.clock.now();
  const expires = expiryOf(label, now, isPooled ? 0 : DEFAULT_RETENTION_DAYS);
  const file = { fileId: context.qualified(label.fileId), created: julianDate(now), expires };
  if (isPooled) return new PoolPlacement(disks, file, volser);
  return new ExactPlacement(disks, file, exactExtents(context, label, volser), {
    replacesItself: request.replacesItself,
    mayDelete: (question) =>
      context.ask(`${question}. Reply DELETE or CANCEL`).trim().toUpperCase() === 'DELETE' || context.cancel(question),
  });
}

export function openSequential(context: StepContext, label: DiskLabel, request: FileRequest): StepFile {
  const fileId = context.qualified(label.fileId);
  if (context.environment.units[label.extents[0]?.unit ?? request.unit ?? ''] === 'IGN')
    return new IgnoredFile(label.name);
  if (label.code !== 'SD') throw notSupported(`a DLBL of type ${label.code}`, 'use SD or VSAM');
  if (request.mode === 'update')
    throw notSupported('updating a sequential file in place', 'write a new file, or use an ESDS');
  const asked = askedFormat(request);
  if (request.mode === 'output') {
    const placement = placementFor(context, label, request);
    const format = {
      ...(asked.kind ? {} : request.fallbackFormat),
      ...asked,
      ...(label.blockSize && { blockSize: label.blockSize, blocked: true }),
    };
    const output = new SequentialOutput(context.disks, placement);
    const sink: BlockSink = {
      write: (block) => underLabel(label, () => output.write(block)),
      close: (written) => underLabel(label, () => output.close(written)),
      abandon: () => output.abandon(),
    };
    return new BlockWriter(fileId, sink, format, halfTrack(placement.type));
  }
  const input = new SequentialInput(context.disks, fileId, firstVolumeOf(context, label, request.unit));
  try {
    return new BlockReader(fileId, input, inputFormat(fileId, input.format, asked));
  } catch (error) {
    input.close();
    throw error;
  }
}
