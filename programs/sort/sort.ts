import { OperatingError } from '../../host/errors.js';
import { CardError } from '../../jcl/diagnostic.js';
import type { Step } from '../step.js';
import type { StepContext } from '../step-context.js';
import { NeedsOwnProcess, type Utility } from '../utility.js';
import type { Exit, Exits } from './exits.js';
import { readControlCards } from './language/statements.js';
import { SortJob, symbolFileOf } from './sort-job.js';

async function loadExits(context: StepContext, job: SortJob): Promise<Exits> {
  const [{ loadPhase }, { userStep }] = await Promise.all([
    import('../phases/load-phase.js'),
    import('../phases/user-step.js'),
  ]);
  const exits: Exits = {};
  for (const [name, node] of Object.entries(job.settings.exits)) {
    const member = context.libraries.search(context.environment.chains.PHASE, node.word, 'PHASE');
    const missing = `PHASE ${node.word} NOT FOUND: add it with vse lib add`;
    if (!member)
      job.errors.push(
        new CardError(missing, node.at, new OperatingError(missing, { kind: 'program', name: node.word })),
      );
    else {
      const [exit, step] = [
        await loadPhase<(record: Buffer | undefined, step: Step) => ReturnType<Exit>>(context.home, member),
        userStep(context),
      ];
      exits[name as keyof Exits] = (record) => exit(record, step);
    }
  }
  return exits;
}

/** The cards that a sort would have read as its input, had it got so far. */
function skipInputCards(context: StepContext, job: SortJob): void {
  const { units } = context.environment;
  const isReader = (unit = ''): boolean => typeof units[unit] === 'object' && units[unit].class === 'reader';
  if (job.settings.inputs.some(({ name, unit }) => name === 'SYSIPT' || (!context.label(name) && isReader(unit))))
    while (context.controlCard());
}

export const sort: Utility = {
  async run(context, isOwnProcess) {
    const read = readControlCards(() => context.controlCard());
    if (!isOwnProcess && read.statements.some(({ name }) => name === 'MODS')) {
      const last = read.cards[read.cards.length - 1];
      throw new NeedsOwnProcess(read.hasEnd ? read.cards : [...read.cards, { ...last, text: '/*' }]);
    }
    const job = new SortJob(context, read);
    const rc = job.run(job.settings.find('MODS') ? await loadExits(context, job) : {});
    if (context.dataEnds === 0) skipInputCards(context, job);
    return rc;
  },

  check(context, inspection) {
    const job = new SortJob(
      context,
      readControlCards(() => context.controlCard()),
      false,
    );
    if (!context.label(symbolFileOf(context))) job.check();
    for (const error of job.errors) inspection.report(error);
    for (const { word, at } of Object.values(job.settings.exits))
      inspection.need({ kind: 'program', name: word }, at, context.environment.chains.PHASE);
    skipInputCards(context, job);
  },
};
