import { expect, test } from 'vitest';
import { Balancer } from '../../initiators/priorities/balancer.js';
import { equalPriorities, parsePrty } from '../../initiators/priorities/priorities.js';
import { startOf } from '../../jcl/diagnostic.js';
import { readCommand } from '../../jcl/statement.js';

const after = (...commands) =>
  commands.reduce(
    (old, text) => parsePrty(readCommand(text, startOf({ text, file: 'test', line: 1 })))(old),
    equalPriorities(),
  );

/** The percentage of the time that each has a CPU, on a clock of 50 ms ticks. */
function shares(priorities, names, { cpus = 1, wants = () => true } = {}) {
  const balancer = new Balancer(priorities);
  const ticks = new Map(names.map((name) => [balancer.standingOf(name), 0]));
  for (let tick = 1; tick <= 2000; tick++) {
    for (const standing of balancer.choose(({ partition }) => wants(partition, tick), cpus)) {
      standing.cpuMs += 50;
      ticks.set(standing, ticks.get(standing) + 1);
    }
    if ((50 * tick) % balancer.intervalMs === 0) balancer.rank();
  }
  return [...ticks.values()].map((count) => Math.round(count / 20));
}

test.each([
  [['PRTY BG,F2'], ['BG', 'F2'], {}, [0, 100]],
  [['PRTY F2,BELOW,BG'], ['BG', 'F2'], {}, [100, 0]],
  [['PRTY BG,F2', 'PRTY BG,EQUAL,F2'], ['BG', 'F2'], {}, [50, 50]],
  [['PRTY SHARE,BG=300,F2=100'], ['BG', 'F2'], {}, [75, 25]],
  [['PRTY BG,C'], ['BG', 'C1', 'C2'], {}, [0, 50, 50]],
  [['PRTY BG=F2,F3'], ['BG', 'F2', 'F3'], { cpus: 2 }, [50, 50, 100]],
  [['PRTY BG,F2'], ['BG', 'F2'], { wants: (name, tick) => name === 'BG' || tick % 10 === 0 }, [90, 10]],
  [['PRTY BG=F2'], ['BG', 'F2'], { wants: (name, tick) => name === 'BG' || tick % 10 === 0 }, [90, 10]],
  [['PRTY BG=F2'], ['BG', 'F2'], { wants: (name, tick) => name === 'BG' || tick > 1000 }, [75, 25]],
])('%j shares the CPU among %j', (commands, names, options, expected) => {
  for (const [index, share] of shares(after(...commands), names, options).entries())
    expect(Math.abs(share - expected[index])).toBeLessThanOrEqual(1);
});

test.each([
  ['PRTY BG,BG', 'BG is named twice'],
  ['PRTY BG,XX', 'XX is no partition'],
  ['PRTY SHARE,BG', 'a share from 0 to 9999'],
  ['PRTY BG,ABOVE,F2', 'put the other BELOW'],
])('%s is refused', (text, message) => {
  expect(() => after(text)).toThrow(message);
});
