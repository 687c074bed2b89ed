import { Operands } from '../../jcl/operands.js';
import { parsePrty, prtyText } from '../priorities/priorities.js';
import type { SystemState } from '../system/state.js';
import type { OperatorCommand } from './command.js';

function priorityLines({ priorities }: SystemState): string[] {
  const shares = Object.entries(priorities.shares).map(([name, share]) => `${name}=${share}`);
  return [`PRTY ${prtyText(priorities)}`, ...(shares.length > 0 ? [`SHARE ${shares.join()}`] : [])];
}

export const PRIORITY_COMMANDS: Record<string, OperatorCommand> = {
  PRTY: {
    summary:
      'Ranks partitions and dynamic classes, lowest first; `=` balances them. Also `a,BELOW,b`, `a,EQUAL,b` and `SHARE,a=n`. Bare, it displays',
    parse(statement) {
      const change = statement.operands.text === '' ? undefined : parsePrty(statement);
      return ({ state }) => {
        if (change) state.change((system) => Object.assign(system, { priorities: change(system.priorities) }));
        return { lines: priorityLines(state.read()) };
      };
    },
  },
  MSECS: {
    summary: 'Sets the balancing interval, from 100 to 10000 ms. Bare, it displays',
    parse(statement) {
      const intervalMs = new Operands(statement, []).atMost(1).optional(0)?.number('the interval', 100, 10_000);
      return ({ state }) => {
        if (intervalMs) state.change(({ priorities }) => Object.assign(priorities, { intervalMs }));
        return { lines: [`MSECS ${state.read().priorities.intervalMs}`] };
      };
    },
  },
};
