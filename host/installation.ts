import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// One level below the package both as source (host/) and when bundled (dist/).
const PACKAGE_ROOT = join(dirname(fileURLToPath(import.meta.url)), '..');

/** A file that ships with vse-batch. */
export function installedPath(...parts: string[]): string {
  return join(PACKAGE_ROOT, ...parts);
}
