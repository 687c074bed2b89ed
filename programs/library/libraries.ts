// Libraries are folders: libraries/LIBRARY/SUBLIBRARY/NAME.TYPE. Nothing is cached, so an edit is seen at once.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { foldersIn, type Member, Sublibrary } from './sublibrary.js';

export const SYSTEM_SUBLIBRARY = 'IJSYSRS.SYSLIB';
export const LIBRARY_NAME = /^[A-Z0-9@#$]{1,7}$/;
export const SUBLIBRARY_NAME = /^[A-Z0-9@#$]{1,7}\.[A-Z0-9@#$]{1,8}$/;

const PARTITIONED_NAME = /^(?=.{1,44}$)[A-Z@#$][A-Z0-9@#$-]{0,7}(\.[A-Z@#$][A-Z0-9@#$-]{0,7})*$/;
/** It holds the partitioned data sets whose names no sublibrary could have. No library has so long a name. */
const PARTITIONED = 'partitioned';

export function sublibraryMissing(name: string): OperatingError {
  return new OperatingError(`SUBLIBRARY ${name} NOT FOUND: define it with LIBR, or run vse provision`, {
    kind: 'sublibrary',
    name,
  });
}

export class Libraries {
  constructor(private readonly home: Home) {}

  private get root(): string {
    return this.home.path('libraries');
  }

  names(): string[] {
    return [...foldersIn(this.root).keys()].filter((name) => LIBRARY_NAME.test(name)).sort();
  }

  private folderOf(library: string): string | undefined {
    return foldersIn(this.root).get(library);
  }

  has(library: string): boolean {
    return this.folderOf(library) !== undefined;
  }

  sublibraries(library: string): Sublibrary[] {
    const folder = this.folderOf(library);
    return [...(folder ? foldersIn(folder) : [])]
      .map(([name, path]) => new Sublibrary(this.home, `${library}.${name}`, path))
      .filter(({ name }) => SUBLIBRARY_NAME.test(name))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  partitionedNames(): string[] {
    return [...foldersIn(join(this.root, PARTITIONED)).keys()];
  }

  find(name: string): Sublibrary | undefined {
    if (!SUBLIBRARY_NAME.test(name)) {
      const folder = foldersIn(join(this.root, PARTITIONED)).get(name);
      return folder ? new Sublibrary(this.home, name, folder) : undefined;
    }
    return this.sublibraries(name.split('.')[0]).find((sublibrary) => sublibrary.name === name);
  }

  require(name: string): Sublibrary {
    const sublibrary = this.find(name);
    if (!sublibrary) throw sublibraryMissing(name);
    return sublibrary;
  }

  /** The first of a chain's sublibraries that has the member. */
  search(chain: string[], name: string, type: string): Member | undefined {
    for (const sublibrary of chain) {
      const member = this.find(sublibrary)?.find(name, type);
      if (member) return member;
    }
    return undefined;
  }

  memberNames(chain: string[], type: string): string[] {
    const members = chain.flatMap((name) => this.find(name)?.members() ?? []);
    return members.filter((member) => member.type === type).map(({ name }) => name);
  }

  private make(path: string): string {
    fs.mkdirSync(path, { recursive: true });
    this.home.storage.syncFolder(dirname(path));
    return path;
  }

  defineLibrary(library: string): string {
    if (!LIBRARY_NAME.test(library))
      throw new OperatingError(`${library} is no library name: use 1 to 7 letters or digits`);
    return this.folderOf(library) ?? this.make(join(this.root, library));
  }

  /** Makes what is missing of it. */
  define(name: string, mayBePartitioned = false): Sublibrary {
    if (mayBePartitioned && !SUBLIBRARY_NAME.test(name) && PARTITIONED_NAME.test(name))
      return (
        this.find(name) ??
        new Sublibrary(this.home, name, this.make(join(this.make(join(this.root, PARTITIONED)), name)))
      );
    if (!SUBLIBRARY_NAME.test(name))
      throw new OperatingError(`${name} is no sublibrary name: write it as PRD2.PROD is`);
    const [library, sublibrary] = name.split('.');
    return this.find(name) ?? new Sublibrary(this.home, name, this.make(join(this.defineLibrary(library), sublibrary)));
  }

  deleteLibrary(library: string): void {
    const folder = this.folderOf(library);
    if (folder) fs.rmSync(folder, { recursive: true });
  }

  rename(from: Sublibrary, to: string): void {
    const [library, sublibrary] = to.split('.');
    this.home.storage.rename(from.folder, join(this.defineLibrary(library), sublibrary));
  }
}
