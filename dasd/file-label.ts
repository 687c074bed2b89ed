// A file's labels in the VTOC. Each takes a slot of 140 bytes; text is code page 037.
//
//   format 1:  0 file-id | 44 F1 | 45 first volser | 51 volume sequence | 53 created | 56 expires | 59 extent count
//              62 system code | 80 control interval, on FBA | 82 organization | 84 record format | 86 block size
//              88 record length | 90 key length | 93 flags | 98 last track and record | 101 track balance | 105 three extents | 135 address of a format 3
//   format 3:  0 03030303 | 4 four extents | 44 F3 | 45 nine extents
//   extent:    type | sequence | first CC HH | last CC HH
//   date:      year - 1900 | day (2)

import { type JulianDate, NEVER_EXPIRES } from '../host/clock.js';
import { OperatingError, refuseNewerFormat } from '../host/errors.js';
import { DESCRIPTOR_BYTES, type RecordFormat } from '../records/blocking.js';
import { codePage } from '../records/code-page.js';
import { endOf, labelledExtents, splitCylinders, type TrackRange } from './extent.js';
import type { DeviceType } from './geometry.js';
import { readAddress, writeAddress } from './track.js';

export const SLOT_BYTES = 140;
export const KEY_BYTES = 44;
export const FORMAT_OFFSET = 44;
export const CHAIN_OFFSET = 135;
export const FORMAT_1 = 0xf1;
const EXTENTS_IN_FORMAT_1 = 3;
export const MAX_EXTENTS_A_VOLUME = 16;

const AT = {
  firstVolser: 45,
  volumeSequence: 51,
  created: 53,
  expires: 56,
  extentCount: 59,
  systemCode: 62,
  intervalBytes: 80,
  organization: 82,
  recordFormat: 84,
  blockSize: 86,
  recordLength: 88,
  keyLength: 90,
  flags: 93,
  lastTrack: 98,
  lastRecord: 100,
  trackBalance: 101,
};
const FORMAT_1_EXTENTS = [105, 115, 125];
const FORMAT_3_EXTENTS = [4, 14, 24, 34, 45, 55, 65, 75, 85, 95, 105, 115, 125];
const ORGANIZATIONS = { sequential: 0x4000, direct: 0x2000, vsam: 0x0008, other: 0 };
const EXTENT_TYPE = { data: 1, userLabels: 0x40, split: 0x80 };
const UNMOVABLE = 0x0100;
const LAST_VOLUME = 0x80;
const BLOCKED = 0x10;
const KIND_BITS = { fixed: 0x80, variable: 0x40, spanned: 0x48, undefined: 0xc0 };

// The system code gives the version of our conventions, and a star while the file is not closed.
const LABEL_FORMAT = 1;
const SYSTEM_CODE = /^VSE-BATCH (\d+)(\*?)/;

export const labelText = codePage('037');

export interface FileLabel {
  fileId: string;
  /** `other` is ISAM, or a library of another system. */
  organization: keyof typeof ORGANIZATIONS;
  /** Another system wrote it. */
  isForeign?: boolean;
  intervalBytes?: number;
  keyLength?: number;
  /** The track of its user labels, which is not read. */
  labelTracks?: TrackRange[];
  firstVolser: string;
  /** From 1. */
  volumeSequence: number;
  isLastVolume: boolean;
  isClosed: boolean;
  created: JulianDate;
  expires: JulianDate;
  format?: RecordFormat;
  /** The last block, by its track within this volume's extents. */
  end?: { track: number; record: number; balance: number };
  extents: TrackRange[];
}

function writeDate(slot: Buffer, offset: number, date: JulianDate): void {
  const stored = date > 2155366 ? 1999366 : date;
  slot[offset] = Math.floor(stored / 1000) - 1900;
  slot.writeUInt16BE(stored % 1000, offset + 1);
}

function readDate(slot: Buffer, offset: number): JulianDate {
  const date = (slot[offset] + 1900) * 1000 + slot.readUInt16BE(offset + 1);
  return date === 1999365 || date === 1999366 ? NEVER_EXPIRES : date;
}

export function writeExtent(slot: Buffer, offset: number, type: DeviceType, range: TrackRange, sequence: number): void {
  slot[offset] = range.isSplit ? EXTENT_TYPE.split : EXTENT_TYPE.data;
  slot[offset + 1] = sequence;
  writeAddress(slot, offset + 2, type, range.start);
  writeAddress(slot, offset + 6, type, endOf(range) - 1);
}

export function readExtent(slot: Buffer, offset: number, type: DeviceType): TrackRange {
  const start = readAddress(slot, offset + 2, type);
  return { start, tracks: readAddress(slot, offset + 6, type) - start + 1 };
}

const descriptorBytes = (kind: RecordFormat['kind']): number =>
  kind === 'variable' || kind === 'spanned' ? DESCRIPTOR_BYTES : 0;

function readFormat(slot: Buffer): RecordFormat | undefined {
  const bits = slot[AT.recordFormat];
  const kind = (Object.keys(KIND_BITS) as RecordFormat['kind'][]).find(
    (each) => KIND_BITS[each] === (bits & (bits & 0x80 ? 0xc0 : 0xc8)),
  );
  if (!kind || slot.readUInt16BE(kind === 'undefined' ? AT.blockSize : AT.recordLength) <= descriptorBytes(kind))
    return undefined;
  const recordLength = (slot.readUInt16BE(AT.recordLength) || slot.readUInt16BE(AT.blockSize)) - descriptorBytes(kind);
  return { kind, blocked: (bits & BLOCKED) !== 0, recordLength, blockSize: slot.readUInt16BE(AT.blockSize) };
}

/** The format 1, and a format 3 if the extents need one. The caller chains them. */
export function encodeLabel(label: FileLabel, type: DeviceType): Buffer[] {
  const slot = Buffer.alloc(SLOT_BYTES);
  slot.set(labelText.encode(label.fileId, KEY_BYTES));
  slot[FORMAT_OFFSET] = FORMAT_1;
  slot.set(labelText.encode(label.firstVolser, 6), AT.firstVolser);
  slot.writeUInt16BE(label.volumeSequence, AT.volumeSequence);
  writeDate(slot, AT.created, label.created);
  writeDate(slot, AT.expires, label.expires);
  const extents = labelledExtents(label.extents, type.heads);
  if (extents.length > MAX_EXTENTS_A_VOLUME)
    throw new OperatingError(`${label.fileId} has over ${MAX_EXTENTS_A_VOLUME} extents on one volume`);
  slot[AT.extentCount] = extents.length;
  slot.writeUInt16BE(label.intervalBytes ?? 0, AT.intervalBytes);
  slot[AT.keyLength] = label.keyLength ?? 0;
  slot.set(
    labelText.encode(label.isForeign ? '' : `VSE-BATCH ${LABEL_FORMAT}${label.isClosed ? '' : '*'}`, 13),
    AT.systemCode,
  );
  slot.writeUInt16BE(ORGANIZATIONS[label.organization], AT.organization);
  slot[AT.flags] = label.isLastVolume ? LAST_VOLUME : 0;
  if (label.format) {
    const { kind, blocked, blockSize, recordLength } = label.format;
    slot[AT.recordFormat] = KIND_BITS[kind] | (blocked ? BLOCKED : 0);
    slot.writeUInt16BE(blockSize, AT.blockSize);
    slot.writeUInt16BE(Math.min(0xffff, recordLength + descriptorBytes(kind)), AT.recordLength);
  }
  if (label.end) {
    slot.writeUInt16BE(Math.min(0xffff, label.end.track), AT.lastTrack);
    slot[AT.lastRecord] = label.end.record;
    slot.writeUInt16BE(Math.max(0, label.end.balance), AT.trackBalance);
  }
  const more = Buffer.alloc(SLOT_BYTES).fill(3, 0, 4);
  more[FORMAT_OFFSET] = 0xf3;
  extents.forEach((range, sequence) => {
    if (sequence < EXTENTS_IN_FORMAT_1) writeExtent(slot, FORMAT_1_EXTENTS[sequence], type, range, sequence);
    else writeExtent(more, FORMAT_3_EXTENTS[sequence - EXTENTS_IN_FORMAT_1], type, range, sequence);
  });
  return extents.length > EXTENTS_IN_FORMAT_1 ? [slot, more] : [slot];
}

export function decodeLabel(slot: Buffer, format3s: Buffer[], type: DeviceType): FileLabel {
  const text = (offset: number, length: number): string => labelText.decode(slot, offset, offset + length).trimEnd();
  const fileId = text(0, KEY_BYTES);
  const [, version = '0', openMark] = SYSTEM_CODE.exec(text(AT.systemCode, 13)) ?? [];
  refuseNewerFormat(`the label of ${fileId}`, Number(version), LABEL_FORMAT);
  const fields = [
    ...FORMAT_1_EXTENTS.map((offset) => slot.subarray(offset)),
    ...format3s.flatMap((more) => FORMAT_3_EXTENTS.map((offset) => more.subarray(offset))),
  ];
  const rangesIn = (field: Buffer): TrackRange[] => {
    const { start, tracks } = readExtent(field, 0, type);
    if (field[0] !== EXTENT_TYPE.split || type.isFba || tracks < 1) return [{ start, tracks }];
    return splitCylinders(start, ((tracks - 1) % type.heads) + 1, Math.ceil(tracks / type.heads), type.heads);
  };
  const bits = slot.readUInt16BE(AT.organization) & ~UNMOVABLE;
  return {
    fileId,
    organization: (['sequential', 'direct', 'vsam'] as const).find((each) => ORGANIZATIONS[each] === bits) ?? 'other',
    isForeign: version === '0',
    intervalBytes: type.isFba ? slot.readUInt16BE(AT.intervalBytes) : undefined,
    keyLength: slot[AT.keyLength],
    labelTracks: fields.filter(([kind]) => kind === EXTENT_TYPE.userLabels).flatMap(rangesIn),
    firstVolser: text(AT.firstVolser, 6),
    volumeSequence: slot.readUInt16BE(AT.volumeSequence) || 1,
    isLastVolume: (slot[AT.flags] & LAST_VOLUME) !== 0,
    isClosed: !openMark,
    created: readDate(slot, AT.created),
    expires: readDate(slot, AT.expires),
    format: readFormat(slot),
    extents: fields
      .filter(([kind]) => kind !== 0 && kind !== EXTENT_TYPE.userLabels)
      .slice(0, slot[AT.extentCount])
      .flatMap(rangesIn),
  };
}
