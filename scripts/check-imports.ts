// The import rule: a folder imports only the folders below it. The linter forbids cycles.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LAYERS, sourceFiles } from './sources.js';

const RELATIVE_IMPORT = /(?:from |import |import\()'(\.[^']*)'/g;

for (const file of sourceFiles('.ts')) {
  const [folder] = file.split('/');
  const allowed = [folder, ...LAYERS[folder]];
  for (const [, specifier] of readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)) {
    const target = join(dirname(file), specifier);
    if (allowed.some((place) => target === place || target.startsWith(`${place}/`))) continue;
    console.error(`${file} imports ${target}, but ${folder}/ may import only: ${allowed.join(', ')}`);
    process.exitCode = 1;
  }
}
