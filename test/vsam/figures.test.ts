// The worked figures of IBM's VSAM manuals.
import { expect, test } from 'vitest';
import { deviceType, recordsPerTrack } from '../../dasd/geometry.js';
import { committedStates } from '../../vsam/maintain.js';
import { ControlInterval } from '../../vsam/pages/control-interval.js';
import { bytes, define, keyed, tracks, withCluster } from '../support/clusters.js';
import { listed, newSystem, seededRandom } from '../support/system.js';

const key = (number) => bytes(String(number).padStart(8, '0'));
const cylinders = (primary, secondary) => ({ unit: 'cylinders', primary, secondary });

function excpsOf(catalog, work) {
  const total = () =>
    [catalog.read().requireCluster('LAB')].map(({ data, index }) => data.usage.excps + index.usage.excps)[0];
  const before = total();
  work();
  return total() - before;
}

test('the lab file fills 37,501 control intervals in 232 areas, and buffers cut its I/O as in the manual', async () => {
  const system = await newSystem({ cylinders: 600 });
  const catalog = system.catalog();
  const entry = define(
    catalog,
    'LAB',
    keyed(8, 300, { freeSpace: [10, 10] }),
    { intervalSize: 4096, space: cylinders(200, 20) },
    { index: { intervalSize: 2048 } },
  );
  const record = Buffer.alloc(300);
  withCluster(catalog, 'LAB', 'output', (file) => {
    for (let number = 0; number < 450_002; number++) file.put(record.fill(key(number), 0, 8), { sequential: true });
  });
  const [data, index] = committedStates(catalog, entry);
  expect(entry.data.intervalsPerArea).toBe(180);
  expect(data).toMatchObject({
    liveIntervals: 37_501,
    highUsed: 232 * 180,
    inserted: 0,
    intervalSplits: 0,
    areaSplits: 0,
  });
  expect(entry.bufferSpace).toBe(10_240);

  const scan = (dataBuffers) =>
    excpsOf(catalog, () =>
      withCluster(catalog, 'LAB', { mode: 'input', dataBuffers }, (file) => {
        while (file.next());
      }),
    );
  for (const [buffers, measured] of [
    [2, 37_735],
    [10, 7641],
    [30, 2549],
    [181, 466],
  ]) {
    // The manual's counts include the sequence set at BUFND=2 only. Ours always do.
    expect(Math.abs(scan(buffers) - (buffers === 2 ? 0 : index.records) - measured)).toBeLessThanOrEqual(5);
  }

  const random = seededRandom(1);
  const perGet = (indexBuffers) =>
    excpsOf(catalog, () =>
      withCluster(catalog, 'LAB', { mode: 'input', dataBuffers: 2, indexBuffers }, (file) => {
        for (let count = 0; count < 2000; count++) file.get(key(random(450_002)));
      }),
    ) / 2000;
  expect(perGet(1)).toBeGreaterThan(index.levels - 0.1);
  expect(perGet(10)).toBeCloseTo(2, 0.5);
});

test('a 3390 holds the blocks that its tables say', () => {
  const perTrack = (length, keyLength) => recordsPerTrack(deviceType('3390'), length, keyLength);
  expect([
    perTrack(4096),
    perTrack(2048),
    perTrack(96, 44),
    perTrack(27_998),
    perTrack(27_999),
    perTrack(56_664),
  ]).toEqual([12, 21, 50, 2, 1, 1]);
});

test.each([
  [tracks(100, 3), 3],
  [tracks(3, 100), 3],
  [cylinders(5, 10), 15],
  [{ unit: 'records', primary: 2000, secondary: 5 }, 1],
])('the control area of %o has %i tracks', async (space, tracksPerArea) => {
  const entry = define((await newSystem({ cylinders: 400 })).catalog(), 'A', keyed(8, 4000), {
    space,
    intervalSize: 4096,
  });
  expect(entry.data.tracksPerArea).toBe(tracksPerArea);
});

test('free space is left by a load, and used by an insert before any split', async () => {
  const system = await newSystem();
  const catalog = system.catalog();
  const entry = define(catalog, 'F', keyed(8, 1000, { freeSpace: [10, 0] }), { intervalSize: 4096 });
  const put = (numbers) =>
    withCluster(catalog, 'F', 'output', (file) =>
      numbers.map((number) => file.put(Buffer.concat([key(number)], 1000))),
    );
  put([10, 20, 30, 40]);
  expect(committedStates(catalog, entry)[0].liveIntervals).toBe(2);
  put([15]);
  expect(committedStates(catalog, entry)[0]).toMatchObject({ liveIntervals: 2, intervalSplits: 0, inserted: 1 });
  put([16]);
  const listing = await system.idcams('LISTCAT ENTRIES(F) ALL');
  expect([
    listed(listing, 'SPLITS-CI')[0],
    listed(listing, 'REC-TOTAL')[0],
    listed(listing, 'REC-INSERTED')[0],
  ]).toEqual([1, 6, 2]);
});

test('a control interval has an RDF for a lone record, a pair for a run, and a CIDF', () => {
  const interval = new ControlInterval(Buffer.alloc(512));
  for (const length of [100, 100, 100, 20]) interval.insert(interval.count, Buffer.alloc(length, 1));
  expect(interval.image().subarray(-13).toString('hex')).toBe(['000014', '080003', '400064', '0140', '00b3'].join(''));
});

test('space that erasing has emptied is used again, whatever the keys', async () => {
  const catalog = (await newSystem()).catalog();
  const entry = define(catalog, 'QUEUE', keyed(8, 200), { space: tracks(6, 1) });
  withCluster(catalog, 'QUEUE', 'update', (file) => {
    for (let number = 0; number < 20_000; number++) {
      file.put(Buffer.concat([key(number)], 200));
      if (number >= 200) file.erase(key(number - 200));
    }
  });
  expect(catalog.read().requireCluster('QUEUE').data.extents).toHaveLength(1);
  expect(committedStates(catalog, entry)[0].records).toBe(200);
});
