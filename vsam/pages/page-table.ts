const CHUNK_BITS = 10;
const CHUNK_MASK = (1 << CHUNK_BITS) - 1;

/** Pages by number. A lookup touches far less memory than one in a Map, which is most of a direct request's time. */
export class PageTable<P> {
  private readonly chunks: (P | undefined)[][] = [];

  get(number: number): P | undefined {
    return this.chunks[number >>> CHUNK_BITS]?.[number & CHUNK_MASK];
  }

  set(number: number, page: P | undefined): void {
    const chunk = number >>> CHUNK_BITS;
    while (this.chunks.length <= chunk) this.chunks.push([]);
    if (this.chunks[chunk].length === 0) this.chunks[chunk] = new Array(CHUNK_MASK + 1).fill(undefined);
    this.chunks[chunk][number & CHUNK_MASK] = page;
  }
}
