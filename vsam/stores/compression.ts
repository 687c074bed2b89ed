// COMPRESSED: runs of equal bytes after the key, which is what the blanks and zeros of business records are.
//
//   | the record up to the end of its key | 0 | the rest as it is |
//   | the record up to the end of its key | 1 | n < 128: n + 1 bytes as they are | n >= 128: one byte, n - 125 times | ...
const PLAIN = 0;
const PACKED = 1;
const SHORTEST_RUN = 3;
const RUN_BIAS = 128 - SHORTEST_RUN;
const LONGEST_RUN = 255 - RUN_BIAS;
const LONGEST_LITERAL = 128;

export function compress(record: Uint8Array, keyEnd: number): Buffer {
  const packed = Buffer.allocUnsafe(record.length + Math.ceil(record.length / LONGEST_LITERAL) + 2);
  packed.set(record.subarray(0, keyEnd));
  let length = keyEnd + 1;
  let literal = -1;
  for (let from = keyEnd; from < record.length; ) {
    let run = 1;
    while (run < LONGEST_RUN && record[from + run] === record[from]) run++;
    if (run >= SHORTEST_RUN) {
      packed[length++] = run + RUN_BIAS;
      literal = -1;
    } else {
      run = 1;
      if (literal < 0 || length - literal > LONGEST_LITERAL) literal = length++;
      packed[literal] = length - literal - 1;
    }
    packed[length++] = record[from];
    from += run;
  }
  packed[keyEnd] = length <= record.length ? PACKED : PLAIN;
  if (packed[keyEnd] === PACKED) return packed.subarray(0, length);
  packed.set(record.subarray(keyEnd), keyEnd + 1);
  return packed.subarray(0, record.length + 1);
}

export function expand(stored: Buffer, keyEnd: number): Buffer {
  if (stored[keyEnd] === PLAIN) return Buffer.concat([stored.subarray(0, keyEnd), stored.subarray(keyEnd + 1)]);
  let length = keyEnd;
  for (let from = keyEnd + 1; from < stored.length; from += stored[from] < 128 ? stored[from] + 2 : 2) {
    length += stored[from] < 128 ? stored[from] + 1 : stored[from] - RUN_BIAS;
  }
  const record = Buffer.allocUnsafe(length);
  let to = stored.copy(record, 0, 0, keyEnd);
  for (let from = keyEnd + 1; from < stored.length; ) {
    const code = stored[from++];
    if (code < 128) for (const end = from + code + 1; from < end; ) record[to++] = stored[from++];
    else for (const end = to + code - RUN_BIAS, byte = stored[from++]; to < end; ) record[to++] = byte;
  }
  return record;
}
