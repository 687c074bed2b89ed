import { createHash } from 'node:crypto';
import { CatalogError } from '../errors.js';
import type { PasswordLevel, Passwords, Protection } from './entries.js';

const LEVELS: PasswordLevel[] = ['read', 'update', 'control', 'master'];

const digest = (password: string): string => createHash('sha256').update(password).digest('base64url').slice(0, 16);

/** As in VSAM, the highest password given also serves for each level above it that has none. */
export function withPasswords(stored: Passwords | undefined, given: Passwords = {}): Passwords | undefined {
  const passwords = { ...stored };
  let below: string | undefined;
  for (const level of LEVELS) {
    const password = given[level];
    below = password === undefined ? (passwords[level] ?? below) : digest(password);
    if (below) passwords[level] = below;
  }
  return below ? passwords : undefined;
}

export function allows({ passwords }: Protection, level: PasswordLevel, given: string | undefined): boolean {
  if (!passwords?.[level]) return true;
  return given !== undefined && LEVELS.slice(LEVELS.indexOf(level)).some((each) => passwords[each] === digest(given));
}

export function requirePassword(entry: Protection & { name: string }, level: PasswordLevel, given?: string): void {
  if (allows(entry, level, given)) return;
  throw new CatalogError('password', `${entry.name} needs its ${level} password: write ${entry.name}/password`);
}

/** The catalog's master password, where it has one, serves for any of its entries. */
export function requireMasterPassword(
  entry: Protection & { name: string },
  catalog: Protection,
  given: { password?: string; catalogPassword?: string },
): void {
  const opensCatalog = catalog.passwords && allows(catalog, 'master', given.catalogPassword ?? given.password);
  if (!opensCatalog) requirePassword(entry, 'master', given.password);
}
