// What start-up procedures, jobs and operators have made permanent.

import type { Home } from '../../host/home.js';
import type { Settings } from '../../host/settings.js';
import type { CalendarRules } from '../../jcl/time-event.js';
import type { ChainType, Label } from '../../programs/environment.js';
import type { WriterTask } from '../../spool/output/printing.js';
import type { Priorities } from '../priorities/priorities.js';
import { equalPriorities, STATIC_PARTITIONS } from '../priorities/priorities.js';

const STATE_FORMAT = 1;

/** Stands for every dynamic partition: each begins as a copy of it. */
export const DYNAMIC_PROFILE = 'dynamic';

export type Chains = Partial<Record<ChainType | 'DUMP', { search?: string[]; catalog?: string }>>;

export interface PartitionState {
  /** An address, `UA` or `IGN`, by logical unit. */
  units: Record<string, string>;
  chains: Chains;
  labels: Label[];
}

export interface SystemState {
  format: number;
  labels: Label[];
  classLabels: Record<string, Label[]>;
  partitions: Record<string, PartitionState>;
  options: Record<string, string>;
  symbols: Record<string, string>;
  /** The input classes of each static partition that POWER has started. */
  started: Record<string, string>;
  /** How many partitions each dynamic class may have. */
  dynamicClasses: Record<string, number>;
  /** The static partitions and dynamic classes that take no work for now. */
  stopped: string[];
  writers: WriterTask[];
  /** The FCB that LFCB has loaded, by printer. */
  fcbs: Record<string, string>;
  priorities: Priorities;
}

export interface StateStore {
  read(): SystemState;
  change(work: (state: SystemState) => void): void;
}

export function blankState(): SystemState {
  const names = [...STATIC_PARTITIONS, DYNAMIC_PROFILE];
  const partitions = Object.fromEntries(names.map((name) => [name, { units: {}, chains: {}, labels: [] }]));
  return {
    format: STATE_FORMAT,
    labels: [],
    classLabels: {},
    partitions,
    options: {},
    symbols: {},
    started: {},
    dynamicClasses: {},
    stopped: [],
    writers: [],
    fcbs: {},
    priorities: equalPriorities(),
  };
}

export const masterNameOf = ({ labels }: SystemState): string | undefined =>
  labels.find(({ name }) => name === 'IJSYSCT')?.fileId;

export const calendarRulesOf = ({ options }: SystemState, { calendars = {} }: Settings): CalendarRules => ({
  isDayFirst: options.DATE === 'DMY',
  calendars: Object.keys(calendars).map((name) => name.toUpperCase()),
});

export const calendarRules = (home: Home): CalendarRules => calendarRulesOf(storedState(home).read(), home.settings());

export const statePath = (home: Home): string => home.path('state.json');

export function storedState(home: Home): StateStore {
  const read = (): SystemState => home.readDocument(statePath(home), STATE_FORMAT) ?? blankState();
  const change = (work: (state: SystemState) => void): void =>
    home.withLock('state', () => {
      const state = read();
      work(state);
      home.writeDocument(statePath(home), state);
    });
  return { read, change };
}

export function stateInMemory(state: SystemState): StateStore {
  return { read: () => state, change: (work) => work(state) };
}

/** The state as one partition sees it. What a dynamic partition makes permanent for itself lasts as long as it does. */
export class PermanentState {
  system: SystemState;
  private readonly dynamic?: PartitionState;

  constructor(
    private readonly store: StateStore,
    private readonly name: string,
  ) {
    this.system = store.read();
    if (!(name in this.system.partitions)) this.dynamic = structuredClone(this.system.partitions[DYNAMIC_PROFILE]);
  }

  get partition(): PartitionState {
    return this.dynamic ?? this.system.partitions[this.name];
  }

  /** The class of a dynamic partition is the first letter of its name. */
  get classLabels(): Label[] {
    return (this.dynamic && this.system.classLabels[this.name[0]]) ?? [];
  }

  /** Takes in what other partitions have changed. */
  refresh(): void {
    this.system = this.store.read();
  }

  change(work: (state: SystemState) => void): void {
    this.store.change(work);
    this.refresh();
  }

  changePartition(work: (partition: PartitionState) => void): void {
    if (this.dynamic) work(this.dynamic);
    else this.change((state) => work(state.partitions[this.name]));
  }
}
