import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Blocker, completeFormat, Deblocker } from '../../records/blocking.js';
import { CODE_PAGE_NAMES, codePage } from '../../records/code-page.js';
import { createLayout } from '../../records/layout.js';
import { compress, expand } from '../../vsam/stores/compression.js';
import { ebcdic } from '../support/system.js';

test.each(CODE_PAGE_NAMES.filter((name) => name !== 'ascii'))('code page %s agrees with iconv', (name) => {
  const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const text = execFileSync('iconv', ['-f', `IBM${name}`, '-t', 'UTF-8'], { input: bytes }).toString();
  expect(codePage(name).decode(bytes)).toBe(text);
  expect(codePage(name).encode(text)).toEqual(bytes);
});

const FIELDS = {
  name: { type: 'text', length: 3 },
  zoned: { type: 'zoned', length: 3 },
  packed: { type: 'packed', length: 16 },
  binary: { type: 'binary', length: 2 },
};

test("a layout writes the mainframe's bytes, and is exact at 31 digits", () => {
  const layout = createLayout(FIELDS, ebcdic);
  const values = { name: 'AB', zoned: -123n, packed: 10n ** 31n - 2n, binary: -2n };
  const record = layout.create(values);
  expect(record.toString('hex')).toBe(`c1c240f1f2d3${'9'.repeat(30)}8cfffe`);
  expect(layout.read(record)).toEqual(values);
});

test('a layout names the field that is wrong', () => {
  const layout = createLayout(FIELDS, ebcdic);
  expect(() => layout.create({ zoned: 1000n })).toThrow('field zoned: 1000 does not fit in 3 digits');
  expect(() => layout.create({ packed: 1.5 })).toThrow('field packed: give a bigint');
  expect(() => layout.read(layout.create().fill(0xff, 6, 7))).toThrow(
    /field packed: X'FF.* is not a packed decimal number/,
  );
});

test('records come out of their blocks as they went in', () => {
  const kinds = fc.constantFrom('fixed', 'variable', 'spanned', 'undefined');
  fc.assert(
    fc.property(
      kinds,
      fc.boolean(),
      fc.array(fc.uint8Array({ minLength: 1, maxLength: 90 })),
      (kind, blocked, given) => {
        const format = completeFormat({ kind, blocked, recordLength: 90, blockSize: kind === 'spanned' ? 40 : 300 }, 0);
        const records = given.map((bytes) => Buffer.concat([bytes], kind === 'fixed' ? 90 : bytes.length));
        const [deblocker, found] = [new Deblocker(format), []];
        const blocker = new Blocker(format, (block) => {
          expect(block.length).toBeLessThanOrEqual(format.blockSize);
          deblocker.visit(block, (bytes, start, end) => found.push(Buffer.from(bytes.subarray(start, end))));
        });
        for (const record of records) blocker.put(record);
        blocker.flush();
        expect(found).toEqual(records);
      },
    ),
  );
});

test('a compressed record expands to itself, and grows by one byte at most', () => {
  const runs = fc.array(fc.tuple(fc.nat(255), fc.oneof(fc.constant(1), fc.nat(300))), { maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(runs, (parts) => {
      const record = Buffer.concat([Buffer.from('KEY'), ...parts.map(([byte, length]) => Buffer.alloc(length, byte))]);
      const stored = compress(record, 3);
      expect(expand(stored, 3).equals(record)).toBe(true);
      expect(stored.length).toBeLessThanOrEqual(record.length + 1);
    }),
  );
});
