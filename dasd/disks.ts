import { join } from 'node:path';
import { OperatingError } from '../host/errors.js';
import type { Home } from '../host/home.js';
import type { DiskSettings, Settings } from '../host/settings.js';
import { deviceType } from './geometry.js';
import { Journal, type VolumeWrite } from './journal.js';
import { Volume, writeEmptyImage } from './volume.js';
import { initializeVolume, Vtoc } from './vtoc.js';

const FIRST_DISK_ADDRESS = 0x140;

export function volumeMissing(volser: string): OperatingError {
  return new OperatingError(`VOLUME ${volser} NOT FOUND: create it with vse provision`, {
    kind: 'volume',
    name: volser,
  });
}

function freeAddress({ disks, devices }: Settings): string {
  const taken = new Set([...disks, ...devices].map(({ address }) => address));
  for (let number = FIRST_DISK_ADDRESS; number <= 0xfff; number++) {
    const address = number.toString(16).toUpperCase();
    if (!taken.has(address)) return address;
  }
  throw new OperatingError('the system has no free device address');
}

/** The VTOCs of all volumes, while nobody else can change them. */
export interface Vtocs {
  of(volser: string): Vtoc;
  all(): Vtoc[];
  /** Tracks to be written in the same atomic step as the labels. */
  alsoWrite(writes: Iterable<VolumeWrite>): void;
}

/** The system's disk volumes, as one process has them open. */
export class Disks {
  private readonly opened = new Map<string, Volume>();

  constructor(
    readonly home: Home,
    /** Called before changes to a file become permanent. */
    readonly willCommit?: (fileId: string) => void,
  ) {}

  imagePath(volser: string): string {
    return this.home.path('volumes', `${volser}.ckd`);
  }

  list(): DiskSettings[] {
    return this.home.settings().disks;
  }

  has(volser: string): boolean {
    return this.list().some((disk) => disk.volser === volser);
  }

  volume(volser: string): Volume {
    let volume = this.opened.get(volser);
    if (!volume) {
      const disk = this.list().find((each) => each.volser === volser);
      if (!disk) throw volumeMissing(volser);
      const path = this.imagePath(volser);
      if (!this.home.storage.exists(path))
        throw new OperatingError(`the image of volume ${volser} is gone: restore ${path}`);
      volume = new Volume(volser, deviceType(disk.type), disk.pool ?? false, this.home.storage.open(path, 'write'));
      this.opened.set(volser, volume);
    }
    return volume;
  }

  /** Adds an empty volume, unless the system has one with that serial. */
  create({ volser, type = '3390', address, pool }: Partial<DiskSettings> & { volser: string }): void {
    if (!/^[A-Z0-9@#$-]{1,6}$/.test(volser))
      throw new OperatingError(`'${volser}' is no volume serial: use 1 to 6 letters or digits`);
    this.home.changeSettings((settings) => {
      if (settings.disks.some((disk) => disk.volser === volser)) return;
      // An image that the settings do not list may hold someone's data: it is taken as it is.
      if (!this.home.storage.exists(this.imagePath(volser))) this.writeImage(volser, type, settings.cylinders);
      settings.disks.push({ address: address ?? freeAddress(settings), volser, type, ...(pool && { pool }) });
    });
  }

  private writeImage(volser: string, typeName: string, cylinders: number): void {
    const { storage } = this.home;
    const type = deviceType(typeName);
    const draft = join(this.home.folder('volumes'), `${volser}.draft`);
    const file = storage.open(draft, 'create');
    try {
      writeEmptyImage(file, type, cylinders);
      initializeVolume(new Volume(volser, type, false, file));
      file.sync();
    } finally {
      file.close();
    }
    storage.rename(draft, this.imagePath(volser));
    storage.syncFolder(this.home.path('volumes'));
  }

  /** Runs `work` under the VTOC lock. What it changes is stored whole when it returns, and not at all if it throws. */
  withVtocs<Result>(work: (vtocs: Vtocs) => Result): Result {
    return this.home.withLock('vtoc', () => {
      const journal = new Journal(this.home, (volser) => this.volume(volser));
      try {
        journal.recover();
        const read = new Map<string, Vtoc>();
        const tracks: Iterable<VolumeWrite>[] = [];
        const of = (volser: string): Vtoc => {
          const vtoc = read.get(volser) ?? new Vtoc(this.volume(volser));
          read.set(volser, vtoc);
          return vtoc;
        };
        const result = work({
          of,
          all: () => this.list().map(({ volser }) => of(volser)),
          alsoWrite: (writes) => tracks.push(writes),
        });
        journal.commit(
          (function* () {
            for (const writes of tracks) yield* writes;
            for (const vtoc of read.values()) yield* vtoc.pendingWrites();
          })(),
        );
        return result;
      } finally {
        journal.close();
      }
    });
  }

  close(): void {
    for (const volume of this.opened.values()) volume.file.close();
    this.opened.clear();
  }
}
