// The sort's innermost loops. For a record, a call into C++ would cost more than the copy.
const LONG_COPY_BYTES = 384;

/** Words are read a little past a key's end, and masked. */
export const SLACK_BYTES = 8;

export class Memory {
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(readonly size: number) {
    this.bytes = Buffer.allocUnsafeSlow(size + SLACK_BYTES);
    this.view = new DataView(this.bytes.buffer);
  }
}

export function copyBytes(from: Memory, start: number, to: Memory, at: number, length: number): void {
  if (length > LONG_COPY_BYTES) {
    from.bytes.copy(to.bytes, at, start, start + length);
    return;
  }
  const source = from.view;
  const target = to.view;
  let done = 0;
  for (; done + 16 <= length; done += 16) {
    target.setBigInt64(at + done, source.getBigInt64(start + done, true), true);
    target.setBigInt64(at + done + 8, source.getBigInt64(start + done + 8, true), true);
  }
  for (; done + 4 <= length; done += 4) target.setInt32(at + done, source.getInt32(start + done, true), true);
  for (; done < length; done++) target.setUint8(at + done, source.getUint8(start + done));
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
