// One step, in this process or another.
import { CardError, listingLines } from '../../jcl/diagnostic.js';
import { JobCancel, type StepOutcome, type StepServices } from '../../programs/environment.js';
import { abendOf, runStep } from '../../programs/run-step.js';
import { StepContext } from '../../programs/step-context.js';
import { NeedsOwnProcess } from '../../programs/utility.js';
import type { ProgramProcesses, StepReport } from '../program-process.js';
import { environmentFor, type Program } from './find-program.js';
import type { Interpreter, ProgramCall } from './interpreter.js';
import type { DataSource } from './job-stream.js';

/** What a step needs of the job that runs it. */
interface StepHost extends Interpreter {
  readonly flushReason?: string;
  readonly setting: Interpreter['setting'] & {
    output: Pick<StepServices, 'print' | 'punch'> & { flush(): void };
    programs: ProgramProcesses;
  };
  announce(line: string): void;
  ask(question: string): string | undefined;
}

function servicesFor(host: StepHost, data: DataSource): StepServices {
  const { output } = host.setting;
  // Cards that stop short must not pass for the end of the data.
  const whole = <Result>(result: Result): Result => {
    if (host.flushReason) throw new JobCancel(host.flushReason);
    return result;
  };
  return {
    nextCard: () => whole(data.next()),
    peekCard: () => whole(data.peek()),
    anyCard: () => whole(data.any()),
    print: (address, line) => output.print(address, line),
    punch: (address, card) => output.punch(address, card),
    log: (line) => host.log(line),
    tell: (message) => host.announce(message),
    ask: (question) => host.ask(question),
  };
}

function describe(error: unknown): StepOutcome {
  return error instanceof CardError
    ? { kind: 'abended', reason: listingLines('', error).join('\n').trim() }
    : abendOf(error);
}

export async function executeProgram(
  host: StepHost,
  call: ProgramCall,
  program: Exclude<Program, { kind: 'missing' }>,
): Promise<StepReport> {
  if (program.kind === 'skip') {
    host.skipData();
    return { outcome: { kind: 'ended', rc: program.rc }, cpuMs: 0 };
  }
  const data = host.stream.data();
  const environment = environmentFor(host, call);
  const services = servicesFor(host, data);
  const { programs, output } = host.setting;
  const inOwnProcess = (kind: 'phase' | 'utility', name: string): Promise<StepReport> =>
    programs.run({ environment, kind, name }, { services, data, flush: () => output.flush() });
  if (program.kind === 'phase') return inOwnProcess('phase', program.name);

  const context = new StepContext(host.home, environment, services);
  const before = process.cpuUsage();
  let moved: NeedsOwnProcess | undefined;
  const run = async (): Promise<number> => {
    if (program.kind === 'utility') return (await program.load()).run(context, false);
    const { runHostProgram } = await import('../../programs/phases/host-program.js');
    return runHostProgram(context, program.phase, host.hasData(data));
  };
  const outcome = await runStep(context, run, (error) => {
    if (error instanceof NeedsOwnProcess) moved = error;
    return describe(error);
  });
  if (moved && program.kind === 'utility') {
    data.unread(moved.cards);
    return inOwnProcess('utility', program.name);
  }
  const { user, system } = process.cpuUsage(before);
  return { outcome, cpuMs: (user + system) / 1000 };
}
