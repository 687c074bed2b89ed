// The sort's memory is one buffer, since `copyWithin` moves a record in a third of the time of any other copy.

/** Words are read a little past a key's end, and masked. */
const SLACK_BYTES = 8;

export class Memory {
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(size: number) {
    this.bytes = Buffer.allocUnsafeSlow(size + SLACK_BYTES);
    this.view = new DataView(this.bytes.buffer);
  }
}

/** How many of `length` bytes are the same in both places. */
export function commonLength(view: DataView, a: number, other: DataView, b: number, length: number): number {
  let same = 0;
  while (same + 4 <= length && view.getInt32(a + same) === other.getInt32(b + same)) same += 4;
  while (same < length && view.getUint8(a + same) === other.getUint8(b + same)) same++;
  return same;
}

/** Keeps the first `bytes` of a big-endian word. */
export const wordMask = (bytes: number): number => (bytes >= 4 ? -1 : bytes <= 0 ? 0 : -1 << (32 - 8 * bytes));
