// VOLUME, and POFFLOAD, which takes queue entries to tape and back.

import { Disks } from '../../dasd/disks.js';
import { totalTracks } from '../../dasd/extent.js';
import { deviceType } from '../../dasd/geometry.js';
import { Drive } from '../../dasd/tape/drive.js';
import { hostFileChunks } from '../../host/chunks.js';
import { refuseNewerFormat } from '../../host/errors.js';
import type { StorageFile } from '../../host/storage.js';
import { addressOf, Operands } from '../../jcl/operands.js';
import type { Statement } from '../../jcl/statement.js';
import { ARCHIVE_REQUEST, ArchiveWriter, archiveItems } from '../../programs/files/archive.js';
import { driveOf, openTape } from '../../programs/files/open-tape.js';
import type { StepContext } from '../../programs/step-context.js';
import type { QueueEntry } from '../../spool/queue-entry.js';
import { isFree, isKept, QUEUES, SPOOL_FORMAT } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import { withHostStep } from '../system/host-step.js';
import type { CommandAction, CommandContext, OperatorCommand } from './command.js';
import { processed } from './command.js';

function* volumeLines({ spool: { home } }: CommandContext, wanted: string): Generator<string> {
  const disks = new Disks(home);
  const isWanted = (...names: string[]): boolean => names.some((name) => name.startsWith(wanted));
  try {
    yield 'CUU  TYPE  VOLUME  USE';
    for (const { address, type, volser, pool } of disks
      .list()
      .filter((disk) => isWanted(disk.address, disk.volser, 'DISK', 'DASD'))) {
      const [free, tracks] = disks.withVtocs((vtocs) => [
        totalTracks(vtocs.of(volser).freeRanges()),
        disks.volume(volser).tracks,
      ]);
      yield `${address}  ${type}  ${volser.padEnd(6)}  ${free} OF ${tracks} ${deviceType(type).isFba ? 'BLOCKS' : 'TRACKS'} FREE${pool ? ', POOL' : ''}`;
    }
    for (const { address } of home
      .settings()
      .devices.filter((device) => device.class === 'tape' && isWanted(device.address, 'TAPE')))
      yield `${address}  TAPE  ${new Drive(home, address, '').mounted('read')?.name ?? '(NONE)'}`;
  } finally {
    disks.close();
  }
}

function offload(spool: Spool, context: StepContext, address: string, entries: QueueEntry[]): void {
  const writer = new ArchiveWriter(
    openTape(context, 'POFFLOAD', undefined, { ...ARCHIVE_REQUEST, mode: 'output', unit: address }),
    'spool',
  );
  context.files.add(writer.file);
  for (const entry of entries) {
    writer.heading(entry);
    for (const chunk of hostFileChunks(spool.path(entry, 'data'))) writer.record(chunk);
  }
  writer.close();
}

/** The entries get new numbers. Jobs come back held, since they may have run meanwhile. */
function reload(spool: Spool, context: StepContext, address: string, isWanted: (entry: QueueEntry) => boolean): number {
  const { storage } = spool.home;
  const file = context.files.add(
    openTape(context, 'POFFLOAD', undefined, { recordFormat: 'undefined', mode: 'input', unit: address }),
  );
  const loaded: QueueEntry[] = [];
  let data: StorageFile | undefined;
  const finish = (): void => {
    data?.sync();
    data?.close();
    data = undefined;
  };
  try {
    for (const item of archiveItems<QueueEntry>(file, 'spool')) {
      if (Buffer.isBuffer(item)) {
        data?.write(item, data.size());
        continue;
      }
      finish();
      refuseNewerFormat('the entry on the tape', item.format, SPOOL_FORMAT);
      if (!QUEUES.includes(item.queue) || !isWanted(item)) continue;
      const own =
        item.queue === 'RDR'
          ? ({ disposition: isKept(item) ? 'L' : 'H', run: undefined, part: undefined } as const)
          : { run: 1, part: 1 };
      loaded.push({ ...item, ...own, number: spool.takeNumbers(1), revision: 0, runs: undefined, restart: undefined });
      data = storage.open(spool.path(loaded[loaded.length - 1], 'data'), 'create');
    }
    finish();
  } catch (error) {
    finish();
    for (const entry of loaded) storage.remove(spool.path(entry, 'data'));
    throw error;
  }
  for (const entry of loaded) spool.write(entry);
  return loaded.length;
}

function parseOffload(statement: Statement): CommandAction {
  const operands = new Operands(statement, []).atMost(5);
  const action = operands
    .required(0, 'BACKUP, SAVE, PICKUP, LOAD or SELECT')
    .oneOf(['BACKUP', 'SAVE', 'PICKUP', 'LOAD', 'SELECT']);
  const queue = operands.required(1, 'a queue, or ALL').oneOf([...QUEUES, 'ALL']);
  const address = addressOf(operands.required(2, "a tape drive's address"));
  const filter = operands.optional(4)?.text ?? (action === 'SELECT' ? operands.required(3, 'a job name').text : '*');
  const isWanted = (entry: QueueEntry): boolean =>
    (queue === 'ALL' || entry.queue === queue) &&
    (action === 'SELECT'
      ? filter.endsWith('*')
        ? entry.name.startsWith(filter.slice(0, -1))
        : entry.name === filter
      : filter === '*' || filter.includes(entry.class));
  return ({ spool, run }) =>
    withHostStep(spool.home, 'POFFLOAD', (context) => {
      context.environment.run = run ?? context.environment.run;
      if (action === 'LOAD' || action === 'SELECT')
        return processed('POFFLOAD', reload(spool, context, address, isWanted));
      const entries = QUEUES.flatMap((each) =>
        spool.list(each, (error) => {
          throw error;
        }),
      ).filter((entry) => !entry.partition && isWanted(entry) && (action !== 'SAVE' || isFree(entry)));
      if (entries.length === 0) return processed('POFFLOAD', 0);
      offload(spool, context, address, entries);
      for (const entry of action === 'SAVE' ? entries : [])
        spool.change(entry, ({ revision }) => (revision === entry.revision ? null : undefined));
      return {
        lines: [
          ...processed('POFFLOAD', entries.length).lines,
          `1Q2AI THEY ARE ON THE TAPE ${driveOf(context, address).mounted('read')?.name}`,
        ],
      };
    });
}

export const MEDIA_COMMANDS: Record<string, OperatorCommand> = {
  VOLUME: {
    summary: 'Lists the disks and tape drives, or those whose address or serial begins so',
    parse(statement) {
      const wanted = new Operands(statement, []).atMost(2).optional(0)?.text ?? '';
      return (context) => ({ lines: [...volumeLines(context, wanted)] });
    },
  },
  POFFLOAD: {
    short: 'O',
    summary:
      '`BACKUP,queue,cuu[,,classes]` copies entries to tape, and SAVE moves those that are not held. `LOAD,queue,cuu` and `SELECT,queue,cuu,name` bring them back, jobs as held',
    parse: parseOffload,
  },
};
