// A sphere's write-ahead log: the control intervals that were changed since the last checkpoint.
//
//   file:    | header | frame | frame | ... |
//   header:  | "VSAMLOG" | format | generation (4) | committed length (6) | synced length (6) | CRC-32 |
//   frame:   | kind | subject (6) | payload length (4) | CRC-32, salted with the generation | payload |
//
// A page frame's subject says which control interval it holds. A commit frame's payload is the state of every
// component, and its subject is a checksum of the frames since the last commit, and of that commit: so a commit counts
// only if all before it is whole. A prepare frame is a commit that counts only if its commit record exists,
// or the plain commit frame that takes over from the record follows it.
import { crc32 } from 'node:zlib';
import { OperatingError, refuseNewerFormat } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import type { StorageFile } from '../../host/storage.js';
import type { ComponentState } from '../catalog/entries.js';
import { isDecided } from './commit-record.js';

const LOG_FORMAT = 1;
const MAGIC = 'VSAMLOG';
const HEADER = { format: 7, generation: 8, committed: 12, synced: 18, checksum: 24, bytes: 28 };
/** The header has a sector to itself, which a disk writes whole or not at all. */
const FIRST_FRAME = 512;
const FRAME = { subject: 1, length: 7, checksum: 11, bytes: 15 };
const KIND = { page: 1, commit: 2, prepare: 3 };
const LARGEST_PAYLOAD = 1 << 20;
const FRAMES_A_WRITE = 128;

export const COMPONENTS_A_SPHERE = 256;
export const pageKey = (component: number, number: number): number => number * COMPONENTS_A_SPHERE + component;

export const logPath = (home: Home, sphereId: string): string => home.path('vsam', `${sphereId}.log`);

interface Frame {
  kind: number;
  subject: number;
  payload: Buffer;
}

interface Commit {
  states: ComponentState[];
  commitId?: string;
}

/** The frames since the last commit. */
class Transaction {
  readonly pages = new Map<number, { offset: number; index: number }>();
  readonly checksums: number[] = [];
  isPrepared = false;

  chainedTo(lastCommit: number): number {
    const bytes = Buffer.allocUnsafe(4 * this.checksums.length + 4);
    for (const [index, checksum] of [lastCommit, ...this.checksums].entries()) bytes.writeUInt32BE(checksum, 4 * index);
    return crc32(bytes);
  }
}

export class SphereLog {
  /** Where each committed page's frame begins. */
  readonly pages = new Map<number, number>();
  /** As of the last commit, if the log has one. */
  states?: ComponentState[];
  committedLength = FIRST_FRAME;
  private readonly file: StorageFile;
  private readonly header = Buffer.alloc(HEADER.bytes);
  private generation = 0;
  private syncedGeneration = 0;
  private lastCommit = 0;
  private end = FIRST_FRAME;
  private open = new Transaction();

  constructor(
    private readonly home: Home,
    sphereId: string,
    private readonly name: string,
  ) {
    home.folder('vsam');
    this.file = home.storage.open(logPath(home, sphereId), 'create');
  }

  /** Whether another process has committed or checkpointed since we last looked. */
  isStale(): boolean {
    const { header } = this;
    this.file.read(header, 0);
    return (
      header.readUIntBE(HEADER.committed, 6) !== this.committedLength ||
      header.readUInt32BE(HEADER.generation) !== this.generation
    );
  }

  /**
   * Reads the commits of others, and returns the keys of the pages that they changed, or `all` after a checkpoint.
   * With no writer alive, `toTheEnd` also finds a commit whose writer died before it could tell the header.
   */
  catchUp(toTheEnd: boolean): number[] | 'all' {
    const { generation, committed, synced } = this.readHeader();
    const isNewLog = generation !== this.generation;
    if (isNewLog) this.forget(generation);
    const changed = this.scan(toTheEnd ? Number.POSITIVE_INFINITY : committed);
    if (this.committedLength < (toTheEnd ? synced : committed))
      throw this.damaged(`after byte ${this.committedLength}`);
    if (this.committedLength !== committed) this.publish(true);
    return isNewLog ? 'all' : changed;
  }

  private readHeader(): { generation: number; committed: number; synced: number } {
    const { header } = this;
    this.file.read(header, 0);
    if (header.every((byte) => byte === 0) && this.file.size() <= FIRST_FRAME) {
      this.reset();
      this.home.storage.syncFolder(this.home.path('vsam'));
      this.generation = 0;
    }
    if (header.toString('latin1', 0, MAGIC.length) === MAGIC)
      refuseNewerFormat(`the log of ${this.name}`, header[HEADER.format], LOG_FORMAT);
    if (crc32(header.subarray(0, HEADER.checksum)) !== header.readUInt32BE(HEADER.checksum))
      throw this.damaged('in its header');
    return {
      generation: header.readUInt32BE(HEADER.generation),
      committed: header.readUIntBE(HEADER.committed, 6),
      synced: header.readUIntBE(HEADER.synced, 6),
    };
  }

  private writeHeader(generation: number, committed: number, synced: number): void {
    const { header } = this;
    header.write(MAGIC, 'latin1');
    header[HEADER.format] = LOG_FORMAT;
    header.writeUInt32BE(generation, HEADER.generation);
    header.writeUIntBE(committed, HEADER.committed, 6);
    header.writeUIntBE(synced, HEADER.synced, 6);
    header.writeUInt32BE(crc32(header.subarray(0, HEADER.checksum)), HEADER.checksum);
    this.file.write(header, 0);
  }

  private damaged(where: string): OperatingError {
    return new OperatingError(`the log of ${this.name} is damaged ${where}: delete the cluster, and restore it`);
  }

  private forget(generation: number): void {
    this.generation = generation;
    this.pages.clear();
    this.states = undefined;
    this.lastCommit = 0;
    this.committedLength = FIRST_FRAME;
    this.discardUncommitted();
  }

  private scan(limit: number): number[] {
    const changed: number[] = [];
    while (this.end < limit) {
      const frame = this.readFrame(this.end);
      if (!frame || (frame.kind !== KIND.page && frame.subject !== this.open.chainedTo(this.lastCommit))) break;
      this.note(frame, frame.checksum);
      if (frame.kind === KIND.page) continue;
      const { states, commitId = '' } = JSON.parse(frame.payload.toString()) as Commit;
      if (frame.kind === KIND.prepare && !this.isConfirmed(frame.checksum) && !isDecided(this.home, commitId)) break;
      for (const key of this.open.pages.keys()) changed.push(key);
      this.accept(states);
    }
    this.discardUncommitted();
    return changed;
  }

  /** Whether the frame at the end is the commit that follows a prepare frame with this checksum. */
  private isConfirmed(prepareChecksum: number): boolean {
    const next = this.readFrame(this.end);
    return next?.kind === KIND.commit && next.subject === new Transaction().chainedTo(prepareChecksum);
  }

  private checksumOf(head: Buffer, payload: Buffer): number {
    return crc32(payload, crc32(head.subarray(0, FRAME.checksum), this.generation));
  }

  private readFrame(offset: number, into?: Buffer): (Frame & { checksum: number }) | undefined {
    const head = Buffer.allocUnsafe(FRAME.bytes);
    this.file.read(head, offset);
    const length = head.readUInt32BE(FRAME.length);
    if (length === 0 || length > LARGEST_PAYLOAD) return undefined;
    const payload = into ?? Buffer.allocUnsafe(length);
    this.file.read(payload, offset + FRAME.bytes);
    const checksum = this.checksumOf(head, payload);
    if (checksum !== head.readUInt32BE(FRAME.checksum)) return undefined;
    return { kind: head[0], subject: head.readUIntBE(FRAME.subject, 6), payload, checksum };
  }

  /** Counts a frame at the end of the log as part of the open transaction. */
  private note({ kind, subject, payload }: Frame, checksum: number): void {
    if (kind === KIND.page) this.open.pages.set(subject, { offset: this.end, index: this.open.checksums.length });
    this.open.checksums.push(checksum);
    this.end += FRAME.bytes + payload.length;
  }

  private encode({ kind, subject, payload }: Frame): [head: Buffer, checksum: number] {
    const head = Buffer.allocUnsafe(FRAME.bytes);
    head[0] = kind;
    head.writeUIntBE(subject, FRAME.subject, 6);
    head.writeUInt32BE(payload.length, FRAME.length);
    const checksum = this.checksumOf(head, payload);
    head.writeUInt32BE(checksum, FRAME.checksum);
    return [head, checksum];
  }

  private append(frames: Frame[]): void {
    // Were the new header lost while these frames were kept, a part of the old log would pass for all of it.
    if (this.syncedGeneration !== this.generation) this.sync();
    for (let first = 0; first < frames.length; first += FRAMES_A_WRITE) {
      const offset = this.end;
      const parts = frames.slice(first, first + FRAMES_A_WRITE).flatMap((frame) => {
        const [head, checksum] = this.encode(frame);
        this.note(frame, checksum);
        return [head, frame.payload];
      });
      this.file.write(Buffer.concat(parts), offset);
    }
  }

  has(key: number): boolean {
    return this.pages.has(key) || this.open.pages.has(key);
  }

  /** Returns false if the frame is damaged. */
  readPage(key: number, into: Buffer): boolean {
    return this.readFrame(this.open.pages.get(key)?.offset ?? this.pages.get(key) ?? 0, into)?.subject === key;
  }

  /** A page that this transaction has written before is written over, so the log grows with pages, not with writes. */
  writePages(pages: { key: number; bytes: Buffer }[]): void {
    const fresh: Frame[] = [];
    for (const { key, bytes } of pages) {
      const frame = { kind: KIND.page, subject: key, payload: bytes };
      const earlier = this.open.pages.get(key);
      if (!earlier) fresh.push(frame);
      else {
        const [head, checksum] = this.encode(frame);
        this.open.checksums[earlier.index] = checksum;
        this.file.write(Buffer.concat([head, bytes]), earlier.offset);
      }
    }
    if (fresh.length > 0) this.append(fresh);
  }

  /** With a `commitId`, only prepares. */
  writeCommit(commit: Commit): void {
    const subject = this.open.chainedTo(this.lastCommit);
    this.open.isPrepared = commit.commitId !== undefined;
    this.append([
      { kind: commit.commitId ? KIND.prepare : KIND.commit, subject, payload: Buffer.from(JSON.stringify(commit)) },
    ]);
  }

  /** Takes the open transaction, which ends in a commit frame, as committed. */
  accept(states: ComponentState[]): void {
    for (const [key, { offset }] of this.open.pages) this.pages.set(key, offset);
    this.lastCommit = this.open.checksums[this.open.checksums.length - 1];
    this.states = states;
    this.committedLength = this.end;
    this.open = new Transaction();
  }

  /** Lets other processes see what is committed. */
  publish(durably: boolean): void {
    if (durably) this.sync();
    const synced = durably ? this.committedLength : this.header.readUIntBE(HEADER.synced, 6);
    this.writeHeader(this.generation, this.committedLength, synced);
  }

  private discardUncommitted(): void {
    this.open = new Transaction();
    this.end = this.committedLength;
  }

  /** Removes what is not committed, so that a commit which failed half-way cannot be found later. */
  cutBack(): void {
    // The commit record alone decides a prepare frame's fate, for every sphere alike.
    if (this.end > this.committedLength && !this.open.isPrepared) this.file.truncate(this.committedLength);
    this.discardUncommitted();
  }

  sync(): void {
    this.file.sync();
    this.syncedGeneration = this.generation;
  }

  /** Empties the log, once all that it holds is stored elsewhere. */
  reset(): void {
    this.writeHeader(this.generation + 1, FIRST_FRAME, FIRST_FRAME);
    this.forget(this.generation + 1);
    this.sync();
    this.file.truncate(FIRST_FRAME);
  }

  close(): void {
    this.file.close();
  }
}
