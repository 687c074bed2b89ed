// What the compiler tells the run about a file. It is plain data.

/** Some bytes of a record, as one view of it has them. */
export interface Claim {
  start: number;
  end: number;
  /** `binary` stands for anything that must not be converted, and is not a whole packed field. */
  kind: 'text' | 'zoned' | 'packed' | 'binary';
  /** Of a whole binary field. */
  digits?: number;
  /** Where a zoned field has its sign. */
  signAt?: number;
  /** The values that the program names for it. */
  values?: string[];
}

/** One way to see a part of the record: a record description, a REDEFINES, or an item that it is moved to or from. */
export interface View {
  name: string;
  claims: Claim[];
  isExamined: boolean;
  /** From a directive: it holds always, or where the record has one of these values. */
  when?: 'always' | { start: number; values: string[] };
}

export interface FilePlan {
  name: string;
  assignment: string;
  organization: 'sequential' | 'indexed' | 'relative';
  keys: { start: number; length: number; allowsDuplicates: boolean }[];
  recording?: string;
  blockRecords?: number;
  /** Where a printed record has its carriage control, if it has one. */
  controlByte?: 'added' | 'first';
  /** The lines of the WRITEs that have no ADVANCING. */
  plainWrites: number[];
  views: View[];
  /** By the line of a WRITE, the view of the item that it names. */
  viewAtLine: Record<number, number>;
  /** Its records go to or come from another program, whose layouts are not known here. */
  isShared: boolean;
}

export const isRaw = ({ kind }: Claim): boolean => kind === 'packed' || kind === 'binary';

export const overlaps = (a: { start: number; end: number }, b: { start: number; end: number }): boolean =>
  a.start < b.end && b.start < a.end;
