// The system's tapes: the files tapes/NAME.aws. The name of a labelled one is its serial.

import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { errorCode, ifPossible, OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { hostStorage } from '../../host/storage.js';
import { LOAD_POINT, TapeImage } from './tape-image.js';
import type { TapeFileLabel } from './tape-labels.js';
import { DUMMY_HEADER, filesOn, readLabels, volumeLabel } from './tape-labels.js';

const TAPE_NAME = /^[A-Z0-9@#$][A-Z0-9@#$._-]{0,43}$/;

export interface Reel {
  name: string;
  image: TapeImage;
  close(): void;
}

export class TapeLibrary {
  constructor(readonly home: Home) {}

  path(name: string): string {
    if (!TAPE_NAME.test(name))
      throw new OperatingError(`'${name}' is no name for a tape: use up to 44 letters, digits and periods`);
    return join(this.home.folder('tapes'), `${name}.aws`);
  }

  /** The one that was written last comes first. */
  names(): string[] {
    const names = fs
      .readdirSync(this.home.folder('tapes'))
      .flatMap((file) => /^(.*)\.aws$/.exec(file)?.[1] ?? [])
      .filter((name) => TAPE_NAME.test(name));
    const times = new Map(
      names.map((name) => [name, fs.statSync(this.path(name), { throwIfNoEntry: false })?.mtimeMs ?? 0]),
    );
    return names.sort((a, b) => (times.get(b) ?? 0) - (times.get(a) ?? 0) || (a < b ? 1 : -1));
  }

  has(name: string): boolean {
    return TAPE_NAME.test(name) && this.home.storage.exists(this.path(name));
  }

  /** `fill` makes the file that it is given, which becomes the tape only if that succeeds. */
  private add(name: string, fill: (draft: string) => void): void {
    const draft = `${this.path(name)}.${process.pid}.draft`;
    try {
      fill(draft);
      fs.linkSync(draft, this.path(name));
      this.home.storage.syncFolder(dirname(draft));
    } catch (error) {
      throw errorCode(error) === 'EEXIST' ? new OperatingError(`the system already has a tape ${name}`) : error;
    } finally {
      this.home.storage.remove(draft);
    }
  }

  create(name: string, isLabelled: boolean): void {
    if (isLabelled && name.length > 6)
      throw new OperatingError(`the serial of a labelled tape has at most 6 characters, and ${name} has more`);
    this.add(name, (draft) => {
      const image = new TapeImage(this.home.storage.open(draft, 'create'), name);
      if (isLabelled) initializeTape(image, name);
      image.close();
    });
  }

  /** A blank tape with a new name. */
  scratch(): string {
    return this.home.withLock('tapes', () => {
      const highest = this.names().reduce((most, name) => Math.max(most, Number(/^T(\d{5})$/.exec(name)?.[1] ?? 0)), 0);
      const name = `T${String(highest + 1).padStart(5, '0')}`;
      this.create(name, false);
      return name;
    });
  }

  /** Reads the image through, which proves it whole. A copy is never compressed. */
  attach(path: string, { name: given, inPlace }: { name?: string; inPlace?: boolean }): string {
    const source = new TapeImage(hostStorage.open(path, 'read'), path);
    try {
      const name = given ?? (readLabels(source)?.volser || tapeNameOf(path));
      source.position = LOAD_POINT;
      this.add(name, (draft) => {
        const copy = inPlace ? undefined : new TapeImage(this.home.storage.open(draft, 'create'), name);
        try {
          for (let block = source.read(); block; block = source.read())
            block === 'mark' ? copy?.writeMark() : copy?.write(block);
        } finally {
          copy?.close();
        }
        if (inPlace) fs.symlinkSync(resolve(path), draft);
      });
      return name;
    } finally {
      source.close();
    }
  }

  /** Many may read a tape at once, or one write it. */
  open(name: string, mode: 'read' | 'write', position = LOAD_POINT): Reel {
    if (!this.has(name)) throw new OperatingError(`TAPE ${name} NOT FOUND: bring it in with vse tape attach`);
    const lock = this.home.lockFile(`tape-${name}`);
    try {
      if (!lock.tryLock(0, mode === 'read' ? 'shared' : 'exclusive'))
        throw new OperatingError(`the tape ${name} is in use: wait until its file is closed`);
      const image = new TapeImage(this.home.storage.open(this.path(name), mode), name, position);
      const close = (): void => {
        try {
          image.close();
        } finally {
          lock.close();
        }
      };
      return { name, image, close };
    } catch (error) {
      lock.close();
      throw error;
    }
  }

  using<Result>(name: string, work: (image: TapeImage) => Result): Result {
    const reel = this.open(name, 'read');
    try {
      return work(reel.image);
    } finally {
      reel.close();
    }
  }

  /** The serial in its VOL1 label, if it has one. */
  serialOf(name: string): string | undefined {
    return this.using(name, (image) => readLabels(image)?.volser);
  }

  /** The newest tape with such a file. One that is in use or damaged is passed over. */
  holding(isMeant: (label: TapeFileLabel) => boolean): string | undefined {
    const has = (image: TapeImage): boolean => {
      for (const { label, ending } of filesOn(image))
        if (!label || (isMeant(label) && ending !== 'unclosed')) return label !== undefined;
      return false;
    };
    return this.names().find((name) => {
      let isFound = false;
      ifPossible(() => {
        isFound = this.using(name, has);
      });
      return isFound;
    });
  }
}

/** From a file's name, as VTAPE or a user gives it, and never from its folder. */
export const tapeNameOf = (path: string): string =>
  path
    .toUpperCase()
    .replace(/^.*[\\/:]/, '')
    .replace(/\.(AWS|HET|TAPE?)$/, '')
    .replace(/[^A-Z0-9@#$._-]/g, '_');

export function initializeTape(image: TapeImage, volser: string, owner?: string): void {
  image.position = LOAD_POINT;
  image.write(volumeLabel(volser, owner));
  image.write(DUMMY_HEADER);
  image.writeMark();
}
