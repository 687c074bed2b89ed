import { messageOf } from '../host/errors.js';
import { Deblocker } from '../records/blocking.js';
import type { Disks } from './disks.js';
import { endOf, overlap } from './extent.js';
import { findFiles, flawOf, SequentialInput } from './sequential-input.js';
import type { Vtoc } from './vtoc.js';

export function* extentProblems({ labels, extent, volume }: Vtoc): Generator<string> {
  const owned = labels.flatMap(({ fileId, extents }) => extents.map((range) => ({ owner: `'${fileId}'`, ...range })));
  const all = [{ owner: 'the VTOC', ...extent }, ...owned];
  for (const [index, range] of all.entries()) {
    if (range.start < (index > 0 ? 1 : 0) || range.tracks < 1 || endOf(range) > volume.tracks)
      yield `an extent of ${range.owner} is not on the volume`;
    for (const other of all.slice(0, index)) if (overlap(range, other)) yield `${range.owner} overlaps ${other.owner}`;
  }
  for (const [index, { fileId }] of labels.entries()) {
    if (labels.findIndex((label) => label.fileId === fileId) < index) yield `'${fileId}' has two labels`;
  }
}

function readThrough(disks: Disks, fileId: string, volser: string): void {
  const input = new SequentialInput(disks, fileId, volser);
  try {
    const deblocker = input.format && new Deblocker(input.format);
    for (const block of input.blocks()) deblocker?.visit(block, () => {});
    deblocker?.finish();
  } finally {
    input.close();
  }
}

/** Checks every VTOC, and reads every closed sequential file. One that was never closed is no damage. */
export function checkDisks(disks: Disks): string[] {
  const problems: string[] = [];
  for (const { volser } of disks.list()) {
    const attempt = (subject: string, check: () => void): void => {
      try {
        check();
      } catch (error) {
        problems.push(`volume ${volser}: ${subject}${messageOf(error)}`);
      }
    };
    const closed: string[] = [];
    attempt('', () =>
      disks.withVtocs((vtocs) => {
        for (const problem of extentProblems(vtocs.of(volser))) problems.push(`volume ${volser}: ${problem}`);
        for (const { fileId, organization, isClosed, isForeign, volumeSequence } of vtocs.of(volser).labels) {
          if (organization !== 'sequential' || !isClosed || isForeign) continue;
          const flaw = flawOf(findFiles(vtocs, fileId, volser)[0]);
          if (flaw) problems.push(`volume ${volser}: '${fileId}' ${flaw}`);
          else if (volumeSequence === 1) closed.push(fileId);
        }
      }),
    );
    for (const fileId of closed) attempt(`'${fileId}': `, () => readThrough(disks, fileId, volser));
  }
  return problems;
}
