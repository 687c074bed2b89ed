// A record of an alternate index. Its pointers are the base's keys, or RBAs of four bytes.
//
//   | 1 if keys, 0 if RBAs | pointer length | pointer count (2) | key length | key | pointer | pointer | ... |
export const ALTERNATE_HEADER_BYTES = 5;
export const MOST_POINTERS = 32767;

const AT = { kind: 0, pointerLength: 1, count: 2, keyLength: 4 };

export function alternateRecord(key: string, pointers: string[], areKeys: boolean): Buffer {
  const record = Buffer.from(`\0\0\0\0\0${key}${pointers.join('')}`, 'latin1');
  record[AT.kind] = Number(areKeys);
  record[AT.pointerLength] = pointers[0].length;
  record.writeUInt16BE(pointers.length, AT.count);
  record[AT.keyLength] = key.length;
  return record;
}

export function pointersOf(record: Buffer | undefined): string[] {
  if (!record) return [];
  const text = record.toString('latin1', ALTERNATE_HEADER_BYTES + record[AT.keyLength]);
  const length = record[AT.pointerLength];
  return Array.from({ length: record.readUInt16BE(AT.count) }, (_, index) =>
    text.slice(index * length, (index + 1) * length),
  );
}
