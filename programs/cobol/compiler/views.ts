// Every way in which a program sees a file's record: its own descriptions, and those of the items that it moves to or from.

import type { DataItem } from '../../../records/cobol/data-items.js';
import { extentOf } from '../../../records/cobol/data-items.js';
import type { Claim, View } from '../file-plan.js';
import { isRaw, overlaps } from '../file-plan.js';
import { rootOf, type Usage } from './usage.js';

const MOST_VISITS = 5000;

interface Span {
  start: number;
  end: number;
}

interface Draft extends View {
  top: DataItem;
  /** The item of each claim. */
  items: Map<Claim, DataItem>;
  /** Where bytes of this view move on to another, whose layout says more. */
  passing: Span[];
}

function claimOf(item: DataItem, start: number, within: Span): Claim {
  const end = start + item.length;
  const clipped = { start: Math.max(start, within.start), end: Math.min(end, within.end) };
  if (clipped.end - clipped.start < item.length)
    return { ...clipped, kind: item.kind === 'text' || item.kind === 'zoned' ? 'text' : 'binary' };
  const values =
    item.values.length > 0
      ? item.values.map((value) =>
          item.kind === 'zoned' ? value.padStart(item.length, '0') : value.padEnd(item.length),
        )
      : undefined;
  if (item.kind === 'text' || (item.kind === 'zoned' && item.sign?.isSeparate))
    return { start, end, kind: 'text', values };
  if (item.kind === 'zoned')
    return {
      start,
      end,
      kind: 'zoned',
      values,
      signAt: item.isSigned ? (item.sign?.isLeading ? start : end - 1) : undefined,
    };
  return item.kind === 'packed'
    ? { start, end, kind: 'packed' }
    : { start, end, kind: 'binary', digits: item.digits || undefined };
}

export class ViewFinder {
  readonly drafts: Draft[] = [];
  isShared = false;
  private readonly visited = new Set<string>();
  private readonly ids = new Map<DataItem, number>();

  constructor(private readonly usage: Usage) {}

  private isNew(record: DataItem, ...rest: unknown[]): boolean {
    this.ids.set(record, this.ids.get(record) ?? this.ids.size);
    const { size } = this.visited;
    return size < MOST_VISITS && this.visited.add([this.ids.get(record), ...rest].join()).size > size;
  }

  /** `shift` turns an item's offsets into the file record's. */
  private describe(item: DataItem, shift: number, within: Span, view: Draft | undefined, found: Draft[]): void {
    if (!overlaps({ start: item.offset + shift, end: item.offset + shift + extentOf(item) }, within)) return;
    let own = view;
    if (!own || item.redefines || item.parent?.children.some(({ redefines }) => redefines === item)) {
      own = { name: item.name, top: item, claims: [], items: new Map(), passing: [], isExamined: false };
      found.push(own);
    }
    own.isExamined ||= this.usage.examined.has(item);
    for (
      let index = 0, moved = shift;
      index < (item.occurs ?? 1) && item.offset + moved < within.end;
      index++, moved += item.length
    ) {
      for (const child of item.children) this.describe(child, moved, within, own, found);
      if (item.kind === 'group' || item.offset + moved + item.length <= within.start) continue;
      const claim = claimOf(item, item.offset + moved, within);
      own.claims.push(claim);
      own.items.set(claim, item);
    }
  }

  /** Follows the bytes `within` the file's record, which lie in this item's area, the way that they move or back. */
  visit(item: DataItem, shift: number, within: Span, ways: ('from' | 'to')[]): void {
    const area = this.usage.areaOf(item);
    if (!this.isNew(area[0], shift, within.start, within.end, ways)) return;
    const found: Draft[] = [];
    for (const record of area) this.describe(record, shift, within, undefined, found);
    this.drafts.push(...found);
    this.isShared ||= area.some((record) => this.usage.shared.has(record));
    for (const way of ways) {
      for (const flow of this.usage.flows) {
        const [near, far] = [flow[way], flow[way === 'from' ? 'to' : 'from']];
        if (near.start === undefined || far.start === undefined || !area.includes(rootOf(near.item))) continue;
        const start = near.start + shift;
        const moved = {
          start: Math.max(start, within.start),
          end: Math.min(start + Math.min(near.length, far.length), within.end),
        };
        if (moved.start >= moved.end) continue;
        for (const view of found) view.passing.push(moved);
        this.visit(far.item, start - far.start, moved, [way]);
      }
    }
  }

  /** Text that the program never looks at, and that only holds what another view describes, says nothing. */
  views(): View[] {
    const raw = this.drafts.flatMap(({ claims }) => claims.filter(isRaw));
    return this.drafts.map(({ name, claims, items, passing, isExamined, when }) => {
      const isMute = (claim: Claim): boolean =>
        !when &&
        !isRaw(claim) &&
        !claim.values &&
        !this.usage.examined.has(items.get(claim) as DataItem) &&
        (claims.length === 1 ||
          (!isExamined && passing.length === 0) ||
          (claim.kind === 'text' && passing.some((span) => overlaps(span, claim))));
      const matters = (claim: Claim): boolean =>
        isRaw(claim) ||
        claim.signAt !== undefined ||
        (raw.length > 0 && claim.values !== undefined) ||
        raw.some((other) => overlaps(other, claim));
      return { name, isExamined, when, claims: claims.filter((claim) => !isMute(claim) && matters(claim)) };
    });
  }

  /** The place of the view that an item belongs to. */
  viewOf(item: DataItem | undefined): number {
    if (!item) return -1;
    const place = this.drafts.findIndex(({ top }) => top === item);
    return place < 0 ? this.viewOf(item.parent) : place;
  }

  get items(): DataItem[] {
    return this.drafts.flatMap(({ items }) => [...items.values()]);
  }
}
