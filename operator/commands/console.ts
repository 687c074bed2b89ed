// command and console.

import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ifPossible } from '../../host/errors.js';
import { appendLines, LineFollower } from '../../host/line-file.js';
import { questionLine } from '../../initiators/commands/running-job-commands.js';
import { issueCommand, OPERATOR_COMMANDS } from '../../initiators/commands/table.js';
import { systemsUp } from '../../initiators/server/presence.js';
import { PartitionBoard } from '../../initiators/system/partition-board.js';
import { CardError, diagnosticOf, maskPasswords, showCard } from '../../jcl/diagnostic.js';
import { isOperating } from '../../programs/environment.js';
import { followConsole } from '../../spool/console-log.js';
import { Spool } from '../../spool/spool.js';
import type { HomeOption } from '../open-home.js';
import { openHome } from '../open-home.js';
import { flush, say, write } from '../terminal.js';

const FOLLOW_MS = 100;
const COMMANDS_REMEMBERED = 500;

export async function command(words: string[], options: HomeOption): Promise<boolean> {
  const { lines, isIdle } = issueCommand(new Spool(await openHome(options)), words.join(' '));
  for (const line of lines) say(line);
  return !isIdle;
}

function help(): string[] {
  const rows = Object.entries(OPERATOR_COMMANDS).map(
    ([name, { short = '', summary }]) => `${name.padEnd(9)}${short.padEnd(2)} ${summary.replaceAll('`', '')}`,
  );
  return [...rows, 'QUIT        Leaves the console, and the system goes on'];
}

/** The log is followed while commands are typed. Their answers come through the log, so every console sees them. */
export async function openConsole(options: HomeOption & { lines: number }): Promise<boolean> {
  const spool = new Spool(await openHome(options));
  const historyPath = join(spool.home.folder('logs'), 'commands');
  const isTerminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  const names = Object.keys(OPERATOR_COMMANDS);
  const input = createInterface({
    input: process.stdin,
    output: isTerminal ? process.stdout : undefined,
    prompt: '==> ',
    history: [...new LineFollower(historyPath).lines()].slice(-COMMANDS_REMEMBERED).reverse(),
    historySize: COMMANDS_REMEMBERED,
    completer: (line: string) => [names.filter((name) => name.startsWith(line.toUpperCase())), line],
  });
  const show = (lines: string[]): void => {
    if (lines.length === 0) return;
    write(isTerminal ? '\r\x1b[K' : '');
    for (const line of lines) say(line);
    flush();
    if (isTerminal) input.prompt(true);
  };
  const newLines = followConsole(spool.home);
  const past = newLines();
  const questions = PartitionBoard.active(spool)
    .filter(({ question }) => question)
    .map(questionLine);
  show([
    ...past.slice(Math.max(0, past.length - options.lines)),
    ...questions,
    systemsUp(spool.home).length > 0
      ? 'The system is up. HELP lists the commands.'
      : 'The system is not running. HELP lists the commands.',
  ]);
  const timer = setInterval(() => show(newLines()), FOLLOW_MS);
  for await (const line of input) {
    const text = line.trim();
    if (/^(quit|exit)$/i.test(text)) break;
    try {
      if (/^(help|\?)$/i.test(text)) show(help());
      else if (text !== '') issueCommand(spool, text);
    } catch (error) {
      if (!isOperating(error)) throw error;
      show([error.message, ...(error instanceof CardError ? showCard(diagnosticOf(error)) : [])]);
    }
    // A reply may be a secret.
    if (isTerminal && /^\D/.test(text)) ifPossible(() => appendLines(historyPath, [maskPasswords(text)]));
    show(newLines());
    if (isTerminal) input.prompt();
  }
  clearInterval(timer);
  input.close();
  return true;
}
