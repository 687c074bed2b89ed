import { OperatingError } from '../host/errors.js';
import { finishWrites, type StorageFile } from '../host/storage.js';
import type { RecordFormat } from '../records/blocking.js';
import type { Disks } from './disks.js';
import { appendExtent, type Extent, totalTracks } from './extent.js';
import type { VolumeWrite } from './journal.js';
import type { Placement } from './placement.js';
import { TrackBuilder } from './track.js';

const END_OF_FILE = Buffer.alloc(0);
const WRITE_BEHIND_TRACKS = 600;

/** Writes the blocks of a sequential disk file, a cylinder's worth of tracks at a time. */
export class SequentialOutput {
  private readonly buffer: Buffer;
  private readonly used: Extent[] = [];
  private readonly stage?: StorageFile;
  private readonly staged: Extent[] = [];
  /** The tracks in `buffer`, and what is left of the extent after them. */
  private buffered: Extent = { volser: '', start: 0, tracks: 0 };
  private tracksLeft = 0;
  private tracksSinceWriteBehind = 0;
  private track?: TrackBuilder;

  constructor(
    private readonly disks: Disks,
    private readonly placement: Placement,
  ) {
    this.buffer = Buffer.allocUnsafeSlow(placement.type.heads * placement.type.trackImageBytes);
    if (placement.isStaged) this.stage = disks.home.scratchFile();
  }

  write(block: Uint8Array): void {
    const { largestRecord, name } = this.placement.type;
    if (block.length > largestRecord) {
      throw new OperatingError(
        `a block of ${block.length} bytes is longer than a ${name} track, which holds ${largestRecord}`,
      );
    }
    if (!this.tryWrite(block)) {
      throw new OperatingError(
        `4450D NO MORE AVAILABLE EXTENTS: the file is full at track ${totalTracks(this.used)}; give the EXTENT more`,
      );
    }
  }

  private tryWrite(block: Uint8Array): boolean {
    if (this.track?.add(block)) return true;
    const { type } = this.placement;
    this.track?.finish();
    if (this.tracksLeft === 0 || this.buffered.tracks === type.heads) this.flush();
    if (this.tracksLeft === 0) {
      const extent = this.placement.nextExtent();
      if (!extent) return false;
      this.buffered = { ...extent, tracks: 0 };
      this.tracksLeft = extent.tracks;
    }
    const offset = this.buffered.tracks * type.trackImageBytes;
    const image = this.buffer.subarray(offset, offset + type.trackImageBytes);
    this.track = new TrackBuilder(type, this.buffered.start + this.buffered.tracks, image);
    this.buffered.tracks++;
    this.tracksLeft--;
    return this.track.add(block);
  }

  private flush(): void {
    const { volser, start, tracks } = this.buffered;
    if (tracks === 0) return;
    const { trackImageBytes } = this.placement.type;
    const bytes = this.buffer.subarray(0, tracks * trackImageBytes);
    if (this.stage) {
      this.stage.write(bytes, totalTracks(this.used) * trackImageBytes);
      this.staged.push(this.buffered);
    } else {
      const volume = this.disks.volume(volser);
      volume.file.writeSoon(bytes, volume.position(start));
      this.tracksSinceWriteBehind += tracks;
      if (this.tracksSinceWriteBehind >= WRITE_BEHIND_TRACKS) {
        volume.file.writeBehind();
        this.tracksSinceWriteBehind = 0;
      }
    }
    appendExtent(this.used, this.buffered);
    this.buffered = { volser, start: start + tracks, tracks: 0 };
  }

  private *stagedWrites(stage: StorageFile): Generator<VolumeWrite> {
    let offset = 0;
    for (const { volser, start, tracks } of this.staged) {
      const bytes = this.buffer.subarray(0, tracks * this.placement.type.trackImageBytes);
      offset += stage.read(bytes, offset);
      yield { volser, position: this.disks.volume(volser).position(start), bytes };
    }
  }

  /** The data reaches the disk first, and only then the label that says that the file is whole. */
  close(format: RecordFormat | undefined): void {
    try {
      // A file that fills its extents to the last track ends there, with no end-of-file record.
      this.tryWrite(END_OF_FILE);
      this.track?.finish();
      this.flush();
      for (const volser of new Set(this.used.map((extent) => extent.volser))) this.disks.volume(volser).file.sync();
      this.disks.withVtocs((vtocs) => {
        if (this.stage) vtocs.alsoWrite(this.stagedWrites(this.stage));
        const { records = 0, balance = 0 } = this.track ?? {};
        this.placement.label(vtocs, { format, extents: this.used, lastRecord: records, balance });
      });
    } finally {
      this.abandon();
    }
  }

  abandon(): void {
    finishWrites();
    this.stage?.close();
    this.placement.release();
  }
}
