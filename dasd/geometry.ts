import { notSupported } from '../host/errors.js';

export interface DeviceType {
  name: string;
  /** The low byte of the type, as the image's header has it. */
  code: number;
  heads: number;
  /** The longest record that a track holds. */
  largestRecord: number;
  /** The bytes that one track takes in an image. */
  trackImageBytes: number;
  /** The costs of a track's records may add up to this. */
  trackLength: number;
  recordCost(keyLength: number, dataLength: number): number;
}

/** A 3390 stores a field in cells of 34 bytes, with check bytes after every 232. */
function cells3390(overhead: number, length: number): number {
  return Math.ceil((overhead + length + 6 + 6 * Math.ceil((length + 6) / 232)) / 34) * 34;
}

const DEVICE_TYPES: DeviceType[] = [
  {
    name: '3390',
    code: 0x90,
    heads: 15,
    largestRecord: 56664,
    trackImageBytes: 56832,
    trackLength: 58786,
    recordCost: (key, data) => cells3390(646, data) + (key > 0 ? cells3390(306, key) : 0),
  },
];

export function deviceType(name: string): DeviceType {
  const type = DEVICE_TYPES.find((candidate) => candidate.name === name);
  if (!type) throw notSupported(`disk type ${name}`, 'use 3390');
  return type;
}

export function recordsPerTrack(type: DeviceType, dataLength: number, keyLength = 0): number {
  return Math.floor(type.trackLength / type.recordCost(keyLength, dataLength));
}

/** The longest block of which two fit on a track. */
export function halfTrack(type: DeviceType): number {
  let [fits, tooLong] = [1, type.largestRecord];
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (recordsPerTrack(type, middle) >= 2) fits = middle;
    else tooLong = middle;
  }
  return fits;
}
