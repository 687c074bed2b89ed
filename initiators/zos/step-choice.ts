// Which steps of a z/OS job run.

import type { IfTest, StepEnds } from '../../jcl/zos/conditions.js';
import type { ZosJob } from '../../jcl/zos/job.js';

export class StepChoice {
  readonly ends: StepEnds = [];
  /** An IF is decided once, when its first step comes. */
  private readonly decided = new Map<IfTest, boolean>();

  constructor(private readonly job: ZosJob) {}

  private holds(test: IfTest): boolean {
    if (!this.decided.has(test)) this.decided.set(test, test.holds(this.ends));
    return this.decided.get(test) as boolean;
  }

  /** Undefined if the step runs. */
  whyNot(place: number): string | undefined {
    const { ends, job } = this;
    const { cond, guards } = job.steps[place];
    const hasAbended = ends.some((end) => typeof end === 'string');
    if (place < job.firstStep) return 'THE JOB RESTARTS AT A LATER STEP';
    if (job.cond?.isMet(ends)) return "THE JOB'S COND IS MET";
    if (!guards.every(({ test, isThen }) => this.holds(test) === isThen)) return 'OF AN IF';
    if (hasAbended && !cond.afterAbend && !guards.some(({ test }) => test.heedsAbend))
      return 'AN EARLIER STEP HAS ABENDED';
    if (!hasAbended && cond.afterAbend === 'ONLY') return 'OF COND=ONLY';
    return cond.isMet(ends) ? 'OF CONDITION CODES' : undefined;
  }
}
