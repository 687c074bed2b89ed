import { OperatingError } from '../host/errors.js';
import type { Disks } from './disks.js';
import { extentsOf, findFiles } from './sequential-input.js';
import { TrackLocks } from './track-locks.js';

/** Removes a sequential file's labels from every volume that it lies on, unless it is open. */
export function scratchFile(disks: Disks, fileId: string, volser: string): void {
  const locks = new TrackLocks(disks.home);
  try {
    disks.withVtocs((vtocs) => {
      const parts = findFiles(vtocs, fileId, volser).flat();
      if (!parts.flatMap(extentsOf).every((extent) => locks.tryLock(extent, 'exclusive'))) {
        throw new OperatingError(`file '${fileId}' is open: wait until it is closed`);
      }
      for (const part of parts) vtocs.of(part.volser).remove(part.label);
    });
  } finally {
    locks.release();
  }
}
