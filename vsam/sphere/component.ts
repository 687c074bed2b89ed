import type { Disks } from '../../dasd/disks.js';
import type { Extent } from '../../dasd/extent.js';
import { type ComponentEntry, type ComponentState, emptyState } from '../catalog/entries.js';
import { VsamError } from '../errors.js';
import { BufferPool } from '../pages/buffer-pool.js';
import { type Image, IntervalArea, runsOf } from '../pages/interval-area.js';
import { Malformed, type Page } from '../pages/page.js';
import { pageKey, type SphereLog } from './log.js';

/** What a component needs of its sphere. */
export interface Surroundings {
  readonly disks: Disks;
  readonly log: SphereLog;
  /** Whether space past the last commit's high-used RBA is ours alone, so that it needs no logging. */
  readonly ownsNewSpace: boolean;
  /** Called before each read from the log or a volume. */
  willRead(): void;
  /** The component's extents, once they come to more than `allocatedTracks`. */
  extend(component: Component, allocatedTracks: number): Extent[];
}

/** The data or the index of an open cluster: its control intervals, wherever their newest version is. */
export class Component<P extends Page = Page> {
  state: ComponentState;
  /** Changes whenever pages may have changed behind a cursor's back. */
  epoch = 0;
  readonly area: IntervalArea;
  readonly pool: BufferPool<P>;
  private committedHighUsed: number;

  constructor(
    private readonly sphere: Surroundings,
    readonly entry: ComponentEntry,
    private readonly position: number,
    buffers: number,
    private readonly decode: (bytes: Buffer) => P,
  ) {
    this.state = { ...entry.state };
    this.committedHighUsed = entry.state.highUsed;
    this.area = new IntervalArea(sphere.disks, entry);
    this.pool = new BufferPool(buffers, entry.intervalSize);
  }

  page(number: number): P {
    const page = this.pool.get(number);
    if (page === undefined) return this.load(number);
    page.credit = page.worth;
    return page;
  }

  private load(number: number): P {
    if (number >= this.state.highUsed) throw this.damaged(number, 'the index points to it, past the high-used RBA');
    this.sphere.willRead();
    const { log } = this.sphere;
    const key = pageKey(this.position, number);
    const bytes = this.pool.newBuffer();
    if (log.has(key)) this.area.excps++;
    const isWhole = log.has(key) ? log.readPage(key, bytes) : this.area.read(number, [bytes]).length === 0;
    if (!isWhole) throw this.damaged(number, 'its checksum is wrong');
    return this.admit(number, bytes);
  }

  private admit(number: number, bytes: Buffer): P {
    try {
      const page = this.decode(bytes);
      if (!page.spareBuffer()) this.pool.recycle(bytes);
      this.pool.add(page, number);
      return page;
    } catch (error) {
      throw error instanceof Malformed ? this.damaged(number, error.message) : error;
    }
  }

  damaged(number: number, why: string): VsamError {
    const { name, intervalSize } = this.entry;
    const place = number < this.area.allocated ? `, ${this.area.describe(number)}` : '';
    return new VsamError(
      'damaged',
      `control interval ${number} of ${name} (RBA ${number * intervalSize}${place}) is damaged: ${why}`,
    );
  }

  /** How many control intervals a scan reads at once: half the buffers, as VSAM does. */
  get readAheadCount(): number {
    return Math.max(1, Math.min(this.pool.capacity >> 1, this.entry.intervalsPerArea));
  }

  /** Reads control intervals of one area that a scan is about to need. One that is damaged waits for its turn. */
  readAhead(numbers: number[]): void {
    this.sphere.willRead();
    const wanted = numbers.filter(
      (number) => !this.pool.get(number) && !this.sphere.log.has(pageKey(this.position, number)),
    );
    for (const run of runsOf(
      wanted.sort((a, b) => a - b),
      (a, b) => b === a + 1,
    )) {
      const buffers = run.map(() => this.pool.newBuffer());
      const damaged = this.area.read(run[0], buffers);
      for (const [index, number] of run.entries()) {
        if (!damaged.includes(index)) this.admit(number, buffers[index]).isTransient = true;
      }
    }
  }

  /** Reads ahead in the order of RBAs, unless control interval `number` is at hand. */
  readOn(number: number, direction: 1 | -1): void {
    if (this.pool.get(number)) return;
    const ahead = Array.from({ length: this.readAheadCount }, (_, index) => number + index * direction);
    this.readAhead(
      ahead.filter((each) => each < this.state.highUsed && this.area.areaOf(each) === this.area.areaOf(number)),
    );
  }

  /** A scan has passed this page. */
  leave(page: P): void {
    if (page.isTransient && page.isResident) this.pool.drop(page.number);
  }

  /** Puts a new page in the place of whatever had this number. */
  create(page: P, number: number): void {
    this.pool.add(page, number);
    this.pool.markDirty(page);
  }

  /** Makes sure of room for `highUsed` control intervals. It changes nothing that a backout would have to undo. */
  reserve(highUsed: number): void {
    const { intervalsPerArea, tracksPerArea } = this.entry;
    while (this.area.allocated < highUsed) {
      this.area.setExtents(this.sphere.extend(this, (this.area.allocated / intervalsPerArea) * tracksPerArea));
    }
  }

  /** A load has filled this control area: its buffers are written in one piece, and used again. */
  retire(area: number): void {
    const { intervalsPerArea } = this.entry;
    const numbers = Array.from({ length: intervalsPerArea }, (_, index) => area * intervalsPerArea + index);
    this.evict(numbers.flatMap((number) => this.pool.get(number) ?? []));
  }

  trim(): void {
    if (this.pool.isOverfull) this.evict(this.pool.victims());
  }

  private evict(pages: P[]): void {
    this.write(pages.filter(({ isDirty }) => isDirty));
    for (const { number } of pages) this.pool.drop(number);
  }

  flush(): void {
    this.write(this.pool.dirtyPages());
  }

  private write(pages: P[]): void {
    if (pages.length === 0) return;
    const { log, ownsNewSpace } = this.sphere;
    const direct: Image[] = [];
    const logged: { key: number; bytes: Buffer }[] = [];
    for (const page of pages.sort((a, b) => a.number - b.number)) {
      const key = pageKey(this.position, page.number);
      const isNewSpace = ownsNewSpace && page.number >= this.committedHighUsed && !log.has(key);
      if (isNewSpace) direct.push({ number: page.number, bytes: page.image() });
      else logged.push({ key, bytes: page.image() });
    }
    this.writeHome(direct);
    if (logged.length > 0) this.area.excps++;
    log.writePages(logged);
    for (const page of pages) this.pool.markClean(page);
  }

  private writeHome(images: Image[]): void {
    this.state.formattedAreas = this.area.write(images, this.state.formattedAreas);
  }

  /** Copies committed control intervals from the log to their places, an area at a time. */
  bringHome(numbers: number[]): void {
    const inUse = numbers.filter((number) => number < this.state.highUsed).sort((a, b) => a - b);
    for (const ofArea of runsOf(inUse, (a, b) => this.area.areaOf(a) === this.area.areaOf(b))) {
      this.writeHome(
        ofArea.map((number) => ({ number, bytes: this.pool.get(number)?.image() ?? this.logged(number) })),
      );
    }
    this.area.sync();
  }

  private logged(number: number): Buffer {
    const bytes = Buffer.allocUnsafe(this.entry.intervalSize);
    if (!this.sphere.log.readPage(pageKey(this.position, number), bytes))
      throw this.damaged(number, 'its copy in the log is');
    return bytes;
  }

  /** Takes on the state of a commit, our own or another's. */
  adopt(state: ComponentState): void {
    if (state.resets !== this.state.resets) this.pool.dropAll();
    this.state = { ...state };
    this.committedHighUsed = state.highUsed;
  }

  /** Empties the component. Until that is committed, what it held is only hidden. */
  reset(): void {
    this.pool.dropAll();
    this.state = { ...emptyState(), formattedAreas: this.state.formattedAreas, resets: this.state.resets + 1 };
    this.epoch++;
  }
}
