/** A value that does not fit its field, or bytes that are not valid for their format. */
export class DataError extends Error {}

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex').toUpperCase();
}
