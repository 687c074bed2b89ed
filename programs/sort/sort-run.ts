// One sort, from its inputs to its outputs: SKIPREC, E15, INCLUDE, STOPAFT, INREC, the sort, SUM, OUTREC, E35, OUTFIL.

import { OperatingError } from '../../host/errors.js';
import { Progress } from '../../host/progress.js';
import { CardError, type Position } from '../../jcl/diagnostic.js';
import type { RecordVisitor } from '../../records/blocking.js';
import { isOperating } from '../environment.js';
import { CardFile } from '../files/unit-record-files.js';
import type { StepContext } from '../step-context.js';
import { type RecordShape, RecordSorter, type SortKey, sortMemoryBytes } from './engine/record-sorter.js';
import { type Exits, exitStage } from './exits.js';
import { endOfField, type Scope } from './language/scope.js';
import { ADDRESS_BYTES, type Plan, plainOutfil } from './plan.js';
import type { FileName, SortSettings } from './settings.js';
import { type SortInput, SortOutput } from './sort-files.js';
import type { Join } from './stages/join.js';
import { KeyWatch } from './stages/keys.js';
import type { Outfil } from './stages/outfil.js';

const PROGRESS_RECORDS = 0xffff;

/** Adds which record it was to whatever goes wrong. */
function naming<Result>(record: () => string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (isOperating(error) && !('isNamed' in error))
      Object.assign(error, { message: `${record()}: ${error.message}`, isNamed: true });
    throw error;
  }
}

function inOrder(key: SortKey, at: Position, next: RecordVisitor): RecordVisitor {
  const keys = new KeyWatch(key);
  return (record, start, end) => {
    if (keys.compare(record, start, end) < 0)
      throw new CardError('it is OUT OF SEQUENCE: its key belongs before that of the record before it', at);
    next(record, start, end);
  };
}

export const addressBytesFor = (inputs: SortInput[]): number =>
  ADDRESS_BYTES[inputs[0]?.file.organization === 'sequential' ? 'sequential' : 'vsam'];

export class SortRun {
  readonly outputs: SortOutput[] = [];
  /** The records that reached OUTFIL. */
  delivered = 0;
  private accepted = 0;
  private readonly sorters: RecordSorter[] = [];
  private readonly progress = new Progress('SORT');
  private readonly targets: [Outfil, FileName[]][];
  private currentInput?: SortInput;

  constructor(
    private readonly context: StepContext,
    private readonly settings: SortSettings,
    private readonly plan: Plan,
    scope: Scope,
    private readonly inputs: SortInput[],
    private readonly exits: Exits,
  ) {
    const { output } = settings;
    const named = (name: string): FileName => (name === output.name || name === 'SORTOUT' ? output : { name });
    this.targets = plan.outfils.map((outfil) => [
      outfil,
      outfil.operands.has('EXIT') ? [] : outfil.names.length > 0 ? outfil.names.map(named) : [output],
    ]);
    const isDescribed =
      plan.outfils.some(({ names }) => names.length === 0) || this.targets.some(([, names]) => names.includes(output));
    if (!isDescribed && (plan.outfils.length === 0 || context.label(output.name))) {
      this.targets.push([
        plainOutfil(plan.shapes.final, scope, { card: context.environment.card, column: 1 }),
        [output],
      ]);
    }
    const names = this.targets.flatMap(([, some]) => some.map(({ name }) => name));
    const twice = names.find((name, index) => names.indexOf(name) < index);
    if (twice) throw new OperatingError(`two OUTFIL statements write ${twice}: give each its own FNAMES`);
  }

  private isInput({ name }: FileName): boolean {
    const fileId = this.context.label(name)?.fileId;
    return fileId !== undefined && this.inputs.some((input) => this.context.label(input.name.name)?.fileId === fileId);
  }

  private sorter(key: SortKey, shape: RecordShape): RecordSorter {
    const { home } = this.context;
    const sorter = new RecordSorter(home, key, shape, sortMemoryBytes(home) / (this.plan.join ? 3 : 1));
    this.sorters.push(sorter);
    return sorter;
  }

  get recordsIn(): number {
    return this.inputs.reduce((total, { count }) => total + count, 0);
  }

  run(): void {
    let hasFailed = true;
    try {
      // A copy streams, unless it would write over what it has yet to read.
      const overwrites = this.targets.some(([, names]) => names.some((name) => this.isInput(name)));
      if (this.settings.operation === 'copy' && !overwrites && !this.settings.addresses) this.copy();
      else this.sort();
      this.context.files.closeAll();
      hasFailed = false;
    } finally {
      this.progress.clear();
      for (const sorter of this.sorters) sorter.close();
      if (hasFailed) this.context.files.abandonAll();
      // A failed sort keeps its input, whatever DISP says, so that it can be run again.
      for (const input of this.inputs)
        if (!hasFailed && !this.outputs.some(({ file }) => file.fileId === input.file.fileId)) input.dispose?.(false);
    }
  }

  private copy(): void {
    const back = this.back();
    this.front(back.visit, back.putRun);
    back.finish();
  }

  private sort(): void {
    const { plan, settings } = this;
    const extra = settings.addresses ? addressBytesFor(this.inputs) : 0;
    const sorter = this.sorter(plan.key, { ...plan.shapes.sorted, length: plan.shapes.sorted.length + extra });
    if (extra) this.front(this.withAddress(sorter.add));
    else this.front(sorter.add, settings.operation === 'merge' ? undefined : (records) => sorter.addRun(records));
    const back = this.back();
    const visit = extra ? this.asAddress(extra, back.visit) : back.visit;
    let sorted = 0;
    const counted: RecordVisitor = (record, start, end) => {
      sorted++;
      visit(record, start, end);
    };
    for (const chunk of sorter.chunks()) {
      if (back.putRun && !extra) back.putRun(chunk);
      else
        naming(
          () => `record ${sorted} in sorted order`,
          () => sorter.visitChunk(chunk, counted),
        );
      this.progress.show(
        () => `${this.delivered.toLocaleString('en')} of ${this.accepted.toLocaleString('en')} records written`,
      );
    }
    back.finish();
  }

  /** ADDROUT: the address rides behind the record. */
  private withAddress(next: RecordVisitor): RecordVisitor {
    return (record, start, end) => {
      const input = this.currentInput as SortInput;
      const joined = Buffer.concat([
        record.subarray(start, end),
        Buffer.of(this.inputs.indexOf(input)),
        input.file.address(),
      ]);
      next(joined, 0, joined.length);
    };
  }

  private asAddress(addressBytes: number, next: RecordVisitor): RecordVisitor {
    const fields = this.settings.addresses === 'D' ? this.plan.fields : [];
    return (record, start, end) => {
      const built = Buffer.concat([
        record.subarray(end - addressBytes, end),
        ...fields.map((field) => record.subarray(start + field.offset, start + endOfField(field))),
      ]);
      next(built, 0, built.length);
    };
  }

  /** Reads and closes every input. `takeRun` gets whole blocks, where no stage needs the records one by one. */
  private front(next: RecordVisitor, takeRun?: (records: Buffer) => void): void {
    const { settings, plan, exits } = this;
    const { selects, inrec, join } = plan;
    const mergeAt = settings.operation === 'merge' ? settings.find('MERGE')?.required('FIELDS').at : undefined;
    let ordered = next;
    const rebuilt = inrec?.before((record, start, end) => ordered(record, start, end));
    const isDone = (): boolean => this.accepted >= settings.stopAfter;
    const accept: RecordVisitor = (record, start, end) => {
      if (isDone() || (selects && !selects(record, start, end))) return;
      if ((++this.accepted & PROGRESS_RECORDS) === 0) this.showReading();
      (rebuilt ?? ordered)(record, start, end);
    };
    const exit = exits.E15 && exitStage('E15', exits.E15, plan.shapes.accepted, accept);
    const unskipped = exit?.visit ?? accept;
    let skipped = 0;
    const first: RecordVisitor =
      settings.skipped === 0
        ? unskipped
        : (record, start, end) => (skipped++ < settings.skipped ? undefined : unskipped(record, start, end));
    const isPlain = !exit && !selects && !inrec && settings.skipped === 0 && !Number.isFinite(settings.stopAfter);
    if (join) this.readJoined(join, first, isDone);
    for (const input of join ? [] : this.inputs) {
      if (mergeAt) ordered = inOrder(plan.key, mergeAt, next);
      this.readInput(input, first, isDone, isPlain ? takeRun : undefined);
    }
    ordered = next;
    naming(
      () => 'a record that E15 adds',
      () => exit?.finish(isDone),
    );
  }

  private showReading(): void {
    this.progress.show(() => `${this.recordsIn.toLocaleString('en')} records read`);
  }

  private readInput(
    input: SortInput,
    next: RecordVisitor,
    isDone: () => boolean,
    takeRun?: (records: Buffer) => void,
  ): void {
    const runs = takeRun && input.runs();
    this.currentInput = input;
    for (const run of runs ?? []) {
      takeRun?.(run);
      input.count += run.length / input.shape.length;
      this.accepted += run.length / input.shape.length;
      this.showReading();
    }
    if (!runs)
      naming(
        () => `record ${input.count} of ${input.name.name}`,
        () => input.read(next, isDone),
      );
    // What is left of in-stream data must not reach job control.
    if (input.file instanceof CardFile) while (input.file.next());
    input.file.close();
  }

  private readJoined(join: Join, next: RecordVisitor, isDone: () => boolean): void {
    const sorted = join.sides.map(
      ({ key, shape, selects, stopAfter = Number.POSITIVE_INFINITY, checksOrderAt }, side) => {
        const sorter = this.sorter(key, shape);
        const add = checksOrderAt ? inOrder(key, checksOrderAt, sorter.add) : sorter.add;
        let taken = 0;
        const take: RecordVisitor = (record, start, end) => {
          if (selects && !selects(record, start, end)) return;
          taken++;
          add(record, start, end);
        };
        this.readInput(this.inputs[side], take, () => taken >= stopAfter);
        return sorter.records();
      },
    );
    naming(
      () => `joined record ${this.accepted}`,
      () => join.run(sorted, next, isDone),
    );
  }

  /** Opens the outputs, and returns the stages that lead to them. */
  private back(): { visit: RecordVisitor; putRun?: (records: Buffer) => void; finish(): void } {
    const { plan, exits, outputs } = this;
    const stages = this.targets
      .toSorted(([a], [b]) => Number(a.saves) - Number(b.saves))
      .map(([outfil, names]) => {
        const files = names.map((name) => new SortOutput(this.context, name, outfil, this.isInput(name)));
        outputs.push(...files);
        return outfil.before(files.map(({ put }) => put));
      });
    const deliver: RecordVisitor = (record, start, end) => {
      this.delivered++;
      let isTaken = false;
      for (const stage of stages) isTaken = stage(record, start, end, isTaken) || isTaken;
    };
    const exit = exits.E35 && exitStage('E35', exits.E35, plan.shapes.final, deliver);
    const rebuilt = plan.outrec?.before(exit?.visit ?? deliver) ?? exit?.visit ?? deliver;
    const summed = plan.summer?.before(plan.key, rebuilt);
    const putRun = (records: Buffer): void => {
      for (const output of outputs)
        naming(
          () => `writing ${output.name.name}`,
          () => output.putRun(records),
        );
      this.delivered += records.length / plan.shapes.final.length;
    };
    const finish = (): void =>
      naming(
        () => 'the last record',
        () => {
          summed?.finish();
          exit?.finish(() => false);
          for (const [outfil] of this.targets) outfil.report?.finish();
        },
      );
    const isPlain =
      !summed &&
      rebuilt === deliver &&
      !plan.shapes.final.isVariable &&
      this.targets.every(([outfil]) => outfil.isPlain);
    return { visit: summed?.visit ?? rebuilt, putRun: isPlain ? putRun : undefined, finish };
  }
}
