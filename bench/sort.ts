// The whole job from volume to volume, beside GNU sort on the same records. Both outputs are synced, and compared.
import fs from 'node:fs';
import { join } from 'node:path';
import { median, random, shell, table, Workplace } from './measure.js';

const RECORD_BYTES = 100;
const RECORDS = 5_000_000;
const LABELS = '// DLBL SORTIN1\n// DLBL SORTOUT\n// EXEC SORT';

interface Case {
  title: string;
  fields: string;
  /** The same order, as GNU sort's keys. */
  keys: string;
  /** Writes the start of a record, whose other bytes are letters. */
  fill(record: Buffer, next: () => number, index: number): void;
  isVariable?: boolean;
}

function letters(record: Buffer, start: number, end: number, next: () => number): void {
  for (let index = start; index < end; index++) record[index] = 33 + (next() % 94);
}

const RANDOM: Case = {
  title: 'Random 10-byte key',
  fields: '1,10,CH,A',
  keys: '-k1.1,1.10',
  fill: (record, next) => letters(record, 0, 10, next),
};
const CASES: Case[] = [
  RANDOM,
  {
    title: 'Packed key, 11 digits',
    fields: '1,6,PD,A',
    keys: '-k1.1,1.6',
    // Positive, so that GNU sort's byte order is the same; and with no byte that is a line end or a separator.
    fill: (record, next) =>
      record.write(`${`${next()}${next()}`.slice(-11).padStart(11, '1').replaceAll('0', '1')}c`, 'hex'),
  },
  {
    ...RANDOM,
    title: 'Three fields, one descending',
    fields: '1,1,CH,A,8,2,CH,D,3,4,CH,A',
    keys: '-k1.1,1.1 -k1.8,1.9r -k1.3,1.6',
  },
  {
    title: '60-byte key, 50 in common',
    fields: '1,60,CH,A',
    keys: '-k1.1,1.60',
    fill: (record, next) => letters(record.fill('P', 0, 50), 50, 60, next),
  },
  { ...RANDOM, title: '16 distinct keys', fill: (record, next) => record.fill(65 + (next() % 16), 0, 10) },
  { ...RANDOM, title: 'Sorted input', fill: (record, _, index) => record.write(String(index).padStart(10, '0')) },
  { ...RANDOM, title: 'Variable records, 20 to 99 bytes', fields: '5,10,CH,A', isVariable: true },
];

/** Each record ends with a line feed, so that the same file serves both. A variable one has blanks after it, which are cut. */
function writeRecords(path: string, count: number, { fill, isVariable }: Case): void {
  const next = random();
  const chunk = Buffer.alloc(10_000 * RECORD_BYTES);
  const fd = fs.openSync(path, 'w');
  for (let index = 0; index < count; index++) {
    const start = (index % 10_000) * RECORD_BYTES;
    const record = chunk.subarray(start, start + RECORD_BYTES).fill(97 + (index % 26));
    fill(record, next, index);
    if (isVariable) record.fill(' ', 20 + (next() % 80));
    record[RECORD_BYTES - 1] = 0x0a;
    if (start + RECORD_BYTES === chunk.length) fs.writeSync(fd, chunk);
  }
  fs.closeSync(fd);
}

function prepare(place: Workplace, count: number, each: Case): string {
  const input = join(place.folder, 'input');
  writeRecords(input, count, each);
  place.vse(['import', input, 'SORTIN1', '--lrecl', String(RECORD_BYTES)]);
  if (each.isVariable) {
    place.job(`${LABELS}\n OPTION COPY,FILNM=SORTIN1\n OUTFIL BUILD=(1,99),FTOV,VLTRIM=C' '`);
    place.vse(['export', 'SORTIN1', input, '--text']);
  }
  shell('sync');
  return input;
}

function compare(each: Case, rounds: number): (string | number)[] {
  return Workplace.use((place) => {
    const input = prepare(place, RECORDS, each);
    const [theirs, ours] = ['theirs', 'ours'].map((name) => join(place.folder, name));
    const runs = Array.from({ length: rounds }, () => ({
      ours: place.job(`${LABELS}\n SORT FIELDS=(${each.fields})`),
      theirs: shell(
        `rm -f ${theirs}; sort -s --parallel=2 -t "$(printf '\\1')" ${each.keys} -o ${theirs} ${input} && sync ${theirs}`,
      ),
      copy: shell(`rm -f ${ours}; cp --reflink=never ${input} ${ours} && sync ${ours}`),
    }));
    place.vse(['export', 'SORTOUT', ours, ...(each.isVariable ? ['--text'] : [])]);
    shell(`cmp ${ours} ${theirs}`);
    const [own, gnu, copy] = (['ours', 'theirs', 'copy'] as const).map((side) =>
      median(runs.map((run) => run[side].seconds)),
    );
    return [each.title, own, gnu, own / gnu, copy, runs[0].ours.peakMb];
  });
}

export function sorting(): void {
  const rows = function* (): Generator<(string | number)[]> {
    for (const each of CASES) yield compare(each, each === RANDOM ? 3 : 1);
  };
  table('5 million records', ['Keys', 'SORT, s', 'GNU sort, s', 'Ratio', 'Plain copy, s', "SORT's peak MB"], rows());
}

export function largeSort(): void {
  const rows = [RECORDS, 10 * RECORDS].map((count) =>
    Workplace.use((place) => {
      fs.rmSync(prepare(place, count, RANDOM));
      const { seconds, peakMb } = place.job(`${LABELS}\n SORT FIELDS=(${RANDOM.fields})`);
      // A merge of one file fails unless it is in order.
      place.job(
        `${LABELS}\n MERGE FIELDS=(${RANDOM.fields}),FILES=1\n OPTION FILNM=(,SORTOUT),SORTOUT=LST\n OUTFIL INCLUDE=NONE`,
      );
      return [count, seconds, (1e6 * seconds) / count, peakMb];
    }),
  );
  table('SORT as the file grows', ['Records', 'Seconds', 'µs a record', 'Peak MB'], rows);
}
