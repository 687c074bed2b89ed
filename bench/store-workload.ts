// One store's share of the VSAM benchmark, in a process of its own. Each phase opens the store, and ends in one synced commit.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { System } from 'vse-batch';
import { installedPath } from '../host/installation.js';
import { random } from './measure.js';

const RECORD_BYTES = 200;
const KEY_BYTES = 8;
const REQUESTS = 1_000_000;

interface Store {
  /** `work` gets a function that adds a record. */
  write(isLoad: boolean, work: (put: (record: Buffer) => void) => void): void;
  get(key: Buffer): Buffer | undefined;
  scan(): Iterable<Buffer>;
  close(): unknown;
}

const [name, folder, records] = process.argv.slice(2);
const count = Number(records);
const peer = createRequire(import.meta.url);

async function vsam(isWriting: boolean): Promise<Store> {
  const system: System = await (await import(installedPath('dist', 'index.js'))).openSystem(join(folder, 'home'));
  const file = system.openCluster('BENCH', { mode: isWriting ? 'update' : 'input' });
  return {
    write: (_, work) => work((record) => file.put(record)),
    get: (key) => file.get(key),
    scan: () => file,
    close: () => file.close(),
  };
}

function lmdb(): Store {
  const db = peer('lmdb').open({
    path: join(folder, 'lmdb'),
    encoding: 'binary',
    keyEncoding: 'binary',
    overlappingSync: false,
    mapSize: 2 ** 33,
  });
  return {
    write: (append, work) =>
      db.transactionSync(() => work((record) => db.putSync(record.subarray(0, KEY_BYTES), record, { append }))),
    get: (key) => db.getBinary(key),
    scan: () => db.getRange({ start: Buffer.alloc(KEY_BYTES) }).map(({ value }: { value: Buffer }) => value),
    close: () => db.close(),
  };
}

function sqlite(): Store {
  const db = new (peer('better-sqlite3'))(join(folder, 'sqlite'));
  db.exec(
    'PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-524288; CREATE TABLE IF NOT EXISTS t (k BLOB PRIMARY KEY, v BLOB) WITHOUT ROWID',
  );
  const [insert, select] = [
    db.prepare('INSERT INTO t VALUES (?, ?)'),
    db.prepare('SELECT v FROM t WHERE k = ?').pluck(),
  ];
  return {
    write: (_, work) => db.transaction(() => work((record) => insert.run(record.subarray(0, KEY_BYTES), record)))(),
    get: (key) => select.get(key),
    scan: () => db.prepare('SELECT v FROM t ORDER BY k').pluck().iterate(),
    close: () => db.close(),
  };
}

function withKey(bytes: Buffer, number: number): Buffer {
  for (let index = KEY_BYTES - 1, rest = number; index >= 0; index--, rest = (rest / 10) | 0)
    bytes[index] = 0x30 + (rest % 10);
  return bytes;
}

const [record, key, next] = [Buffer.alloc(RECORD_BYTES, 'x'), Buffer.alloc(KEY_BYTES), random()];
const PHASES: Record<string, (store: Store) => number> = {
  load(store) {
    store.write(true, (put) => {
      for (let number = 0; number < count; number++) put(withKey(record, 2 * number));
    });
    return count;
  },
  scan(store) {
    let found = 0;
    for (const each of store.scan()) found += each.length / RECORD_BYTES;
    if (found !== count) throw new Error(`the scan found ${found} records`);
    return count;
  },
  get(store) {
    for (let done = 0; done < REQUESTS; done++)
      if (store.get(withKey(key, 2 * (next() % count)))?.[7] !== key[7]) throw new Error('a record is missing');
    return REQUESTS;
  },
  insert(store) {
    // A step that shares no factor with the count visits each gap at most once.
    store.write(false, (put) => {
      for (let done = 0; done < REQUESTS; done++) put(withKey(record, 2 * ((done * 618_033_989) % count) + 1));
    });
    return REQUESTS;
  },
};

const rates: Record<string, number> = {};
for (const [phase, run] of Object.entries(PHASES)) {
  const store =
    name === 'vsam' ? await vsam(phase === 'load' || phase === 'insert') : name === 'lmdb' ? lmdb() : sqlite();
  const startedAt = performance.now();
  const requests = run(store);
  await store.close();
  rates[phase] = requests / (performance.now() - startedAt);
  // So that the peak is that of one open store, and not of those before it.
  gc?.();
}
console.log(JSON.stringify(rates));
