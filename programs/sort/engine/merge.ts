// Merges sorted runs by a tree of losers. Of equal keys, the earlier run's goes first.
import { commonLength, copyBytes, Memory, wordMask } from './bytes.js';
import { type SlotLayout, slotSize } from './slots.js';

/** Fills a buffer from `at` on with a run's next bytes, which may end within a slot. Returns where they end. */
export type RunReader = (into: Memory, at: number) => number;

class Cursor {
  position = 0;
  end = 0;
  size = 0;
  /** Six bytes of the key, as a number, which settle most comparisons. Infinity once the run has ended. */
  head = 0;

  constructor(
    readonly memory: Memory,
    readonly read: RunReader,
  ) {}
}

export class Merger {
  private readonly cursors: Cursor[];
  /** Node 0 has the winner, and each other node the loser of its match. */
  private readonly tree: Int32Array;
  private readonly highMask: number;
  private readonly lowMask: number;

  /** The keys of all runs are the same up to `from`. */
  constructor(
    readers: RunReader[],
    private readonly layout: SlotLayout,
    private readonly from: number,
    bufferBytes: number,
  ) {
    this.highMask = wordMask(layout.keyEnd - from);
    this.lowMask = wordMask(layout.keyEnd - from - 4) >>> 16;
    this.cursors = readers.map((read) => new Cursor(new Memory(bufferBytes), read));
    for (const cursor of this.cursors) this.advance(cursor);
    this.tree = new Int32Array(readers.length);
    this.tree[0] = this.play(1);
  }

  private play(node: number): number {
    if (node >= this.cursors.length) return node - this.cursors.length;
    const [left, right] = [this.play(2 * node), this.play(2 * node + 1)];
    const leftWins = this.precedes(left, right);
    this.tree[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  private advance(cursor: Cursor): void {
    const { layout } = this;
    const { view, bytes } = cursor.memory;
    cursor.position += cursor.size;
    if (cursor.end - cursor.position < layout.largestSize && !this.hasWholeSlot(cursor)) {
      bytes.copyWithin(0, cursor.position, cursor.end);
      cursor.end = cursor.read(cursor.memory, cursor.end - cursor.position);
      cursor.position = 0;
      if (cursor.end === 0) {
        cursor.head = Number.POSITIVE_INFINITY;
        return;
      }
    }
    const key = cursor.position + this.from;
    cursor.size = slotSize(layout, view, cursor.position);
    cursor.head = ((view.getInt32(key) & this.highMask) >>> 0) * 0x10000 + (view.getUint16(key + 4) & this.lowMask);
  }

  private hasWholeSlot({ memory, position, end }: Cursor): boolean {
    return end - position >= this.layout.prefix + 4 && end - position >= slotSize(this.layout, memory.view, position);
  }

  private precedes(first: number, second: number): boolean {
    const a = this.cursors[first];
    const b = this.cursors[second];
    if (a.head !== b.head) return a.head < b.head;
    const rest = this.from + 6;
    const length = this.layout.keyEnd - rest;
    if (length <= 0 || a.head === Number.POSITIVE_INFINITY) return first < second;
    const same = commonLength(a.memory.view, a.position + rest, b.memory.view, b.position + rest, length);
    return same === length
      ? first < second
      : a.memory.bytes[a.position + rest + same] < b.memory.bytes[b.position + rest + same];
  }

  /** Fills `into` with whole slots, each without its first `skip` bytes. Returns where they end. */
  fill(into: Memory, skip: number): number {
    const { tree, cursors } = this;
    let used = 0;
    let winner = tree[0];
    for (
      let cursor = cursors[winner];
      cursor.head !== Number.POSITIVE_INFINITY && used + cursor.size - skip <= into.size;
      cursor = cursors[winner]
    ) {
      copyBytes(cursor.memory, cursor.position + skip, into, used, cursor.size - skip);
      used += cursor.size - skip;
      this.advance(cursor);
      for (let node = (winner + cursors.length) >> 1; node > 0; node >>= 1) {
        const loser = tree[node];
        if (!this.precedes(loser, winner)) continue;
        tree[node] = winner;
        winner = loser;
      }
    }
    tree[0] = winner;
    return used;
  }
}
