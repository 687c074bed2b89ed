// Writes records/code-page-tables.ts from the system's iconv. Run it only to add a code page.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const NAMES = '037 273 277 278 280 284 285 297 500 871 1047 1140 1141 1142 1143 1144 1145 1146 1147 1148 1149'.split(
  ' ',
);

const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const charactersOf = (name: string): string[] => [
  ...execFileSync('iconv', ['-f', `IBM${name}`, '-t', 'UTF-8'], { input: everyByte, encoding: 'utf8' }),
];
const hex = (value: number): string => value.toString(16).padStart(2, '0');

const base = charactersOf('037');
const rows = Array.from({ length: 8 }, (_, row) => base.slice(row * 32, row * 32 + 32))
  .map((row) => `  '${row.map((character) => hex(character.charCodeAt(0))).join('')}',`)
  .join('\n');
const differences = NAMES.map((name) => {
  const pairs = charactersOf(name).flatMap((character, byte) =>
    character === base[byte] ? [] : [`${hex(byte)}:${hex(character.charCodeAt(0))}`],
  );
  return `  '${name}': '${pairs.join(' ')}',`;
}).join('\n');

writeFileSync(
  'records/code-page-tables.ts',
  `// Written by scripts/write-code-pages.ts.

/** The Latin-1 code of each byte of code page 037, in hex. */
export const CODE_PAGE_037 = [
${rows}
].join('');

/** Where each code page differs from 037, as byte:Unicode in hex. */
export const DIFFERENCES: Record<string, string> = {
${differences}
};
`,
);
