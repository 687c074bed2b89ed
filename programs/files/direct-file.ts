// A direct (DAM) file: records, with or without keys, that the program places on tracks itself.

import type { Disks } from '../../dasd/disks.js';
import type { Extent } from '../../dasd/extent.js';
import { StagedChanges } from '../../dasd/staged-changes.js';
import { COUNT_BYTES, FIRST_RECORD_OFFSET, trackRecords } from '../../dasd/track.js';
import type { Volume } from '../../dasd/volume.js';
import { trackImage } from '../../dasd/volume-label.js';
import { OperatingError } from '../../host/errors.js';
import { FEEDBACK } from '../../vsam/errors.js';
import type { DataFile, Locator, PutOptions, SearchOptions, TrackAddress } from '../step.js';
import type { FileRequest } from './file-request.js';
import { StepFile } from './step-file.js';

const NO_TRACK = -1;

export class DirectFile extends StepFile {
  override organization: DataFile['organization'] = 'direct';
  private readonly changes: StagedChanges;
  private readonly tracks: { volume: Volume; track: number }[];
  /** The track in hand, from 0 within the file. */
  private held = { number: NO_TRACK, records: [] as Buffer[], isChanged: false };
  private last = { track: 0, record: 0 };
  private firstWithRoom = 0;

  /** `finish` stores the changes, or with none gives the file up. A new file's tracks count as empty. */
  constructor(
    fileId: string,
    disks: Disks,
    extents: Extent[],
    private readonly mode: FileRequest['mode'],
    keyLength: number,
    private readonly finish: (changes?: StagedChanges) => void,
  ) {
    super(fileId, `a direct file open for ${mode}`);
    this.keyLength = keyLength;
    this.changes = new StagedChanges(disks);
    this.tracks = extents.flatMap(({ volser, start, tracks }) =>
      Array.from({ length: tracks }, (_, index) => ({ volume: disks.volume(volser), track: start + index })),
    );
    for (const { volume, track } of mode === 'output' ? this.tracks : [])
      volume.file.write(
        trackImage(volume, track, []).subarray(0, FIRST_RECORD_OFFSET + COUNT_BYTES),
        volume.position(track),
      );
  }

  override get place(): TrackAddress | undefined {
    return this.last.record > 0 ? this.last : undefined;
  }

  private putAway(): void {
    const { number, records, isChanged } = this.held;
    if (!isChanged) return;
    const { volume, track } = this.tracks[number];
    this.changes.put({
      volser: volume.volser,
      position: volume.position(track),
      bytes: trackImage(volume, track, records, this.keyLength),
    });
  }

  private recordsOn(number: number): Buffer[] {
    if (!this.isOpen) this.refuse('a request');
    if (number === this.held.number) return this.held.records;
    if (!this.tracks[number])
      throw new OperatingError(`${this.fileId} has the tracks 0 to ${this.tracks.length - 1}, and no track ${number}`);
    this.putAway();
    const { volume, track } = this.tracks[number];
    const image = this.changes.get(volume.volser, volume.position(track)) ?? [...volume.images(track, 1)][0][1];
    const records = trackRecords(image, volume.type, track, volume.volser).filter(({ data }) => data.length > 0);
    this.keyLength ||= (records[0]?.keyAndData.length ?? 0) - (records[0]?.data.length ?? 0);
    this.held = { number, records: records.map(({ keyAndData }) => keyAndData), isChanged: false };
    return this.held.records;
  }

  private found(track: number, record: number): Buffer | undefined {
    const bytes = this.recordsOn(track)[record - 1];
    if (bytes) this.last = { track, record };
    return bytes && Buffer.from(bytes);
  }

  override next(): Buffer | undefined {
    for (let { track, record } = this.last; track < this.tracks.length; track++, record = 0) {
      const bytes = this.found(track, record + 1);
      if (bytes) return bytes;
    }
    return undefined;
  }

  /** A key is sought from `options.track` on. */
  override get(locator: Locator, { track: first = 0 }: SearchOptions = {}): Buffer | undefined {
    if (typeof locator === 'object' && 'track' in locator) return this.found(locator.track, locator.record);
    if (!(locator instanceof Uint8Array))
      throw new OperatingError(`a record of ${this.fileId} is found by { track, record }, or by the bytes of its key`);
    for (let track = first; track < this.tracks.length; track++) {
      const index = this.recordsOn(track).findIndex((record) => record.subarray(0, this.keyLength).equals(locator));
      if (index >= 0) return this.found(track, index + 1);
    }
    return undefined;
  }

  private checkChange(record: Uint8Array, request: string): void {
    this.checkRecord(record, request);
    if (this.mode === 'input') this.refuse(request);
    if (record.length <= this.keyLength)
      throw new OperatingError(`a record of ${this.fileId} is its key of ${this.keyLength} bytes, and then its data`);
  }

  /** Behind the last record of `options.track`, or else of the first track with room. */
  override put(record: Uint8Array, { track: wanted }: PutOptions = {}): void {
    this.checkChange(record, 'put');
    for (
      let number = wanted ?? this.firstWithRoom;
      number < (wanted === undefined ? this.tracks.length : wanted + 1);
      number++
    ) {
      const records = this.recordsOn(number);
      const { recordCost, lastRecordCost = recordCost, trackLength } = this.tracks[number].volume.type;
      const cost = records.reduce((sum, { length }) => sum + recordCost(this.keyLength, length - this.keyLength), 0);
      if (cost + lastRecordCost(this.keyLength, record.length - this.keyLength) > trackLength) continue;
      this.last = { track: number, record: records.push(Buffer.from(record)) };
      this.held.isChanged = true;
      this.firstWithRoom = wanted === undefined ? number : this.firstWithRoom;
      return;
    }
    throw Object.assign(
      new OperatingError(
        `NO ROOM FOUND on ${wanted === undefined ? 'any track' : `track ${wanted}`} of ${this.fileId}`,
      ),
      { feedback: FEEDBACK.cannotExtend },
    );
  }

  override update(record: Uint8Array): void {
    this.checkChange(record, 'update');
    const records = this.recordsOn(this.last.track);
    if (records[this.last.record - 1]?.length !== record.length)
      throw new OperatingError(`read a record of ${this.fileId} before you change it, and keep its length`);
    records[this.last.record - 1] = Buffer.from(record);
    this.held.isChanged = true;
  }

  protected override closeNormally(): void {
    try {
      this.putAway();
      this.finish(this.changes);
    } finally {
      this.closeAbnormally();
    }
  }

  protected override closeAbnormally(): void {
    this.finish();
    this.changes.close();
  }
}
