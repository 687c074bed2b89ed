import fs from 'node:fs';
import type { OperatorConsole } from '../../initiators/job-control/job-runner.js';
import { decksAt } from '../decks.js';
import { hasSucceeded } from '../jobs.js';
import { type HomeOption, openHome } from '../open-home.js';
import { runDecks } from '../run-decks.js';
import { readLine, sayJson, WrongCall, warn, write } from '../terminal.js';

function terminalOperator(isInputTaken: boolean): OperatorConsole {
  let fd = 0;
  try {
    if (isInputTaken) fd = fs.openSync('/dev/tty', 'r');
  } catch {
    throw new WrongCall('--attended needs a terminal when the deck comes on standard input');
  }
  const ask = (question: string): string | undefined => {
    warn(question);
    return readLine(fd);
  };
  return { tell: warn, ask };
}

export async function run(
  paths: string[],
  options: HomeOption & { json?: boolean; maxRc: number; attended?: boolean },
): Promise<boolean> {
  const decks = decksAt(paths);
  const operator = options.attended ? terminalOperator(paths.includes('-')) : undefined;
  const jobs = await runDecks(await openHome(options), decks, { operator, onText: options.json ? undefined : write });
  if (options.json) sayJson({ jobs });
  return jobs.every((job) => hasSucceeded(job, options.maxRc));
}
