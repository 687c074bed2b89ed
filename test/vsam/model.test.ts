// Random requests against plain maps, with small control intervals and few buffers.
import { expect, test } from 'vitest';
import { buildIndex } from '../../vsam/build-index.js';
import { examineCluster } from '../../vsam/check.js';
import { committedStates } from '../../vsam/maintain.js';
import { openCluster } from '../../vsam/open-cluster.js';
import { commitSpheres } from '../../vsam/sphere/commit.js';
import { bytes, codeOf, contentsOf, define, keyed, recordsOf, tracks, withCluster } from '../support/clusters.js';
import { newSystem, seededRandom } from '../support/system.js';

const FEW_BUFFERS = { mode: 'update', dataBuffers: 3, indexBuffers: 1 };
const text = (record) => record?.toString('latin1');

/** Runs `request` many times, with commits, backouts and reopens between. `model` is a map from id to record. */
function exercise(catalog, name, random, count, request) {
  let [model, committed] = [new Map(), new Map()];
  let file = openCluster(catalog, name, FEW_BUFFERS);
  const { entry } = file;
  for (let index = 0; index < count; index++) {
    request(file, model, index / count);
    const event = random(400);
    if (event > 2 && index < count - 1) continue;
    if (event === 0 && entry.shareOptions[0] < 3) model = new Map(committed);
    else commitSpheres([file.sphere]);
    committed = new Map(model);
    if (event === 1) continue;
    if (event === 0) file.abandon();
    else file.close();
    expect(examineCluster(catalog, entry, { data: true })).toEqual([]);
    file = openCluster(catalog, name, FEW_BUFFERS);
  }
  file.close();
  expect(contentsOf(catalog, name)).toEqual(
    [...model].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, record]) => record),
  );
  return model;
}

function keyedRequest(random, { keyLength, keyOffset, maximumLength, averageLength }) {
  const newKey = () => {
    const letters = Array.from({ length: 6 }, () => '\0AB\xff'[random(4)]).join('');
    // Long keys that differ only at their ends compress badly, and so make the index deep.
    return letters.slice(0, 3) + letters[3].repeat(keyLength - 6) + letters.slice(3);
  };
  const newRecord = (key) => {
    const length =
      averageLength === maximumLength
        ? maximumLength
        : keyOffset + keyLength + random(random(4) === 0 ? maximumLength - keyOffset - keyLength + 1 : 60);
    return ('#'.repeat(keyOffset) + key).padEnd(length, random(2) === 0 ? 'x' : `${random(1e6)}`);
  };
  return (file, model, progress) => {
    const key = newKey();
    const [record, has] = [newRecord(key), model.has(key)];
    const choice = random(100);
    const erasing = progress > 0.55 && progress < 0.85 ? 80 : 12;
    if (choice < erasing) {
      const victim = erasing > 50 && model.size > 0 ? [...model.keys()][random(model.size)] : key;
      expect(codeOf(() => file.erase(bytes(victim)))).toBe(model.delete(victim) ? 0 : 16);
    } else if (choice < 82) {
      expect(codeOf(() => file.put(bytes(record)))).toBe(has ? 8 : 0);
      if (!has) model.set(key, record);
    } else if (choice < 92) {
      expect(codeOf(() => file.update(bytes(record)))).toBe(has ? 0 : 16);
      if (has) model.set(key, record);
    } else if (choice < 96) expect(text(file.get(bytes(key)))).toBe(model.get(key));
    else {
      const prefix = key.slice(0, 1 + random(keyLength));
      const keys = [...model.keys()].sort();
      const first = keys.findIndex((each) => each >= prefix);
      expect(text(file.get(bytes(prefix), { generic: true }))).toBe(
        keys[first]?.startsWith(prefix) ? model.get(keys[first]) : undefined,
      );
      expect(file.point(bytes(prefix), { generic: true, orNext: true })).toBe(first >= 0);
      const direction = random(2) === 0 ? 1 : -1;
      for (let step = 0; first >= 0 && step < 25; step++)
        expect(text(direction > 0 ? file.next() : file.previous())).toBe(model.get(keys[first + step * direction]));
    }
  };
}

test.each([
  ['fixed records', keyed(6, 100), 1],
  ['varying records, free space', keyed(8, 505, { averageLength: 50, keyOffset: 3, freeSpace: [20, 20] }), 2],
  ['spanned records', keyed(8, 3000, { averageLength: 50, spanned: true }), 2],
  ['long keys', keyed(120, 400, { averageLength: 130 }), 2],
  ['compressed records', keyed(7, 900, { averageLength: 50, compressed: true, spanned: true, keyOffset: 2 }), 1],
  ['share option 4', keyed(6, 300, { averageLength: 50, shareOptions: [4, 3] }), 1],
])('a KSDS with %s agrees with a map', async (title, attributes, fewestLevels) => {
  const catalog = (await newSystem()).catalog();
  const random = seededRandom(title.length + Number(process.env.SEED ?? 0));
  const entry = define(catalog, 'K', attributes, {}, { index: { intervalSize: 512 } });
  exercise(catalog, 'K', random, 5000, keyedRequest(random, attributes));
  const [data, index] = committedStates(catalog, entry);
  expect(data.areaSplits).toBeGreaterThan(0);
  expect(index.levels).toBeGreaterThanOrEqual(fewestLevels);
});

test.each([
  ['fixed', 60, 60],
  ['variable', 30, 400],
])('a %s RRDS agrees with a map', async (_, averageLength, maximumLength) => {
  const catalog = (await newSystem()).catalog();
  const random = seededRandom(maximumLength);
  define(catalog, 'R', { organization: 'numbered', averageLength, maximumLength });
  exercise(catalog, 'R', random, 3000, (file, model) => {
    const slot = 1 + random(1500);
    const record = `${random(1e9)}`.padEnd(averageLength === maximumLength ? maximumLength : 10 + random(390), '.');
    const choice = random(10);
    if (choice < 5) {
      expect(codeOf(() => file.put(bytes(record), { slot }))).toBe(model.has(slot) ? 8 : 0);
      if (!model.has(slot)) model.set(slot, record);
    } else if (choice < 6) expect(codeOf(() => file.erase(slot))).toBe(model.delete(slot) ? 0 : 16);
    else if (choice < 7) {
      file.put(bytes(record));
      expect(file.slot).toBe(Math.max(0, ...model.keys()) + 1);
      model.set(file.slot, record);
    } else if (choice < 9) {
      expect(text(file.get(slot))).toBe(model.get(slot));
      expect(codeOf(() => file.update(bytes(record)))).toBe(model.has(slot) ? 0 : 92);
      if (model.has(slot)) model.set(slot, record);
    } else if (file.point(slot, { orNext: true })) {
      const slots = [...model.keys()].sort((a, b) => a - b);
      const first = slots.findIndex((each) => each >= slot);
      for (let step = 0; step < 5; step++) expect(text(file.previous())).toBe(model.get(slots[first - step]));
    }
  });
});

test('a spanned ESDS agrees with a map by RBA', async () => {
  const catalog = (await newSystem()).catalog();
  const random = seededRandom(7);
  define(catalog, 'E', { organization: 'nonindexed', averageLength: 50, maximumLength: 2000, spanned: true });
  const model = exercise(catalog, 'E', random, 2500, (file, records) => {
    const rba = [...records.keys()][random(records.size)];
    if (rba === undefined || random(2) === 0) {
      const record = `${random(1e9)}`.padEnd(10 + random(random(5) === 0 ? 1990 : 3), '-');
      file.put(bytes(record));
      records.set(file.rba, record);
      return;
    }
    expect(text(file.get({ rba }))).toBe(records.get(rba));
    records.set(rba, `${random(1e9)}`.padEnd(records.get(rba).length, '+'));
    file.update(bytes(records.get(rba)));
    expect(codeOf(() => file.get({ rba: rba + 1 }))).toBe(32);
  });
  withCluster(catalog, 'E', 'input', (file) => {
    file.point('last');
    for (const record of [...model.values()].reverse()) expect(text(file.previous())).toBe(record);
    expect(file.previous()).toBeUndefined();
  });
});

test.each(['indexed', 'nonindexed'])(
  'alternate indexes follow every change to a base that is %s',
  async (organization) => {
    const catalog = (await newSystem()).catalog();
    const random = seededRandom(11);
    const isKeyed = organization === 'indexed';
    const newRecord = (key) =>
      `${key}${String(random(3000)).padStart(4, '0')}${String(random(40)).padStart(2, '0')}`.padEnd(40);
    define(catalog, 'B', keyed(4, 40, { organization }));
    withCluster(catalog, 'B', 'output', (file) => file.put(bytes('0000UNIQ00'.padEnd(40))));
    for (const [name, keyOffset, keyLength, uniqueKey] of [
      ['U', 4, 4, true],
      ['N', 8, 2, false],
    ]) {
      define(
        catalog,
        name,
        { keyOffset, keyLength, uniqueKey, averageLength: 20, maximumLength: 2000 },
        { space: tracks(1) },
        { relate: 'B' },
      );
      buildIndex(catalog, {
        base: 'B',
        index: name,
        sort: (records) => [...records].sort(Buffer.compare),
        onExcess: expect.unreachable,
      });
      catalog.change((contents) =>
        contents.put({ kind: 'path', name: `${name}.PATH`, target: name, update: true, created: 0 }),
      );
    }
    const model = new Map([[isKeyed ? '0000' : 0, '0000UNIQ00'.padEnd(40)]]);
    withCluster(catalog, 'B', FEW_BUFFERS, (file) => {
      for (let index = 0; index < 2500; index++) {
        const id = [...model.keys()][random(model.size)];
        const choice = random(10);
        const record = newRecord(choice < 6 ? String(random(5000)).padStart(4, '0') : model.get(id).slice(0, 4));
        const clashes = [...model].some(
          ([other, each]) => each.slice(4, 8) === record.slice(4, 8) && (choice < 6 || other !== id),
        );
        if (choice < 6) {
          const isRefused = clashes || model.has(record.slice(0, 4));
          expect(codeOf(() => file.put(bytes(record)))).toBe(isRefused ? 8 : 0);
          if (!isRefused) model.set(isKeyed ? record.slice(0, 4) : file.rba, record);
        } else if (choice < 9) {
          file.get(isKeyed ? bytes(id) : { rba: id });
          expect(codeOf(() => file.update(bytes(record)))).toBe(clashes ? 8 : 0);
          if (!clashes) model.set(id, record);
        } else if (isKeyed && model.size > 1 && model.delete(id)) file.erase(bytes(id));
      }
    });
    const by = (start, end) => (a, b) =>
      a.slice(start, end) < b.slice(start, end) ? -1 : Number(a.slice(start, end) > b.slice(start, end));
    expect(contentsOf(catalog, 'U.PATH')).toEqual([...model.values()].sort(by(4, 8)));
    const byGroup = withCluster(catalog, 'N.PATH', 'input', recordsOf).map(text);
    expect(byGroup).toEqual(byGroup.toSorted(by(8, 10)));
    expect(byGroup.toSorted()).toEqual([...model.values()].sort());
  },
);
