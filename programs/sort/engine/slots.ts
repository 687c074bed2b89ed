// How a record lies in the sort's memory and work files.
//
//   fixed length:     | normalized key, unless the record's own bytes will do | record |
//   variable length:  | normalized key | length (4) | record |
export const LENGTH_BYTES = 4;

export interface SlotLayout {
  /** The bytes before the record, or before its length. */
  prefix: number;
  keyStart: number;
  keyEnd: number;
  /** Of every slot, or 0 if they vary. */
  fixedSize: number;
  largestSize: number;
}

export function slotSize({ fixedSize, prefix }: SlotLayout, view: DataView, offset: number): number {
  return fixedSize || prefix + LENGTH_BYTES + view.getUint32(offset + prefix);
}
