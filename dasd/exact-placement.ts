import { formatJulian, NEVER_EXPIRES } from '../host/clock.js';
import { OperatingError } from '../host/errors.js';
import type { Disks, Vtocs } from './disks.js';
import { describeExtent, type Extent, endOf, labelledExtents, overlap } from './extent.js';
import { type FileLabel, MAX_EXTENTS_A_VOLUME } from './file-label.js';
import type { DeviceType } from './geometry.js';
import { addLabels, type NewFile, type Placement, type Written } from './placement.js';
import { extentsOf, type FilePart, findFiles } from './sequential-input.js';
import { TrackLocks } from './track-locks.js';
import { usableTracks } from './volume-label.js';

export interface Overwriting {
  /** The file's older self gives way even if unexpired, and only at CLOSE. */
  replacesItself?: boolean;
  /** Asks the operator whether an unexpired file may go. Throws if nobody can be asked. */
  mayDelete(question: string): boolean;
}

/** The tracks that the EXTENT cards give, and no others. */
export class ExactPlacement implements Placement {
  readonly type: DeviceType;
  readonly isStaged: boolean;
  private readonly locks: TrackLocks;
  private readonly unused: Extent[];
  /** The ids of unexpired files that the operator has given up. */
  private readonly givenUp = new Set<string>();

  constructor(
    disks: Disks,
    private readonly file: NewFile,
    private readonly extents: Extent[],
    private readonly overwriting: Overwriting,
  ) {
    this.type = disks.volume(extents[0].volser).type;
    this.unused = [...extents];
    this.locks = new TrackLocks(disks.home);
    this.isStaged = overwriting.replacesItself ?? false;
    try {
      // The operator is asked while the VTOCs are free, since an answer may take all night.
      for (
        let asked = disks.withVtocs((vtocs) => this.claim(vtocs));
        asked;
        asked = disks.withVtocs((vtocs) => this.claim(vtocs))
      ) {
        const question = this.questionAbout(asked);
        if (!overwriting.mayDelete(question)) throw new OperatingError(question);
        this.givenUp.add(asked.label.fileId);
      }
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Takes the extents, or returns an unexpired file that is in the way. */
  private claim(vtocs: Vtocs): FilePart | undefined {
    for (const extent of this.extents) this.checkExtent(vtocs, extent);
    const inTheWay = this.filesInTheWay(vtocs);
    for (const { volser, label } of inTheWay) {
      if (label.organization !== 'vsam') continue;
      const space = describeExtent({ volser, ...label.extents[0] });
      throw new OperatingError(
        `4444D OVERLAP ON VSAM SPACE '${label.fileId}' (${space}): give '${this.file.fileId}' other tracks`,
      );
    }
    for (const extent of [...this.extents, ...inTheWay.flatMap(extentsOf)]) {
      if (this.locks.tryLock(extent, 'exclusive')) continue;
      throw new OperatingError(
        `${describeExtent(extent)} belong to a file that is open: wait for it, or use other tracks`,
      );
    }
    const unexpired = inTheWay.find(({ label }) => this.isProtected(label));
    if (!unexpired && !this.isStaged) this.replaceLabels(vtocs);
    return unexpired;
  }

  private checkExtent(vtocs: Vtocs, extent: Extent): void {
    const { extent: vtocExtent, volume } = vtocs.of(extent.volser);
    const siblings = this.extents.filter((other) => other !== extent && other.volser === extent.volser);
    const refuse = (why: string): never => {
      throw new OperatingError(`the EXTENT for ${describeExtent(extent)} ${why}`);
    };
    if (volume.type !== this.type) refuse(`is on a ${volume.type.name}, and the file begins on a ${this.type.name}`);
    if (extent.start < usableTracks(volume).start)
      refuse(`includes ${volume.type.isFba ? 'block 0 or 1' : 'track 0'}, which holds the volume label`);
    if (endOf(extent) > volume.tracks) refuse(`runs past the volume's last track, ${volume.tracks - 1}`);
    if (overlap(extent, vtocExtent)) refuse(`overlaps the VTOC, which begins at track ${vtocExtent.start}`);
    if (siblings.some((other) => overlap(other, extent))) refuse('overlaps another extent of the same file');
    if (!extent.isSplit && labelledExtents(siblings, volume.type.heads).length >= MAX_EXTENTS_A_VOLUME)
      refuse(`is one too many: a file has at most ${MAX_EXTENTS_A_VOLUME} on a volume`);
  }

  /** Every part, on any volume, of each file that has this id or lies on these tracks. */
  private filesInTheWay(vtocs: Vtocs): FilePart[] {
    return [...new Set(this.extents.map(({ volser }) => volser))].flatMap((volser) => {
      const wanted = this.extents.filter((extent) => extent.volser === volser);
      const collides = (label: FileLabel): boolean =>
        label.fileId === this.file.fileId ||
        label.extents.some((range) => wanted.some((extent) => overlap(range, extent)));
      return vtocs
        .of(volser)
        .labels.filter(collides)
        .flatMap((label) => findFiles(vtocs, label.fileId, volser)[0] ?? [{ volser, label }]);
    });
  }

  private isProtected({ fileId, isClosed, expires }: FileLabel): boolean {
    if (this.givenUp.has(fileId) || (this.overwriting.replacesItself && fileId === this.file.fileId)) return false;
    return isClosed && expires > this.file.created;
  }

  private questionAbout({ volser, label }: FilePart): string {
    const expiry = label.expires === NEVER_EXPIRES ? 'never expires' : `expires ${formatJulian(label.expires)}`;
    const place = `${describeExtent({ volser, ...label.extents[0] })}, ${expiry}`;
    return label.fileId === this.file.fileId
      ? `4433D EQUAL FILE ID IN VTOC: '${label.fileId}' (${place}) is unexpired; a file to be rewritten needs retention 0 on its DLBL`
      : `4444D OVERLAP ON UNEXPIRED FILE '${label.fileId}' (${place}): give '${this.file.fileId}' other tracks`;
  }

  private replaceLabels(vtocs: Vtocs, written?: Written): void {
    for (const { volser, label } of this.filesInTheWay(vtocs)) vtocs.of(volser).remove(label);
    addLabels(vtocs, this.file, this.extents, written);
  }

  nextExtent(): Extent | undefined {
    return this.unused.shift();
  }

  label(vtocs: Vtocs, written: Written): void {
    this.replaceLabels(vtocs, written);
  }

  release(): void {
    this.locks.release();
  }
}
