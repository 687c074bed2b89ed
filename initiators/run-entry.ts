import type { Logger } from '../host/log.js';
import { cardsOf } from '../spool/card-data.js';
import type { Claim } from '../spool/claim.js';
import { JobOutput, type OutputListener } from '../spool/job-output.js';
import type { Spool } from '../spool/spool.js';
import { JobRunner, type OperatorConsole } from './job-control/job-runner.js';
import type { ProgramProcesses } from './program-process.js';
import { storedState } from './system/state.js';

export interface PartitionParts {
  spool: Spool;
  log: Logger;
  programs: ProgramProcesses;
  /** Without one, nobody attends. */
  operator?: OperatorConsole;
  listener?: OutputListener;
}

/** Runs a claimed entry to its end. If this throws, the entry is left as interrupted. */
export async function runEntry(
  claim: Claim,
  { spool, log, programs, operator, listener }: PartitionParts,
): Promise<void> {
  const { entry } = claim;
  const partition = entry.partition as string;
  const about = { partition, job: entry.name, number: entry.number };
  const console: OperatorConsole = {
    tell(line) {
      log.info(about, line.replace(/ {3,}/g, '  '));
      operator?.tell(`${partition} ${line}`);
    },
    ask: (question) => operator?.ask(`${partition} ${question}`),
  };
  const cards = cardsOf(spool, entry);
  try {
    const output = new JobOutput(spool, entry, listener);
    await new JobRunner(
      { home: spool.home, partition, state: storedState(spool.home), entry, output, console, programs },
      cards,
    ).run();
    output.finish();
  } catch (error) {
    claim.giveUp();
    log.error({ ...about, err: error }, 'the job was interrupted');
    throw error;
  } finally {
    cards.return(undefined);
  }
  claim.finish();
}
