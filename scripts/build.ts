// Generates the parsers, bundles one file for each kind of process, and writes the type declarations.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import peggy from 'peggy';
import { sourceFiles } from './sources.js';

const PARSER_TYPES = 'export function parse<Tree>(text: string, options?: object): Tree;\n';

for (const grammar of sourceFiles('.peggy')) {
  const text = readFileSync(grammar, 'utf8');
  const parser = peggy.generate(text, {
    output: 'source',
    format: 'es',
    allowedStartRules: ['*'],
    grammarSource: grammar,
  });
  writeFileSync(grammar.replace('.peggy', '.generated.js'), parser);
  writeFileSync(grammar.replace('.peggy', '.generated.d.ts'), PARSER_TYPES);
}

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    index: 'index.ts',
    vse: 'operator/vse.ts',
    partition: 'initiators/partition-main.ts',
    program: 'initiators/program-main.ts',
    service: 'operator/service/service-main.ts',
    'build-cobol': 'programs/cobol/build-main.ts',
    'synthetic-load': 'initiators/simulator/synthetic-load.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  banner: { js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);" },
  // What every command needs is bundled, since it then loads in a fraction of the time.
  external: ['bullmq', 'esbuild', 'fs-native-extensions', 'ioredis', 'pdfkit', 'pino', 'yaml'],
});
await build({
  entryPoints: ['operator/web/console.tsx', 'operator/web/console.css'],
  outdir: 'dist/web',
  bundle: true,
  minify: true,
  format: 'esm',
});
chmodSync('dist/vse.js', 0o755);
execFileSync(
  'node_modules/.bin/tsc',
  ['--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types', '-p', 'tsconfig.types.json'],
  {
    stdio: 'inherit',
  },
);
