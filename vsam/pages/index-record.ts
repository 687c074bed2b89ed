// One record of an index, which fills its control interval. Level 1 is the sequence set: a record for each
// control area, with an entry for each control interval in use.
//
//   | header (24) | pointers to free control intervals | unused | ... | entry | first entry | RDF | CIDF |
//
//   header:  0 length (2) | 2 control bytes of an entry | 3 pointer size, as a mask | 4 control area (4)
//            8 next record of a free chain (4) | 16 level | 18 end of the free pointers (2) | 20 last entry (2)
//   entry:   | kept bytes of the key | F: bytes shared with the key before | L: bytes kept | pointer |
//
// An entry's key is the highest that its target may hold. The bytes after the kept ones are X'FF'.
import { NONE } from '../catalog/entries.js';
import { ONE_RECORD_OVERHEAD } from './control-interval.js';
import { Malformed, Page, writeCidf, writeRdf } from './page.js';

const AT = { length: 0, controlBytes: 2, pointerMask: 3, area: 4, next: 8, level: 16, freeEnd: 18, lastEntry: 20 };
const HEADER_BYTES = 24;
const LENGTH_BYTES = 2;
const INDEX_SET_POINTER_BYTES = 3;
const HIGH = 0xff;

export interface IndexShape {
  intervalSize: number;
  keyLength: number;
  intervalsPerArea: number;
}

const areaPointerBytes = (intervalsPerArea: number): number => (intervalsPerArea > 256 ? 2 : 1);

const pointerBytes = (shape: IndexShape, level: number): number =>
  level > 1 ? INDEX_SET_POINTER_BYTES : areaPointerBytes(shape.intervalsPerArea);

/** The control interval that holds a whole control area's entries of `keptBytes` each, and at least three whole keys. */
export function indexRecordSize(intervalsPerArea: number, keptBytes: number, keyLength: number): number {
  const entries = intervalsPerArea * (keptBytes + LENGTH_BYTES + areaPointerBytes(intervalsPerArea));
  const wholeKeys = 3 * (keyLength + LENGTH_BYTES + INDEX_SET_POINTER_BYTES);
  return ONE_RECORD_OVERHEAD + HEADER_BYTES + entries + wholeKeys;
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return length;
}

const codeAt = (key: string, index: number): number => (index < key.length ? key.charCodeAt(index) : 0);

/** As many bytes as a number holds exactly. */
function headOf(key: string, from: number): number {
  let head = 0;
  for (let index = from; index < from + 6; index++) head = head * 256 + codeAt(key, index);
  return head;
}

/** Where the kept bytes of `key` begin and end. */
function keptRange(key: string, before: string): [number, number] {
  let end = key.length;
  while (end > 0 && key.charCodeAt(end - 1) === HIGH) end--;
  return [Math.min(end, sharedLength(before, key)), end];
}

/** The key that separates two neighbours with the fewest bytes: `low` up to where it differs, then X'FF'. */
export function separator(low: string, high: string): string {
  const bytes = Buffer.from(low, 'latin1');
  return bytes.fill(HIGH, sharedLength(low, high) + 1).toString('latin1');
}

function roomForKeys(shape: IndexShape, level: number, count: number): number {
  const pointers = level > 1 ? count : shape.intervalsPerArea;
  return (
    shape.intervalSize -
    ONE_RECORD_OVERHEAD -
    HEADER_BYTES -
    pointers * pointerBytes(shape, level) -
    count * LENGTH_BYTES
  );
}

export function keysFit(shape: IndexShape, level: number, keys: string[]): boolean {
  let room = roomForKeys(shape, level, keys.length);
  if (keys.length * shape.keyLength <= room) return true;
  for (const [index, key] of keys.entries()) {
    const [start, end] = keptRange(key, keys[index - 1] ?? '');
    room -= end - start;
  }
  return room >= 0;
}

/** Keys are strings with a character for each byte, which compare as the bytes do. */
export class IndexRecord extends Page {
  keys: string[] = [];
  pointers: number[] = [];
  next = NONE;
  /** What all keys but the last group's begin with, and the bytes of each that follow: a search then reads few keys. */
  private prefix = '';
  private heads: number[] | undefined = undefined;
  /** Highest first. */
  private free: number[] | undefined = undefined;

  constructor(
    private readonly shape: IndexShape,
    public level: number,
    readonly area: number,
  ) {
    super();
  }

  override get worth(): number {
    return 1 << (3 * Math.min(this.level - 1, 9));
  }

  static decode(bytes: Buffer, shape: IndexShape): IndexRecord {
    const record = new IndexRecord(shape, bytes[AT.level], bytes.readUInt32BE(AT.area));
    const length = bytes.length - ONE_RECORD_OVERHEAD;
    const last = bytes.readUInt16BE(AT.lastEntry);
    if (bytes.readUInt16BE(AT.length) !== length || record.level === 0 || last < HEADER_BYTES) {
      throw new Malformed('its header is not valid');
    }
    record.next = bytes.readInt32BE(AT.next);
    const size = pointerBytes(shape, record.level);
    const key = Buffer.alloc(shape.keyLength);
    for (let end = length; end > last; ) {
      const control = end - size - LENGTH_BYTES;
      const [shared, kept] = [bytes[control], bytes[control + 1]];
      end = control - kept;
      if (shared + kept > key.length || end < last) throw new Malformed('an entry is not valid');
      for (let index = shared; index < key.length; index++)
        key[index] = index < shared + kept ? bytes[end + index - shared] : HIGH;
      record.keys.push(key.toString('latin1'));
      record.pointers.push(bytes.readUIntBE(control + LENGTH_BYTES, size));
    }
    return record;
  }

  set(keys: string[], pointers: number[]): void {
    [this.keys, this.pointers, this.heads, this.free] = [keys, pointers, undefined, undefined];
  }

  hasRoomFor(slot: number, key: string): boolean {
    const { shape, level, keys } = this;
    const count = keys.length + 1;
    return (
      count * shape.keyLength <= roomForKeys(shape, level, count) || keysFit(shape, level, keys.toSpliced(slot, 0, key))
    );
  }

  /** Ends the entry at `slot` at `key`, and gives the keys above to a free control interval, which it returns. */
  split(slot: number, key: string): number {
    this.free ??= freePointers(this.shape, this.pointers).reverse();
    const pointer = this.free.pop() as number;
    this.keys.splice(slot, 0, key);
    this.pointers.splice(slot + 1, 0, pointer);
    if (key.startsWith(this.prefix)) this.heads?.splice(slot, 0, headOf(key, this.prefix.length));
    else this.heads = undefined;
    return pointer;
  }

  private findHeads(): number[] {
    const { keys } = this;
    const lastGroup = keys.indexOf(keys[keys.length - 1]);
    this.prefix = lastGroup > 0 ? keys[0].slice(0, sharedLength(keys[0], keys[lastGroup - 1])) : '';
    this.heads = keys.slice(0, lastGroup).map((key) => headOf(key, this.prefix.length));
    return this.heads;
  }

  /** The first entry whose key is at least `key`. The last group's is the highest there is. */
  slotFor(key: string): number {
    const heads = this.heads ?? this.findHeads();
    const { keys, prefix } = this;
    for (let index = 0; index < prefix.length; index++) {
      const order = codeAt(key, index) - prefix.charCodeAt(index);
      if (order !== 0) return order < 0 ? 0 : heads.length;
    }
    const head = headOf(key, prefix.length);
    let low = 0;
    let high = heads.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (heads[middle] < head || (heads[middle] === head && keys[middle] < key)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  image(): Buffer {
    const { shape, level, keys, pointers } = this;
    const bytes = Buffer.alloc(shape.intervalSize);
    const length = bytes.length - ONE_RECORD_OVERHEAD;
    const size = pointerBytes(shape, level);
    let freeEnd = HEADER_BYTES;
    if (level === 1) {
      for (const free of freePointers(shape, pointers).reverse()) freeEnd = bytes.writeUIntBE(free, freeEnd, size);
    }
    let end = length;
    for (const [index, key] of keys.entries()) {
      const [from, to] = keptRange(key, keys[index - 1] ?? '');
      const control = end - size - LENGTH_BYTES;
      end = control - (to - from);
      for (let at = from; at < to; at++) bytes[end + at - from] = key.charCodeAt(at);
      bytes[control] = from;
      bytes[control + 1] = to - from;
      bytes.writeUIntBE(pointers[index], control + LENGTH_BYTES, size);
    }
    if (end < freeEnd) throw new Error('an index record has more entries than it holds');
    bytes.writeUInt16BE(length, AT.length);
    bytes[AT.controlBytes] = LENGTH_BYTES + size;
    bytes[AT.pointerMask] = 2 ** size - 1;
    bytes.writeUInt32BE(this.area, AT.area);
    bytes.writeInt32BE(this.next, AT.next);
    bytes[AT.level] = level;
    bytes.writeUInt16BE(freeEnd, AT.freeEnd);
    bytes.writeUInt16BE(end, AT.lastEntry);
    writeRdf(bytes, 0, 0, length);
    writeCidf(bytes, length, 1);
    return bytes;
  }

  spareBuffer(): undefined {
    return undefined;
  }
}

/** The control intervals of an area that are not among `taken`, lowest first, and no more than `limit`. */
export function freePointers({ intervalsPerArea }: IndexShape, taken: number[], limit = intervalsPerArea): number[] {
  const isTaken: boolean[] = new Array(intervalsPerArea).fill(false);
  for (const pointer of taken) if (pointer !== NONE) isTaken[pointer] = true;
  const free: number[] = [];
  for (let pointer = 0; pointer < intervalsPerArea && free.length < limit; pointer++) {
    if (!isTaken[pointer]) free.push(pointer);
  }
  return free;
}
