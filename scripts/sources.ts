import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The product's folders, each with the folders that it may import. */
export const LAYERS: Record<string, string[]> = {
  operator: ['initiators', 'programs', 'spool', 'vsam', 'dasd', 'jcl', 'records', 'host'],
  initiators: ['programs', 'spool', 'vsam', 'dasd', 'jcl', 'records', 'host'],
  programs: ['vsam', 'dasd', 'records', 'host', 'jcl/diagnostic.js', 'jcl/source.js', 'jcl/zos/parameter.js'],
  spool: ['jcl', 'host'],
  vsam: ['dasd', 'records', 'host'],
  dasd: ['records', 'host'],
  jcl: ['records'],
  records: [],
  host: [],
};

export function sourceFiles(extension: string): string[] {
  return Object.keys(LAYERS).flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith(extension))
      .map((name) => join(folder, name)),
  );
}
