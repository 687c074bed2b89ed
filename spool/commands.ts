// POWER's commands on queue entries.
import { OperatingError } from '../host/errors.js';
import { CardError, didYouMean } from '../jcl/diagnostic.js';
import { classOf, DISPOSITIONS } from '../jcl/jecl.js';
import { type Operand, Operands } from '../jcl/operands.js';
import type { Statement } from '../jcl/statement.js';
import { displayQueue } from './display.js';
import { isRunnable, QUEUES, type QueueEntry, shownDisposition } from './queue-entry.js';
import type { Spool } from './spool.js';

/** What a command makes of an entry: the changed entry, null to delete it, or undefined to leave it. */
type Change = (entry: QueueEntry) => QueueEntry | null | undefined;

interface PowerCommand {
  short: string;
  summary: string;
  keywords?: string[];
  /** A command with none only displays. */
  change?(operands: Operands): Change;
}

const FILTERS = ['CCLASS', 'CDISP', 'CPRI'];

function swap(dispositions: Record<string, QueueEntry['disposition']>): () => Change {
  return () => (entry) => {
    const disposition = dispositions[shownDisposition(entry)];
    return disposition && { ...entry, disposition };
  };
}

function alteration(operands: Operands): Change {
  const [newClass, disposition] = [operands.keyword('CLASS'), operands.keyword('DISP')?.oneOf([...DISPOSITIONS, '*'])];
  const changes = Object.entries({
    class: newClass && classOf(newClass),
    priority: operands.keyword('PRI')?.number('a priority', 0, 9),
    copies: operands.keyword('COPY')?.number('the number of copies', 1, 255),
    form: operands.keyword('FNO')?.string('a form number', 8),
    disposition: disposition === '*' ? undefined : disposition,
  }).filter(([, value]) => value !== undefined);
  if (changes.length === 0 && !disposition)
    throw new CardError('PALTER needs CLASS=, DISP=, PRI=, COPY= or FNO=', operands.statement.at);
  return (entry) => ({
    ...entry,
    ...Object.fromEntries(changes),
    isInterrupted: disposition ? undefined : entry.isInterrupted,
  });
}

export const POWER_COMMANDS: Record<string, PowerCommand> = {
  PDISPLAY: { short: 'D', summary: 'Lists entries', keywords: ['FULL'] },
  PHOLD: { short: 'H', summary: 'D becomes H, and K becomes L', change: swap({ D: 'H', K: 'L' }) },
  PRELEASE: { short: 'R', summary: 'H becomes D, and L becomes K', change: swap({ H: 'D', L: 'K' }) },
  PALTER: {
    short: 'A',
    summary: 'Changes attributes. `DISP=` also ends disposition X',
    keywords: ['CLASS', 'DISP', 'PRI', 'COPY', 'FNO'],
    change: alteration,
  },
  PDELETE: { short: 'L', summary: 'Deletes entries that are not active', change: () => () => null },
};

function nameTest(selector: Operand | undefined): (entry: QueueEntry) => boolean {
  const text = selector?.text ?? 'ALL';
  if (text === 'ALL') return () => true;
  if (text === 'FREE' || text === 'FREER') return (entry) => isRunnable(entry) || entry.partition !== undefined;
  if (text === 'HOLD') return (entry) => !isRunnable(entry) && !entry.partition;
  if (text.includes('*')) return ({ name }) => name.startsWith(text.replaceAll('*', ''));
  return (entry) => (text.length === 1 ? entry.class === text : entry.name === text);
}

function selection(operands: Operands, needsName: boolean): (entry: QueueEntry) => boolean {
  const filters = FILTERS.map((keyword) => operands.keyword(keyword)?.text);
  const isFiltered = filters.some((filter) => filter !== undefined);
  const hasName = nameTest(
    needsName && !isFiltered ? operands.required(1, 'a job name, a class or ALL') : operands.optional(1),
  );
  const number = operands.optional(2)?.number('a job number', 1, Number.MAX_SAFE_INTEGER);
  return (entry) => {
    const current = [entry.class, shownDisposition(entry), String(entry.priority)];
    return (
      hasName(entry) &&
      entry.number === (number ?? entry.number) &&
      filters.every((filter, index) => (filter ?? current[index]) === current[index])
    );
  };
}

function apply(spool: Spool, listed: QueueEntry, change: Change): boolean {
  return spool.guard(listed.number, () => {
    const entry = spool.read(listed);
    const changed = entry && !entry.partition ? change(entry) : undefined;
    if (changed === null) spool.remove(listed);
    // What is released or altered goes behind its equals.
    else if (changed) spool.write({ ...changed, queuedAtMs: spool.home.clock.now().getTime() });
    return changed !== undefined;
  });
}

export interface ParsedCommand {
  name: string;
  operands: Operands;
  run(spool: Spool): string[];
}

export function parsePowerCommand(statement: Statement): ParsedCommand {
  const { verb } = statement;
  const [name, command] =
    Object.entries(POWER_COMMANDS).find(([long, { short }]) => verb === long || verb === short) ?? [];
  if (!name || !command) {
    const names = Object.keys(POWER_COMMANDS);
    const message = `the command ${verb} is not supported${didYouMean(verb, names, `use ${names.join(', ')}`)}`;
    throw new CardError(
      message,
      statement.at,
      new OperatingError(message, { kind: 'feature', name: `the command ${verb}` }),
    );
  }
  const operands = new Operands(statement, [...FILTERS, ...(command.keywords ?? [])]).atMost(3);
  const change = command.change?.(operands);
  const named = change
    ? operands.required(0, 'a queue: RDR, LST or PUN').oneOf(QUEUES)
    : operands.optional(0)?.oneOf([...QUEUES, 'ALL']);
  const queues = QUEUES.filter((queue) => queue === named || (named ?? 'ALL') === 'ALL');
  const isSelected = selection(operands, change !== undefined);
  const run = (spool: Spool): string[] => {
    const notes: string[] = [];
    const lines = queues.flatMap((queue) => {
      const entries = spool.list(queue, (error) => notes.push(`VB301I ${(error as Error).message}`)).filter(isSelected);
      if (!change) return displayQueue(queue, entries);
      const count = entries.filter((entry) => apply(spool, entry, change)).length;
      return [
        count === 0
          ? `1R88I NOTHING TO DO FOR ${name}`
          : `1R88I OK: ${count} ${count === 1 ? 'ENTRY' : 'ENTRIES'} PROCESSED BY ${name}`,
      ];
    });
    return [...lines, ...notes];
  };
  return { name, operands, run };
}
