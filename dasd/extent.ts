/** A run of tracks, counted from track 0 of the volume. */
export interface TrackRange {
  start: number;
  tracks: number;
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
  if (last?.volser === extent.volser && endOf(last) === extent.start) last.tracks += extent.tracks;
  else extents.push({ ...extent });
}
