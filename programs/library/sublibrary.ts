import fs from 'node:fs';
import { basename, join } from 'node:path';
import { hostFileChunks } from '../../host/chunks.js';
import { errorCode, OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { replaceWhole } from '../../host/storage.js';

const ATTRIBUTES_FILE = '.attributes.json';
const ATTRIBUTES_FORMAT = 1;
const MEMBER_FILE = /^([A-Z0-9@#$_-]+)\.([A-Z0-9@#$_-]+)$/;
const MODULE_TYPES = ['TS', 'MTS', 'CTS', 'JS', 'MJS', 'CJS'];

/** What a plain file cannot say of itself. */
export interface MemberAttributes {
  /** DATA=YES or NO. A procedure that was not cataloged by LIBR has neither. */
  hasData?: boolean;
  lockId?: string;
}

interface AttributesDocument {
  format: number;
  members: Record<string, MemberAttributes>;
}

export interface Member {
  name: string;
  type: string;
  path: string;
  sublibrary: Sublibrary;
}

function entriesIn(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

function isFolder(folder: string, entry: fs.Dirent): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  return fs.statSync(join(folder, entry.name), { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** By their names in capitals. */
export function foldersIn(folder: string): Map<string, string> {
  const folders = entriesIn(folder).filter((entry) => isFolder(folder, entry));
  return new Map(folders.map(({ name }) => [name.toUpperCase(), join(folder, name)]));
}

/** A TypeScript or JavaScript module is a phase. */
export function memberNamed(fileName: string): { name: string; type: string } | undefined {
  const [, name, extension] = MEMBER_FILE.exec(fileName.toUpperCase()) ?? [];
  return name ? { name, type: MODULE_TYPES.includes(extension) ? 'PHASE' : extension } : undefined;
}

export const memberId = ({ name, type }: { name: string; type: string }): string => `${name}.${type}`;

export const isModule = ({ path }: Member): boolean =>
  MODULE_TYPES.includes(path.slice(path.lastIndexOf('.') + 1).toUpperCase());

export const memberChunks = ({ path }: Member): Iterable<Buffer> => hostFileChunks(path);

export class Sublibrary {
  constructor(
    private readonly home: Home,
    readonly name: string,
    readonly folder: string,
  ) {}

  members(): Member[] {
    return entriesIn(this.folder)
      .flatMap((entry) => {
        const named = memberNamed(entry.name);
        return named && !isFolder(this.folder, entry)
          ? { ...named, path: join(this.folder, entry.name), sublibrary: this }
          : [];
      })
      .sort((a, b) => (a.type === b.type ? (a.name < b.name ? -1 : 1) : a.type < b.type ? -1 : 1));
  }

  private twins(name: string, type: string): Member[] {
    return this.members().filter((member) => member.name === name && member.type === type);
  }

  find(name: string, type: string): Member | undefined {
    const twins = this.twins(name, type);
    if (twins.length > 1) {
      throw new OperatingError(
        `${this.name} has ${name}.${type} twice, as ${twins.map(({ path }) => basename(path)).join(' and ')}: remove one`,
      );
    }
    return twins[0];
  }

  private document(): AttributesDocument {
    return (
      this.home.readDocument(join(this.folder, ATTRIBUTES_FILE), ATTRIBUTES_FORMAT) ?? {
        format: ATTRIBUTES_FORMAT,
        members: {},
      }
    );
  }

  attributes(member: { name: string; type: string }): MemberAttributes {
    return this.document().members[memberId(member)] ?? {};
  }

  refuseLocked(member: { name: string; type: string }): void {
    const { lockId } = this.attributes(member);
    if (lockId) throw new OperatingError(`${memberId(member)} is locked by ${lockId}: UNLOCK it with LIBR`);
  }

  setAttributes(member: { name: string; type: string }, attributes: MemberAttributes): void {
    if (JSON.stringify(this.attributes(member)) === JSON.stringify(attributes)) return;
    this.home.withLock('libraries', () => {
      const document = this.document();
      document.members[memberId(member)] = attributes;
      if (JSON.stringify(attributes) === '{}') delete document.members[memberId(member)];
      this.home.writeDocument(join(this.folder, ATTRIBUTES_FILE), document);
    });
  }

  /** Adds a member, or replaces it whole. */
  store(fileName: string, content: string | Uint8Array, attributes: MemberAttributes = {}): void {
    const named = memberNamed(fileName);
    if (!named) throw new OperatingError(`${fileName} is no member name: write it as NAME.TYPE, in letters and digits`);
    const twins = this.twins(named.name, named.type);
    // A file that others may import keeps the spelling of its name.
    const path =
      twins.find((twin) => basename(twin.path).toUpperCase() === fileName.toUpperCase())?.path ??
      join(this.folder, fileName);
    replaceWhole(this.home.storage, path, content);
    for (const twin of twins) if (twin.path !== path) this.home.storage.remove(twin.path);
    this.setAttributes(named, attributes);
  }

  remove(member: Member): void {
    this.home.storage.remove(member.path);
    this.setAttributes(member, {});
  }

  delete(): void {
    fs.rmSync(this.folder, { recursive: true });
  }
}
