// Which job a free partition gets. The initiator and the simulator both decide by this.

/** A queue that stays quick however long it is. */
class Line<Item> {
  private items: Item[] = [];
  private head = 0;

  push(item: Item): void {
    this.items.push(item);
  }

  shift(): Item | undefined {
    if (this.head === this.items.length) return undefined;
    if (this.head > 1024 && 2 * this.head > this.items.length)
      [this.items, this.head] = [this.items.slice(this.head), 0];
    return this.items[this.head++];
  }
}

export class WaitingJobs<Job extends { class: string; priority: number }> {
  private readonly classes = new Map<string, { count: number; byPriority: Line<Job>[] }>();

  add(job: Job): void {
    let waiting = this.classes.get(job.class);
    if (!waiting) {
      waiting = { count: 0, byPriority: Array.from({ length: 10 }, () => new Line<Job>()) };
      this.classes.set(job.class, waiting);
    }
    waiting.count++;
    waiting.byPriority[job.priority].push(job);
  }

  /** Of the first class that has any: the highest priority, then the oldest. */
  take(classes: Iterable<string>): Job | undefined {
    for (const jobClass of classes) {
      const waiting = this.classes.get(jobClass);
      if (!waiting?.count) continue;
      waiting.count--;
      for (let priority = 9; ; priority--) {
        const job = waiting.byPriority[priority].shift();
        if (job) return job;
      }
    }
    return undefined;
  }
}
