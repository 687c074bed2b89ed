// Mean waits beside the formulas of queueing theory.

import { expect, test } from 'vitest';
import { THEORY_CASES } from '../../bench/theory.js';
import { predict } from '../../initiators/simulator/experiment.js';
import { checkScenario } from '../../initiators/simulator/scenario.js';

test.each(THEORY_CASES)('$name', ({ scenario, waitsMs }) => {
  const { streams } = predict('', checkScenario({ ...scenario, jobCount: 400_000 })).result;
  for (const [index, { meanWaitMs }] of streams.entries())
    expect(Math.abs(meanWaitMs / waitsMs[index] - 1)).toBeLessThan(0.03);
});
