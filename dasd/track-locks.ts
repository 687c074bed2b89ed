import type { Home } from '../host/home.js';
import type { LockFile, LockMode } from '../host/lock-file.js';
import type { Extent } from './extent.js';

/** The tracks of one open file, a byte for each: nobody is given tracks that another still reads or writes. */
export class TrackLocks {
  private readonly files = new Map<string, LockFile>();

  constructor(private readonly home: Home) {}

  tryLock({ volser, start, tracks }: Extent, mode: LockMode): boolean {
    const file = this.files.get(volser) ?? this.home.lockFile(`tracks-${volser}`);
    this.files.set(volser, file);
    return file.tryLock(start, mode, tracks);
  }

  release(): void {
    for (const file of this.files.values()) file.close();
    this.files.clear();
  }
}
