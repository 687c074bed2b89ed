// The file that EXPORT, BACKUP, POFFLOAD and FCOPY write: a stream of items, cut into blocks. It is our own format, not IBM's.
//
//   stream:  | "VSE-BATCH ARCHIVE" | format | contents | item | item | ... | end item |
//   item:    | kind | length (4) | bytes |
//
// A heading, in JSON, is followed by its records: those of a cluster, the pieces of a member or a queue entry, or tracks.
// The end item holds the CRC-32 of all the blocks' bytes before it.
import { crc32 } from 'node:zlib';
import { OperatingError, refuseNewerFormat } from '../../host/errors.js';
import type { FileRequest } from './file-request.js';
import type { StepFile } from './step-file.js';

const ARCHIVE_FORMAT = 1;
const MAGIC = Buffer.from('VSE-BATCH ARCHIVE');
const KIND = { heading: 1, record: 2, end: 3 };
const CONTENTS = ['clusters', 'libraries', 'spool', 'volume'] as const;
const HEAD_BYTES = 5;
const BLOCK_BYTES = 27998;
const LONGEST_ITEM = 1 << 24;

export const ARCHIVE_REQUEST: Partial<FileRequest> = {
  recordFormat: 'undefined',
  recordLength: undefined,
  blockSize: undefined,
  blocked: undefined,
};

type Contents = (typeof CONTENTS)[number];

export class ArchiveWriter {
  private readonly block: Buffer;
  private used = 0;
  private checksum = 0;

  constructor(
    readonly file: StepFile,
    contents: Contents,
  ) {
    this.block = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, file.recordLength ?? BLOCK_BYTES));
    this.append(Buffer.concat([MAGIC, Buffer.of(ARCHIVE_FORMAT, CONTENTS.indexOf(contents))]));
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

  heading(heading: object): void {
    this.item(KIND.heading, Buffer.from(JSON.stringify(heading)));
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

/** Each heading, then its records. Damage is found by the end at the latest, so read it through before acting on it. */
export function* archiveItems<Heading>(file: StepFile, contents: Contents): Generator<Heading | Buffer> {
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
      `${file.fileId} was not written by this product. IBM's formats are not supported: there, REPRO the records or PUNCH the members to a sequential file, and load that`,
    );
  }
  refuseNewerFormat(file.fileId, take(MAGIC.length + 1)[MAGIC.length], ARCHIVE_FORMAT);
  const found = CONTENTS[take(1)[0]];
  if (found !== contents) throw new OperatingError(`${file.fileId} is a backup of ${found}, not of ${contents}`);
  for (;;) {
    const before = checksum;
    const head = take(HEAD_BYTES);
    if (head.readUInt32BE(1) > LONGEST_ITEM) throw damaged();
    const bytes = take(head.readUInt32BE(1));
    if (head[0] === KIND.record) yield bytes;
    else if (head[0] === KIND.heading) yield parseHeading<Heading>(bytes, damaged);
    else if (head[0] === KIND.end && bytes.length === 4 && bytes.readUInt32BE() === before) return;
    else throw damaged();
  }
}

function parseHeading<Heading>(bytes: Buffer, damaged: () => Error): Heading {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw damaged();
  }
}
