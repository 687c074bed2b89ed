// Who gets a CPU. The initiator and the simulator both decide by this.

import type { Priorities } from './priorities.js';
import { DEFAULT_SHARE, levelOf, memberOf } from './priorities.js';

/** A share of 0 still counts as this much, so that it runs when nobody else will. */
const LEAST_SHARE = 0.01;

export interface Standing {
  readonly partition: string;
  /** Its group's place in PRTY. */
  level: number;
  share: number;
  /** CPU time for its share, up to the last ranking; and in the interval before that, which settles ties. */
  use: number;
  lastUse: number;
  /** CPU time since the last ranking. */
  cpuMs: number;
}

export class Balancer {
  /** Highest first. */
  readonly order: Standing[] = [];
  private readonly standings = new Map<string, Standing>();

  constructor(private priorities: Priorities) {}

  get intervalMs(): number {
    return this.priorities.intervalMs;
  }

  setPriorities(priorities: Priorities): void {
    this.priorities = priorities;
    for (const standing of this.order) Object.assign(standing, this.placeOf(standing.partition), { use: 0 });
    this.sort();
  }

  private placeOf(partition: string): Pick<Standing, 'level' | 'share'> {
    const { priorities } = this;
    const share = priorities.shares[memberOf(partition, priorities)] ?? DEFAULT_SHARE;
    return { level: levelOf(partition, priorities), share: Math.max(LEAST_SHARE, share) };
  }

  standingOf(partition: string): Standing {
    let standing = this.standings.get(partition);
    if (!standing) {
      standing = { partition, ...this.placeOf(partition), use: 0, lastUse: 0, cpuMs: 0 };
      this.standings.set(partition, standing);
      this.order.push(standing);
      this.sort();
    }
    return standing;
  }

  private sort(): void {
    this.order.sort((a, b) => b.level - a.level || a.use - b.use || a.lastUse - b.lastUse);
  }

  /**
   * Once an interval: within each group, the lightest user for its share goes first. Use is remembered, or shares
   * would mean nothing; but only by one interval's worth, so that a long wait earns no long monopoly.
   */
  rank(): void {
    const { order, intervalMs } = this;
    for (let first = 0, end = 0; first < order.length; first = end) {
      let floor = 0;
      for (; end < order.length && order[end].level === order[first].level; end++) {
        const standing = order[end];
        standing.lastUse = standing.cpuMs / standing.share;
        standing.use += standing.lastUse;
        standing.cpuMs = 0;
        floor = Math.max(floor, standing.use - Math.max(intervalMs / standing.share, standing.lastUse));
      }
      for (let index = first; index < end; index++) order[index].use = Math.max(order[index].use, floor);
    }
    this.sort();
  }

  /** The first `cpus` of those that want one. */
  choose(wantsCpu: (standing: Standing) => boolean, cpus: number): Standing[] {
    const chosen: Standing[] = [];
    for (const standing of this.order) if (chosen.length < cpus && wantsCpu(standing)) chosen.push(standing);
    return chosen;
  }
}
