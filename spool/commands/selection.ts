// Which entries a command means.

import { isoDate } from '../../host/clock.js';
import type { Operand, Operands } from '../../jcl/operands.js';
import type { CalendarRules } from '../../jcl/time-event.js';
import { dateOf } from '../../jcl/time-event.js';
import type { QueueEntry } from '../queue-entry.js';
import { isFree, isRunnable, shownDisposition } from '../queue-entry.js';

type Test = (entry: QueueEntry) => boolean;

const FILTERS: Record<string, (entry: QueueEntry) => unknown> = {
  CCLASS: (entry) => entry.class,
  CDISP: shownDisposition,
  CPRI: ({ priority }) => priority,
  CFNO: ({ form }) => form,
  CCOPY: ({ copies }) => copies,
  CSYSID: ({ systemId }) => systemId ?? 'N',
  CUINF: ({ user }) => user,
  CUSER: ({ user }) => user,
  CQNUM: ({ number }) => number,
};

export const FILTER_KEYWORDS = [...Object.keys(FILTERS), 'CRDATE'];

const GROUPS: Record<string, Test> = {
  ALL: () => true,
  LOCAL: () => true,
  FREE: (entry) => isFree(entry) || entry.partition !== undefined,
  FREER: (entry) => isRunnable(entry) || entry.partition !== undefined,
  HOLD: (entry) => !isFree(entry) && !entry.partition,
};

function nameTest(selector: Operand | undefined): Test {
  const text = selector?.text ?? 'ALL';
  if (Object.hasOwn(GROUPS, text)) return GROUPS[text];
  if (text.includes('*')) return ({ name }) => name.startsWith(text.replaceAll('*', ''));
  return (entry) => (text.length === 1 ? entry.class === text : entry.name === text);
}

function filterTest(operand: Operand, { isDayFirst }: CalendarRules): Test {
  if (operand.keyword === 'CRDATE') {
    const date = dateOf(operand, isDayFirst);
    return ({ queuedAtMs }) => isoDate(new Date(queuedAtMs)) === date;
  }
  return (entry) => {
    const value = FILTERS[operand.keyword as string](entry);
    return value === (typeof value === 'number' ? Number(operand.text) : operand.text);
  };
}

/** `queue,name[,number[,segment]]` and filters. */
export function selection(operands: Operands, rules: CalendarRules, needsName: boolean): Test {
  const filters = FILTER_KEYWORDS.flatMap((keyword) => operands.keyword(keyword) ?? []).map((operand) =>
    filterTest(operand, rules),
  );
  const name =
    needsName && filters.length === 0 ? operands.required(1, 'a job name, a class or ALL') : operands.optional(1);
  const number = operands.optional(2)?.number('a job number', 1, Number.MAX_SAFE_INTEGER);
  const segment = operands.optional(3)?.number('a segment number', 1, Number.MAX_SAFE_INTEGER);
  const tests: Test[] = [
    nameTest(name),
    (entry) => entry.number === (number ?? entry.number) && entry.segment === (segment ?? entry.segment),
    ...filters,
  ];
  return (entry) => tests.every((test) => test(entry));
}
