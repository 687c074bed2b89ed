// The file that EXPORT and BACKUP write: a stream of items, cut into blocks. It is our own format, not IBM's.
//
//   stream:  | "VSE-BATCH ARCHIVE" | format | item | item | ... | end item |
//   item:    | kind | length (4) | bytes |
//
// A cluster item, in JSON, is followed by its records; each record of an RRDS begins with its slot number (4).
// The end item holds the CRC-32 of all the blocks' bytes before it.
import { crc32 } from 'node:zlib';
import { OperatingError, refuseNewerFormat } from '../../host/errors.js';
import type { ClusterEntry, PathEntry } from '../../vsam/catalog/entries.js';
import type { FileRequest } from '../files/file-request.js';
import type { StepFile } from '../files/step-file.js';

const ARCHIVE_FORMAT = 1;
const MAGIC = Buffer.from('VSE-BATCH ARCHIVE');
const KIND = { cluster: 1, record: 2, end: 3 };
const HEAD_BYTES = 5;
const BLOCK_BYTES = 27998;
const LONGEST_ITEM = 1 << 24;

export const ARCHIVE_REQUEST: Partial<FileRequest> = {
  recordFormat: 'undefined',
  recordLength: BLOCK_BYTES,
  blockSize: undefined,
  blocked: undefined,
};

export interface ArchivedCluster {
  entry: ClusterEntry;
  paths: PathEntry[];
}

export class ArchiveWriter {
  private readonly block: Buffer;
  private used = 0;
  private checksum = 0;

  constructor(private readonly file: StepFile) {
    this.block = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, file.recordLength ?? BLOCK_BYTES));
    this.append(Buffer.concat([MAGIC, Buffer.of(ARCHIVE_FORMAT)]));
  }

  private append(bytes: Buffer): void {
    for (let done = 0; done < bytes.length; ) {
      const count = bytes.copy(this.block, this.used, done);
      done += count;
      this.used += count;
      if (this.used === this.block.length) this.flush();
    }
  }

  private flush(): void {
    if (this.used === 0) return;
    this.checksum = crc32(this.block.subarray(0, this.used), this.checksum);
    this.file.put(this.block.subarray(0, this.used));
    this.used = 0;
  }

  private item(kind: number, bytes: Buffer): void {
    const head = Buffer.allocUnsafe(HEAD_BYTES);
    head[0] = kind;
    head.writeUInt32BE(bytes.length, 1);
    this.append(head);
    this.append(bytes);
  }

  cluster(cluster: ArchivedCluster): void {
    this.item(KIND.cluster, Buffer.from(JSON.stringify(cluster)));
  }

  record(bytes: Buffer): void {
    this.item(KIND.record, bytes);
  }

  close(): void {
    this.flush();
    const checksum = Buffer.allocUnsafe(4);
    checksum.writeUInt32BE(this.checksum);
    this.item(KIND.end, checksum);
    this.flush();
    this.file.close();
  }
}

/** Each cluster, then its records. Damage is found by the end at the latest, so read it through before acting on it. */
export function* archiveItems(file: StepFile): Generator<ArchivedCluster | Buffer> {
  const damaged = (): OperatingError => new OperatingError(`${file.fileId} is damaged or cut short: use another copy`);
  let rest: Buffer = Buffer.alloc(0);
  let checksum = 0;
  const take = (length: number): Buffer => {
    while (rest.length < length) {
      const block = file.next();
      if (!block) throw damaged();
      rest = Buffer.concat([rest, block]);
    }
    const bytes = rest.subarray(0, length);
    rest = rest.subarray(length);
    checksum = crc32(bytes, checksum);
    return bytes;
  };
  rest = file.next() ?? rest;
  if (!rest.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw new OperatingError(
      `${file.fileId} was not written by our EXPORT or BACKUP. IBM's formats are not supported: REPRO the records to a sequential file there, and load that`,
    );
  }
  refuseNewerFormat(file.fileId, take(MAGIC.length + 1)[MAGIC.length], ARCHIVE_FORMAT);
  for (;;) {
    const before = checksum;
    const head = take(HEAD_BYTES);
    if (head.readUInt32BE(1) > LONGEST_ITEM) throw damaged();
    const bytes = take(head.readUInt32BE(1));
    if (head[0] === KIND.record) yield bytes;
    else if (head[0] === KIND.cluster) yield parseCluster(bytes, damaged);
    else if (head[0] === KIND.end && bytes.length === 4 && bytes.readUInt32BE() === before) return;
    else throw damaged();
  }
}

function parseCluster(bytes: Buffer, damaged: () => Error): ArchivedCluster {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw damaged();
  }
}
