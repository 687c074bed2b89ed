import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openCluster } from '../../vsam/open-cluster.js';
import { commitSpheres } from '../../vsam/sphere/commit.js';
import { logPath } from '../../vsam/sphere/log.js';
import { bytes, codeOf, contentsOf, define, keyed, recordsOf, tracks, withCluster } from '../support/clusters.js';
import { afterTest, newSystem, problemsOf } from '../support/system.js';

async function loaded(attributes = {}, records = ['A1one', 'A2two', 'B1six', 'C1ten'], data = {}) {
  const system = await newSystem();
  const catalog = system.catalog();
  const entry = define(catalog, 'K', keyed(2, 400, { averageLength: 5, ...attributes }), data);
  withCluster(catalog, 'K', 'output', (file) => records.map((record) => file.put(bytes(record))));
  const open = (mode, more = {}) => {
    const file = openCluster(catalog, 'K', { mode, ...more });
    afterTest(() => file.abandon());
    return file;
  };
  return { system, catalog, entry, open };
}

test('each wrong request has its feedback code, and changes nothing', async () => {
  const { catalog, open } = await loaded();
  const file = open('update');
  const held = file.get(bytes('A1'));
  expect([
    codeOf(() => file.update(held.fill('B', 0, 1))),
    codeOf(() => file.put(bytes('A1again'))),
    codeOf(() => file.update(bytes('Z9none'))),
    codeOf(() => file.erase()),
    codeOf(() => file.put(bytes('A'))),
    codeOf(() => file.put(Buffer.alloc(401))),
    codeOf(() => file.get(bytes('A'))),
    codeOf(() => file.get(1)),
    codeOf(() => file.get({ rba: 1 })),
  ]).toEqual([96, 8, 16, 92, 108, 108, 112, 72, 32]);
  file.put(bytes('D5'), { sequential: true });
  expect(codeOf(() => file.put(bytes('D4'), { sequential: true }))).toBe(12);
  file.erase(bytes('D5'));
  file.close();
  expect(codeOf(() => open('input').put(bytes('E1')))).toBe(68);
  expect(contentsOf(catalog, 'K')).toEqual(['A1one', 'A2two', 'B1six', 'C1ten']);
});

test('a direct get leaves the position alone unless asked, and skip-sequential keys must ascend', async () => {
  const file = (await loaded()).open('input');
  const texts = (...records) => records.map((record) => record?.toString());
  expect(texts(file.next(), file.get(bytes('C1')), file.next())).toEqual(['A1one', 'C1ten', 'A2two']);
  expect(texts(file.get(bytes('B'), { generic: true, skip: true }), file.next(), file.next())).toEqual([
    'B1six',
    'C1ten',
    undefined,
  ]);
  expect(codeOf(() => file.get(bytes('A2'), { skip: true }))).toBe(12);
  expect(texts(file.get(bytes('B0'), { orNext: true, position: true }), file.previous())).toEqual(['B1six', 'A2two']);
  expect(texts(file.get({ rba: 10 }, { position: true }), file.next())).toEqual(['B1six', 'C1ten']);
  expect(file.rba).toBe(15);
});

test('a cluster with no secondary allocation says that it is full, and keeps what it had', async () => {
  const { catalog, open } = await loaded({ keyLength: 4 }, [], { space: tracks(1, 0), volumes: ['DOSRES'] });
  const file = open('output');
  const put = (number) => codeOf(() => file.put(bytes(String(number).padStart(4, '0').padEnd(400))));
  const codes = Array.from({ length: 60 }, (_, index) => put(2 * index));
  expect(codes).toEqual([...Array(49).fill(0), ...Array(11).fill(28)]);
  expect(put(1)).toBe(28);
  file.close();
  expect(contentsOf(catalog, 'K')).toHaveLength(49);
});

test('a cluster goes on to its next volume', async () => {
  const records = Array.from({ length: 80 }, (_, index) => String(index).padStart(2, '0').padEnd(400));
  const { catalog } = await loaded({}, records, { space: tracks(1, 0), volumes: ['DOSRES', 'SYSWK1'] });
  expect(
    catalog
      .read()
      .requireCluster('K')
      .data.extents.map(({ volser }) => volser),
  ).toEqual(['DOSRES', 'SYSWK1']);
  expect(contentsOf(catalog, 'K')).toEqual(records);
});

test('OPEN refuses an empty cluster for input, and a reset without REUSE', async () => {
  const { catalog, open } = await loaded();
  define(catalog, 'EMPTY', keyed(2, 10));
  expect([
    codeOf(() => openCluster(catalog, 'EMPTY', { mode: 'input' })),
    codeOf(() => open('output', { reset: true })),
    codeOf(() => openCluster(catalog, 'NONE', { mode: 'input' })),
  ]).toEqual([160, 232, 148]);
});

test('share option 1 admits readers or one writer, and names the holder', async () => {
  const { open } = await loaded();
  const readers = [open('input'), open('input', { who: 'job READER' })];
  expect(() => open('update')).toThrow(/\(168\): K is in use by job READER/);
  for (const reader of readers) reader.close();
  open('update', { who: 'job WRITER' });
  expect(() => open('input')).toThrow('in use by job WRITER');
});

test("under share option 2 a reader sees the writer's last commit in each request, through resets and checkpoints", async () => {
  const { open } = await loaded({ shareOptions: [2, 3], reuse: true });
  const writer = open('update', { who: 'job WRITER', dataBuffers: 2 });
  const reader = open('input', { who: 'job READER' });
  const seen = () => reader.point('first') && recordsOf(reader).map((record) => record.toString().slice(0, 2));
  expect(() => open('update')).toThrow('in use by job WRITER');
  const added = Array.from({ length: 90 }, (_, index) => `${10 + index}`);
  for (const key of added) writer.put(bytes(key.padEnd(400)));
  expect(seen()).toEqual(['A1', 'A2', 'B1', 'C1']);
  commitSpheres([writer.sphere]);
  expect(seen()).toEqual([...added, 'A1', 'A2', 'B1', 'C1']);
  writer.reset();
  writer.put(bytes('Z1'));
  expect(seen()).toHaveLength(94);
  writer.close();
  expect(seen()).toEqual(['Z1']);
});

test('under share option 4 a change is seen at once, and a rival for a held record gets feedback 20', async () => {
  const { open } = await loaded({ shareOptions: [4, 3] });
  const [first, second] = [open('update'), open('update', { holdWaitMs: 20 })];
  first.get(bytes('A1'));
  expect([
    codeOf(() => second.get(bytes('A1'))),
    codeOf(() => second.update(bytes('A1x'))),
    codeOf(() => second.get(bytes('A2'))),
  ]).toEqual([20, 20, 0]);
  first.update(bytes('A1new'));
  first.abandon();
  expect(second.get(bytes('A1')).toString()).toBe('A1new');
});

function spoil(path, text) {
  const fd = fs.openSync(path, 'r+');
  const chunk = Buffer.alloc(1 << 22);
  for (let position = 0; fs.readSync(fd, chunk, 0, chunk.length, position) > 0; position += chunk.length) {
    for (let at = chunk.indexOf(text); at >= 0; at = chunk.indexOf(text, at + 1)) fs.writeSync(fd, '?', position + at);
  }
  fs.closeSync(fd);
}

test('a damaged control interval gives an error that names it, and the others still read', async () => {
  const { system, catalog, open } = await loaded(
    {},
    ['A1', 'B1spoilt', 'C1'].map((record) => record.padEnd(400)),
  );
  system.mayBeDamaged = true;
  spoil(catalog.disks.imagePath('DOSRES'), 'spoilt');
  const file = open('input');
  expect(file.next().toString().trim()).toBe('A1');
  expect(() => file.next()).toThrow(
    /control interval 1 of K\.DATA \(RBA 512, volume DOSRES, track \d+, record 2\) is damaged.*feedback 156/,
  );
  expect(file.get(bytes('C1'))).toHaveLength(400);
  expect(system.vse(['fsck'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('control interval 1 of K.DATA'),
  });
  expect(await system.idcams('EXAMINE NAME(K) DATATEST', '', 8)).toContain('MAJOR ERRORS FOUND BY DATATEST');
});

test('damage to a log or a catalog is reported, never taken for an older state', async () => {
  const { system, catalog, entry, open } = await loaded();
  system.mayBeDamaged = true;
  const file = open('update');
  file.update(bytes('A1spoilt'));
  commitSpheres([file.sphere]);
  file.abandon();
  spoil(logPath(system.home, entry.id), 'spoilt');
  expect(() => open('input')).toThrow('the log of K is damaged');
  await system.idcams('DELETE K');
  define(catalog, 'SPOILT', keyed(2, 10));
  spoil(catalog.disks.imagePath('DOSRES'), 'SPOILT');
  expect(problemsOf(system.home).join()).toContain('catalog VSAM.MASTER.CATALOG is damaged at volume DOSRES');
});

test('a log of a newer format is refused', async () => {
  const { system, entry, open } = await loaded();
  system.mayBeDamaged = true;
  fs.writeFileSync(logPath(system.home, entry.id), 'VSAMLOG\x02');
  expect(() => open('input')).toThrow('has format 2, and this release reads up to format 1');
});
