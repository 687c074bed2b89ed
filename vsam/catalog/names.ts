import { CatalogError } from '../errors.js';

const LONGEST_NAME = 44;
const QUALIFIER = /^[A-Z@#$][A-Z0-9@#${}-]{0,7}$/;

/** Why a name cannot be cataloged. A quoted one may hold any character. */
export function flawInName(name: string, isQuoted: boolean): string | undefined {
  if (name.length < 1 || name.length > LONGEST_NAME) return `a name has 1 to ${LONGEST_NAME} characters`;
  const qualifier = isQuoted
    ? undefined
    : name
        .replace(/^%%?/, '')
        .split('.')
        .find((each) => !QUALIFIER.test(each));
  if (qualifier === undefined) return undefined;
  return `each part of a name has 1 to 8 letters, digits or @#$-, and starts with a letter or @#$; '${qualifier}' does not`;
}

export function requireName(name: string): void {
  const flaw = flawInName(name, true);
  if (flaw) throw new CatalogError('wrongName', `'${name}': ${flaw}`);
}

export function componentName(cluster: string, part: 'DATA' | 'INDEX', id: string): string {
  const name = `${cluster}.${part}`;
  return name.length <= LONGEST_NAME ? name : `T${id.slice(-7)}.VSAMDSET.${part}`;
}

/** `*` stands for one qualifier, or for all the rest when it comes last. */
export function matchesName(pattern: string, name: string): boolean {
  const wanted = pattern.split('.');
  const found = name.split('.');
  const fits = wanted.at(-1) === '*' ? found.length >= wanted.length : found.length === wanted.length;
  return fits && wanted.every((qualifier, index) => qualifier === '*' || qualifier === found[index]);
}
