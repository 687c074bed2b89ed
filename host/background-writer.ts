// A thread that does large writes, so that the kernel's share of a long job runs on another core.
// Orders pass through a ring in shared memory, since the caller never returns to its event loop.
import { getSystemErrorName } from 'node:util';
import { Worker } from 'node:worker_threads';

const SLOTS = 16;
export const SLOT_BYTES = 1 << 20;
const COUNTER = { ordered: 0, done: 1, isReady: 2 };
/** The fields of a slot's order. */
const FIELD = { fd: 0, position: 1, length: 2, errno: 3, count: 4 };

const THREAD = `
const { writeSync } = require('node:fs');
const { counters, orders, ring } = require('node:worker_threads').workerData;
Atomics.store(counters, ${COUNTER.isReady}, 1);
for (let done = 0; ; ) {
  while (Atomics.load(counters, ${COUNTER.ordered}) === done) Atomics.wait(counters, ${COUNTER.ordered}, done);
  const slot = done % ${SLOTS};
  const [fd, position, length] = orders.subarray(slot * ${FIELD.count});
  try {
    for (let at = 0; at < length; ) at += writeSync(fd, ring, slot * ${SLOT_BYTES} + at, length - at, position + at);
  } catch (error) {
    orders[slot * ${FIELD.count} + ${FIELD.errno}] = error.errno;
  }
  Atomics.store(counters, ${COUNTER.done}, ++done);
  Atomics.notify(counters, ${COUNTER.done});
}`;

export class BackgroundWriter {
  private readonly counters = new Int32Array(new SharedArrayBuffer(12));
  private readonly orders = new Float64Array(new SharedArrayBuffer(8 * SLOTS * FIELD.count));
  private readonly ring = Buffer.from(new SharedArrayBuffer(SLOTS * SLOT_BYTES));
  /** Who hears of each slot's failure. */
  private readonly listeners: ((error: Error) => void)[] = [];
  private ordered = 0;
  private collected = 0;

  constructor() {
    const { counters, orders, ring } = this;
    // A thread that cannot start is never ready, and its writes are done by the caller.
    new Worker(THREAD, { eval: true, execArgv: [], workerData: { counters, orders, ring } })
      .on('error', () => {})
      .unref();
  }

  get isReady(): boolean {
    return Atomics.load(this.counters, COUNTER.isReady) === 1;
  }

  /** Takes a copy of at most SLOT_BYTES. */
  write(fd: number, bytes: Uint8Array, position: number, onFailure: (error: Error) => void): void {
    this.collectUpTo(this.ordered - SLOTS + 1);
    const slot = this.ordered % SLOTS;
    // `set` would copy to shared memory a word at a time.
    this.ring.fill(bytes, slot * SLOT_BYTES, slot * SLOT_BYTES + bytes.length);
    this.orders.set([fd, position, bytes.length, 0], slot * FIELD.count);
    this.listeners[slot] = onFailure;
    Atomics.store(this.counters, COUNTER.ordered, ++this.ordered);
    Atomics.notify(this.counters, COUNTER.ordered);
  }

  /** Returns once every write has been done, or its failure told. */
  drain(): void {
    this.collectUpTo(this.ordered);
  }

  private collectUpTo(count: number): void {
    for (; this.collected < count; this.collected++) {
      while (Atomics.load(this.counters, COUNTER.done) === this.collected)
        Atomics.wait(this.counters, COUNTER.done, this.collected);
      const slot = this.collected % SLOTS;
      const errno = this.orders[slot * FIELD.count + FIELD.errno];
      if (errno === 0) continue;
      const code = getSystemErrorName(errno);
      this.listeners[slot](Object.assign(new Error(`${code}: a write failed`), { code, syscall: 'write' }));
    }
  }
}
