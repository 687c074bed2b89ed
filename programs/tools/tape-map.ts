import { LOAD_POINT, type TapeImage } from '../../dasd/tape/tape-image.js';
import { filesOn, readLabels } from '../../dasd/tape/tape-labels.js';
import { formatJulian, NEVER_EXPIRES } from '../../host/clock.js';

export function* tapeMap(image: TapeImage): Generator<string> {
  image.position = LOAD_POINT;
  const volser = readLabels(image)?.volser;
  image.position = LOAD_POINT;
  yield `TAPE ${image.name}, ${volser ? `SERIAL ${volser}` : 'WITHOUT LABELS'}`;
  yield 'FILE FILE-ID           FORMAT     LRECL BLKSIZE   BLOCKS        BYTES CREATED  EXPIRES';
  let number = 0;
  for (const { label, blocks, bytes, longestBlock, ending } of filesOn(image)) {
    const { fileId = '', format, created, expires, volumeSequence = 1 } = label ?? {};
    const dates = [created, expires].map((date) =>
      (date === NEVER_EXPIRES ? 'NEVER' : date ? formatJulian(date) : '').padEnd(8),
    );
    const sizes = [
      [format?.recordLength ?? '', 6],
      [format?.blockSize ?? longestBlock, 7],
      [blocks, 8],
      [bytes, 12],
    ] as const;
    const notes = [
      volumeSequence > 1 ? `REEL ${volumeSequence}` : [],
      { closed: [], continued: 'GOES ON', unclosed: 'NEVER CLOSED' }[ending],
    ].flat();
    yield [
      String(++number).padStart(4),
      fileId.padEnd(17),
      (format?.kind.toUpperCase() ?? '').padEnd(9),
      ...sizes.map(([value, width]) => String(value).padStart(width)),
      ...dates,
      ...notes,
    ]
      .join(' ')
      .trimEnd();
  }
  image.position = LOAD_POINT;
}
