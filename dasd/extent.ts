/** A run of tracks, counted from track 0 of the volume. */
export interface TrackRange {
  start: number;
  tracks: number;
  /** It is one cylinder's part of a split-cylinder extent. */
  isSplit?: boolean;
}

export interface Extent extends TrackRange {
  volser: string;
}

export const endOf = (range: TrackRange): number => range.start + range.tracks;

export const overlap = (a: TrackRange, b: TrackRange): boolean => a.start < endOf(b) && b.start < endOf(a);

export const totalTracks = (ranges: TrackRange[]): number => ranges.reduce((sum, range) => sum + range.tracks, 0);

export function describeExtent(extent: Extent): string {
  return `tracks ${extent.start}-${endOf(extent) - 1} of ${extent.volser}`;
}

/** The parts of `whole` that none of `used` covers, in order. */
export function gapsIn(whole: TrackRange, used: TrackRange[]): TrackRange[] {
  const gaps: TrackRange[] = [];
  let start = whole.start;
  for (const range of used.filter((each) => overlap(each, whole)).sort((a, b) => a.start - b.start)) {
    if (range.start > start) gaps.push({ start, tracks: range.start - start });
    start = Math.max(start, endOf(range));
  }
  if (start < endOf(whole)) gaps.push({ start, tracks: endOf(whole) - start });
  return gaps;
}

/** Adds an extent to the end of a list, as part of the last one where they touch. */
export function appendExtent(extents: Extent[], extent: Extent): void {
  const last = extents.at(-1);
  if (last?.volser === extent.volser && endOf(last) === extent.start && !last.isSplit && !extent.isSplit)
    last.tracks += extent.tracks;
  else extents.push({ ...extent });
}

/** The same heads on a run of cylinders. */
export const splitCylinders = (start: number, tracks: number, cylinders: number, heads: number): TrackRange[] =>
  Array.from({ length: cylinders }, (_, index) => ({ start: start + index * heads, tracks, isSplit: true }));

/** As a label has them: each split-cylinder extent is one, from its first track to its last. */
export function labelledExtents(ranges: TrackRange[], heads: number): TrackRange[] {
  const extents: TrackRange[] = [];
  for (const [index, range] of ranges.entries()) {
    const before = ranges[index - 1];
    if (range.isSplit && before?.isSplit && before.start + heads === range.start && before.tracks === range.tracks)
      extents[extents.length - 1].tracks += heads;
    else extents.push({ ...range });
  }
  return extents;
}
