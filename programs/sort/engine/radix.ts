// A stable sort of record offsets by their keys' bytes: four bytes at a time, and on only where those are equal.
import { commonLength, wordMask } from './bytes.js';

const FEW = 40;
const MANY = 20_000;

export class RadixSorter {
  private readonly words: Uint32Array;
  private readonly spareWords: Uint32Array;
  private readonly spareOffsets: Uint32Array;
  private readonly counts = new Uint32Array(3 << 11);

  constructor(capacity: number) {
    this.words = new Uint32Array(capacity);
    this.spareWords = new Uint32Array(capacity);
    this.spareOffsets = new Uint32Array(capacity);
  }

  /** Each key lies from `keyStart` to `keyEnd` after its offset. */
  sort(view: DataView, offsets: Uint32Array, count: number, keyStart: number, keyEnd: number): void {
    if (count > 1 && keyEnd > keyStart) this.sortRange(view, offsets, 0, count, keyStart, keyEnd);
  }

  private sortRange(
    view: DataView,
    offsets: Uint32Array,
    low: number,
    high: number,
    from: number,
    keyEnd: number,
  ): void {
    const { words } = this;
    // What all the keys share decides nothing. For keys that differ, this ends at the first few.
    let shared = keyEnd - from;
    for (let index = high - 1; index > low && shared > 0; index--)
      shared = commonLength(view, offsets[low] + from, view, offsets[index] + from, shared);
    const depth = from + shared;
    if (depth >= keyEnd) return;
    const mask = wordMask(keyEnd - depth);
    for (let index = low; index < high; index++) words[index] = view.getInt32(offsets[index] + depth) & mask;
    if (high - low <= FEW) this.insertionSort(offsets, low, high);
    else this.radixSort(offsets, low, high, high - low < MANY ? 8 : 11);
    if (depth + 4 >= keyEnd) return;
    for (let start = low, end = low + 1; start < high; start = end++) {
      const word = words[start];
      while (end < high && words[end] === word) end++;
      if (end - start > 1) this.sortRange(view, offsets, start, end, depth + 4, keyEnd);
    }
  }

  private insertionSort(offsets: Uint32Array, low: number, high: number): void {
    const { words } = this;
    for (let next = low + 1; next < high; next++) {
      const word = words[next];
      const offset = offsets[next];
      let place = next;
      for (; place > low && words[place - 1] > word; place--) {
        words[place] = words[place - 1];
        offsets[place] = offsets[place - 1];
      }
      words[place] = word;
      offsets[place] = offset;
    }
  }

  private radixSort(offsets: Uint32Array, low: number, high: number, bits: number): void {
    const { counts, words } = this;
    const buckets = 1 << bits;
    const mask = buckets - 1;
    counts.fill(0, 0, Math.ceil(32 / bits) * buckets);
    let isSorted = true;
    for (let index = low, before = 0; index < high; index++) {
      const word = words[index];
      counts[word & mask]++;
      counts[buckets + ((word >>> bits) & mask)]++;
      counts[2 * buckets + ((word >>> (2 * bits)) & mask)]++;
      if (bits === 8) counts[3 * buckets + (word >>> 24)]++;
      if (word < before) isSorted = false;
      before = word;
    }
    if (isSorted) return;
    let isInSpare = false;
    for (let shift = 0, base = 0; shift < 32; shift += bits, base += buckets) {
      if (counts[base + (((isInSpare ? this.spareWords : words)[low] >>> shift) & mask)] === high - low) continue;
      for (let bucket = base, next = low; bucket < base + buckets; bucket++) {
        const count = counts[bucket];
        counts[bucket] = next;
        next += count;
      }
      if (isInSpare) scatter(this.spareWords, this.spareOffsets, words, offsets, low, high, counts, base, shift, mask);
      else scatter(words, offsets, this.spareWords, this.spareOffsets, low, high, counts, base, shift, mask);
      isInSpare = !isInSpare;
    }
    if (!isInSpare) return;
    for (let index = low; index < high; index++) {
      words[index] = this.spareWords[index];
      offsets[index] = this.spareOffsets[index];
    }
  }
}

function scatter(
  words: Uint32Array,
  offsets: Uint32Array,
  toWords: Uint32Array,
  toOffsets: Uint32Array,
  low: number,
  high: number,
  places: Uint32Array,
  base: number,
  shift: number,
  mask: number,
): void {
  for (let index = low; index < high; index++) {
    const word = words[index];
    const place = places[base + ((word >>> shift) & mask)]++;
    toWords[place] = word;
    toOffsets[place] = offsets[index];
  }
}
