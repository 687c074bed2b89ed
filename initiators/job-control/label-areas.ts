import type { DiskLabel, Label } from '../../programs/environment.js';
import type { PermanentState } from '../system/state.js';

/** A permanent area: the system's, a partition's (by default this one), or a dynamic class's. */
export type Area = { kind: 'system' } | { kind: 'partition'; name?: string } | { kind: 'class'; name: string };

/** A later label takes the place of an earlier one with its name. */
const merged = (labels: Label[], added: Label[]): Label[] => [
  ...new Map([...labels, ...added].map((label) => [label.name, label])).values(),
];

export class LabelAreas {
  temporary: Label[] = [];
  /** The DLBL that an EXTENT would belong to. */
  extended?: DiskLabel;
  private isSpent = false;
  /** Labels for a permanent area, which are stored together when their run of cards ends. */
  private pending?: { area: Area; replaces: boolean; labels: Label[] };

  constructor(private readonly state: PermanentState) {}

  /** Those that follow go to a permanent area, or with none to the temporary one. */
  direct(area?: Area, replaces = false): void {
    const { pending } = this;
    this.pending = area && { area, replaces, labels: [] };
    this.extended = undefined;
    if (pending) this.change(pending.area, (labels) => merged(pending.replaces ? [] : labels, pending.labels));
  }

  /** The labels of a job that fails are never stored, since they may be only some of them. */
  discardPending(): void {
    this.pending = undefined;
  }

  get pendingLabels(): Label[] {
    return this.pending?.labels ?? [];
  }

  add(label: Label): void {
    this.extended = label.kind === 'disk' ? label : undefined;
    if (this.pending) this.pending.labels.push(label);
    // The first label after a step discards all the temporary ones before it.
    else [this.temporary, this.isSpent] = [merged(this.isSpent ? [] : this.temporary, [label]), false];
  }

  remove(area: Area, names: string[]): void {
    this.change(area, (labels) => labels.filter(({ name }) => !names.includes(name)));
  }

  private change(area: Area, work: (labels: Label[]) => Label[]): void {
    if (area.kind === 'partition' && !area.name) {
      this.state.changePartition((partition) => {
        partition.labels = work(partition.labels);
      });
      return;
    }
    this.state.change((state) => {
      const name = area.kind === 'system' ? '' : (area.name ?? '');
      if (area.kind === 'class') state.classLabels[name] = work(state.classLabels[name] ?? []);
      else {
        const holder = area.kind === 'system' ? state : state.partitions[name];
        holder.labels = work(holder.labels);
      }
    });
  }

  beginStep(): void {
    this.direct();
    this.isSpent = true;
  }

  endJob(): void {
    this.direct();
    this.temporary = [];
  }

  inSearchOrder(): Label[] {
    const { partition, classLabels, system } = this.state;
    return [...this.temporary, ...partition.labels, ...classLabels, ...system.labels];
  }
}
