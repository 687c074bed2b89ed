// Merges sorted runs by a tree of losers. Of equal keys, the earlier run's goes first.
import { commonLength, type Memory, wordMask } from './bytes.js';
import { LENGTH_BYTES, type SlotLayout, slotSize } from './slots.js';

/** A run, and the part of the memory that buffers it. */
export interface RunBuffer {
  start: number;
  limit: number;
  /** Fills the memory from `at` with the run's next bytes, which may end within a slot. Returns where they end. */
  read(at: number, limit: number): number;
}

const ENDED = Number.POSITIVE_INFINITY;
const HEAD_BYTES = 6;

export class Merger {
  /** For each run: where its next slot begins, and where what is buffered ends. */
  private readonly positions: Int32Array;
  private readonly ends: Int32Array;
  /** For each run: six bytes of its next key, as a number, which settle most comparisons. */
  private readonly heads: Float64Array;
  /** Node 0 has the winner, and each other node the loser of its match. */
  private readonly tree: Int32Array;
  private readonly highMask: number;
  private readonly lowMask: number;

  /** The keys of all runs are the same up to `from`. */
  constructor(
    private readonly memory: Memory,
    private readonly runs: RunBuffer[],
    private readonly layout: SlotLayout,
    private readonly from: number,
  ) {
    this.highMask = wordMask(layout.keyEnd - from);
    this.lowMask = wordMask(layout.keyEnd - from - 4) >>> 16;
    this.positions = Int32Array.from(runs, ({ start }) => start);
    this.ends = this.positions.slice();
    this.heads = new Float64Array(runs.length);
    for (const run of runs.keys()) this.look(run);
    this.tree = new Int32Array(runs.length);
    this.tree[0] = this.play(1);
  }

  private play(node: number): number {
    if (node >= this.runs.length) return node - this.runs.length;
    const [left, right] = [this.play(2 * node), this.play(2 * node + 1)];
    const leftWins = this.precedes(left, right);
    this.tree[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  /** Makes sure that the run's next slot is whole in its buffer, and notes its head. */
  private look(run: number): void {
    const { view } = this.memory;
    if (this.ends[run] - this.positions[run] < this.layout.largestSize && !this.refill(run)) {
      this.heads[run] = ENDED;
      return;
    }
    const key = this.positions[run] + this.from;
    this.heads[run] = ((view.getInt32(key) & this.highMask) >>> 0) * 0x10000 + (view.getUint16(key + 4) & this.lowMask);
  }

  private refill(run: number): boolean {
    const { layout, memory, positions, ends } = this;
    const { start, limit, read } = this.runs[run];
    const left = ends[run] - positions[run];
    if (left >= layout.prefix + LENGTH_BYTES && left >= slotSize(layout, memory.view, positions[run])) return true;
    memory.bytes.copyWithin(start, positions[run], ends[run]);
    positions[run] = start;
    ends[run] = read(start + left, limit);
    return ends[run] > start;
  }

  private precedes(first: number, second: number): boolean {
    const { heads } = this;
    if (heads[first] !== heads[second]) return heads[first] < heads[second];
    const length = this.layout.keyEnd - this.from - HEAD_BYTES;
    if (length <= 0 || heads[first] === ENDED) return first < second;
    const { view, bytes } = this.memory;
    const a = this.positions[first] + this.from + HEAD_BYTES;
    const b = this.positions[second] + this.from + HEAD_BYTES;
    const same = commonLength(view, a, view, b, length);
    return same === length ? first < second : bytes[a + same] < bytes[b + same];
  }

  /** Fills the memory from `at` with whole slots, each without its first `skip` bytes. Returns where they end. */
  fill(at: number, limit: number, skip: number): number {
    const { tree, positions, heads, layout } = this;
    const { view, bytes } = this.memory;
    let used = at;
    let winner = tree[0];
    while (heads[winner] !== ENDED) {
      const start = positions[winner] + skip;
      const end = positions[winner] + slotSize(layout, view, positions[winner]);
      if (used + end - start > limit) break;
      bytes.copyWithin(used, start, end);
      used += end - start;
      positions[winner] = end;
      this.look(winner);
      for (let node = (winner + tree.length) >> 1; node > 0; node >>= 1) {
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
