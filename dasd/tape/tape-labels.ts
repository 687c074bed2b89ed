// IBM's standard labels: 80 characters each.
//
//   | VOL1 HDR1 HDR2 | mark | data | mark | EOF1 EOF2, or EOV1 EOV2 | mark | the next HDR1, or a mark
//
//   HDR1:  4 file-id | 21 first volser | 27 volume sequence | 31 file sequence | 35 generation | 39 version
//          41 created | 47 expires (cyyddd) | 54 block count | 60 system code
//   HDR2:  4 F, V or U | 5 block size | 10 record length | 38 B, S or R for both

import type { JulianDate } from '../../host/clock.js';
import { NEVER_EXPIRES } from '../../host/clock.js';
import type { RecordFormat } from '../../records/blocking.js';
import { DESCRIPTOR_BYTES } from '../../records/blocking.js';
import { labelText } from '../file-label.js';
import type { TapeImage, TapePosition } from './tape-image.js';

const LABEL_BYTES = 80;
export const TAPE_ID_LENGTH = 17;
const MOST_LABELS = 100;

export interface TapeFileLabel {
  fileId: string;
  firstVolser: string;
  volumeSequence: number;
  fileSequence: number;
  generation?: number;
  version?: number;
  created: JulianDate;
  expires: JulianDate;
  format?: RecordFormat;
}

export interface LabelGroup {
  volser?: string;
  kind?: 'HDR' | 'EOF' | 'EOV';
  label?: TapeFileLabel;
  blocks: number;
}

const digits = (value: number | undefined, length: number): string =>
  value === undefined ? ' '.repeat(length) : String(value % 10 ** length).padStart(length, '0');

function dateText(date: JulianDate): string {
  const stored = date === NEVER_EXPIRES ? 1999365 : date;
  return (stored < 2000000 ? ' ' : Math.floor(stored / 100000) - 20) + digits(stored, 5);
}

function dateIn(text: string): JulianDate {
  if (!/^.\d{5}$/.test(text) || text.endsWith('000')) return 0;
  const date = (/\d/.test(text[0]) ? 20 + Number(text[0]) : 19) * 100000 + Number(text.slice(1));
  return date === 1999365 || date === 1999366 ? NEVER_EXPIRES : date;
}

export const volumeLabel = (volser: string, owner = ''): Buffer =>
  labelText.encode(`VOL1${volser.padEnd(6)}0`.padEnd(41) + owner.slice(0, 10), LABEL_BYTES);

/** What an initialized tape has until its first file is written. */
export const DUMMY_HEADER = labelText.encode('HDR1'.padEnd(LABEL_BYTES, '0'));

export function fileLabels(kind: 'HDR' | 'EOF' | 'EOV', label: TapeFileLabel, blocks: number): Buffer[] {
  const { fileId, firstVolser, volumeSequence, fileSequence, generation, version, created, expires, format } = label;
  const numbers = digits(volumeSequence, 4) + digits(fileSequence, 4) + digits(generation, 4) + digits(version, 2);
  const texts = [
    `${kind}1${fileId.padEnd(TAPE_ID_LENGTH)}${firstVolser.padEnd(6)}${numbers}${dateText(created)}${dateText(expires)}0${digits(blocks, 6)}VSE-BATCH`,
  ];
  if (format) {
    const letter = { fixed: 'F', variable: 'V', spanned: 'V', undefined: 'U' }[format.kind];
    const length = letter === 'U' ? 0 : Math.min(99999, format.recordLength + (letter === 'V' ? DESCRIPTOR_BYTES : 0));
    const attribute = format.kind === 'spanned' ? (format.blocked ? 'R' : 'S') : format.blocked ? 'B' : ' ';
    texts.push(`${kind}2${letter}${digits(format.blockSize, 5)}${digits(length, 5)}00`.padEnd(38) + attribute);
  }
  return texts.map((text) => labelText.encode(text, LABEL_BYTES));
}

/** 0 for a field that is blank or no number. */
const numberIn = (text: string, start: number, end?: number): number =>
  Number(/^ *\d+ *$/.exec(text.slice(start, end)));

function formatIn(text: string): RecordFormat | undefined {
  const [blockSize, length] = [numberIn(text, 5, 10) || numberIn(text, 70), numberIn(text, 10, 15)];
  const kind = ({ F: 'fixed', V: /[SR]/.test(text[38]) ? 'spanned' : 'variable', U: 'undefined' } as const)[text[4]];
  const recordLength = kind === 'undefined' ? blockSize : length - (kind === 'fixed' ? 0 : DESCRIPTOR_BYTES);
  return kind && recordLength > 0 && blockSize > 0
    ? { kind, blocked: /[BR]/.test(text[38]), recordLength, blockSize }
    : undefined;
}

function labelIn(text: string): TapeFileLabel {
  const number = (start: number, end: number): number | undefined => numberIn(text, start, end) || undefined;
  return {
    fileId: text.slice(4, 21).trimEnd(),
    firstVolser: text.slice(21, 27).trimEnd(),
    volumeSequence: number(27, 31) ?? 1,
    fileSequence: number(31, 35) ?? 1,
    generation: number(35, 39),
    version: number(39, 41),
    created: dateIn(text.slice(41, 47)),
    expires: dateIn(text.slice(47, 53)),
  };
}

/** Reads labels up to their mark, and passes over the user's own. Undefined, and stays, if no label comes next. */
export function readLabels(tape: TapeImage): LabelGroup | undefined {
  const { position } = tape;
  const group: LabelGroup = { blocks: 0 };
  for (let count = 0; count < MOST_LABELS; count++) {
    const block = tape.read();
    if (count > 0 && !Buffer.isBuffer(block)) return group;
    const text = Buffer.isBuffer(block) && block.length === LABEL_BYTES ? labelText.decode(block) : '';
    if (!(count > 0 ? /^(VOL|HDR|EO[FV]|U[HTV]L)/ : /^(VOL|HDR|EO[FV])1/).test(text)) break;
    if (text.startsWith('VOL1')) group.volser = text.slice(4, 10).trimEnd();
    else if (/^(HDR|EO.)1/.test(text) && /[^0 \0]/.test(text.slice(4)))
      Object.assign(group, { kind: text.slice(0, 3), label: labelIn(text), blocks: numberIn(text, 54, 60) });
    else if (/^(HDR|EO.)2/.test(text) && group.label) group.label.format = formatIn(text);
  }
  tape.position = position;
  return undefined;
}

export interface TapeFile {
  /** Where its labels begin, or its data if it has none. */
  start: TapePosition;
  end: TapePosition;
  label?: TapeFileLabel;
  blocks: number;
  bytes: number;
  longestBlock: number;
  ending: 'closed' | 'continued' | 'unclosed';
}

/** From the present position to the end of what is written. */
export function* filesOn(tape: TapeImage): Generator<TapeFile> {
  for (;;) {
    const start = tape.position;
    const group = readLabels(tape);
    if (group && !group.label) return;
    const file: TapeFile = {
      start,
      end: start,
      label: group?.label,
      blocks: 0,
      bytes: 0,
      longestBlock: 0,
      ending: 'unclosed',
    };
    let block = tape.read();
    for (; Buffer.isBuffer(block); block = tape.read())
      Object.assign(file, {
        blocks: file.blocks + 1,
        bytes: file.bytes + block.length,
        longestBlock: Math.max(file.longestBlock, block.length),
      });
    if (!group && file.blocks === 0 && block && start.offset === 0) continue;
    if (!group && file.blocks === 0) return;
    const trailer = group && block ? readLabels(tape)?.kind : undefined;
    file.ending = trailer === 'EOV' ? 'continued' : trailer === 'EOF' || (block && !group) ? 'closed' : 'unclosed';
    yield { ...file, end: tape.position };
    if (file.ending !== 'closed') return;
  }
}
