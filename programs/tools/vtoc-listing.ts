import type { Disks } from '../../dasd/disks.js';
import type { TrackRange } from '../../dasd/extent.js';
import { totalTracks } from '../../dasd/extent.js';
import type { Vtoc } from '../../dasd/vtoc.js';
import { formatJulian, NEVER_EXPIRES } from '../../host/clock.js';
import { cardUtility, volserAt } from './card-utility.js';

function* vtocLines({ volume, extent, labels }: Vtoc, freeTracks: number): Generator<string> {
  const { volser, type, tracks } = volume;
  const unit = type.isFba ? 'BLOCKS' : 'TRACKS';
  const place = (range: TrackRange): string =>
    `${String(range.start).padStart(8)} ${String(range.tracks).padStart(8)}${range.isSplit ? ' SPLIT' : ''}`;
  yield `VOLUME ${volser}, A ${type.name} OF ${tracks} ${unit}, ${freeTracks} FREE`;
  yield `${'FILE-ID'.padEnd(44)} ORG  FORMAT  LRECL BLKSIZE CREATED  EXPIRES  SEQ    START ${unit.padStart(8)}`;
  yield `${'** VTOC **'.padEnd(93)} ${place(extent)}`;
  for (const { fileId, organization, format, created, expires, volumeSequence, isClosed, extents } of labels.toSorted(
    (a, b) => (a.extents[0]?.start ?? 0) - (b.extents[0]?.start ?? 0),
  )) {
    const letters = format
      ? { fixed: 'F', variable: 'V', spanned: 'VS', undefined: 'U' }[format.kind] + (format.blocked ? 'B' : '')
      : '';
    const cells = [
      fileId.padEnd(44),
      { sequential: 'SAM', direct: 'DAM', vsam: 'VSAM', other: '?' }[organization].padEnd(4),
      (isClosed ? letters : 'OPEN').padEnd(6),
      String(format?.recordLength ?? '').padStart(6),
      String(format?.blockSize ?? '').padStart(7),
      formatJulian(created),
      expires === NEVER_EXPIRES ? 'NEVER   ' : expires % 1000 === 0 ? ' '.repeat(8) : formatJulian(expires),
      String(volumeSequence).padStart(3),
    ].join(' ');
    for (const [index, range] of extents.entries())
      yield `${index === 0 ? cells : ' '.repeat(cells.length)} ${place(range)}`;
  }
}

export const vtocListing = (disks: Disks, volser: string): string[] =>
  disks.withVtocs((vtocs) => [...vtocLines(vtocs.of(volser), totalTracks(vtocs.of(volser).freeRanges()))]);

export const lvtoc = cardUtility((context) => [
  {
    run() {
      const printer = context.deviceOf(context.environment.units.SYS005 ? 'SYS005' : 'SYSLST', ['printer', 'console']);
      for (const [index, line] of vtocListing(context.disks, volserAt(context, 'SYS004')).entries())
        context.printOn(printer, index === 0 ? '1' : ' ', line);
    },
  },
]);
