import { isoDate } from '../../host/clock.js';
import { OperatingError } from '../../host/errors.js';
import { didYouMean } from '../../jcl/diagnostic.js';
import type { Assignment, StepEnvironment } from '../../programs/environment.js';
import type { HostPhase } from '../../programs/phases/host-program.js';
import { UTILITIES } from '../../programs/utilities.js';
import type { Utility } from '../../programs/utility.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import type { Interpreter, ProgramCall } from './interpreter.js';
import { SYSTEM_PROGRAMS } from './system-programs.js';

const DEFAULT_LINES = 56;

export type Program =
  | { kind: 'phase'; name: string }
  | { kind: 'utility'; name: string; load(): Promise<Utility> }
  | { kind: 'host'; phase: HostPhase }
  | { kind: 'skip'; rc: number }
  | { kind: 'missing'; error(): OperatingError };

/** The phase map comes first, then the libraries, then what comes with the system. The log says what the map did. */
export function findProgram(
  control: Interpreter,
  { name: asked, linked }: ProgramCall,
  hasPhase: (name: string) => boolean,
): Program {
  if (linked) return { kind: 'phase', name: asked };
  const map = new Map(
    Object.entries(control.settings.phases ?? {}).map(([name, mapped]) => [name.toUpperCase(), mapped]),
  );
  const seen = [asked];
  let name = asked;
  for (let mapped = map.get(name); mapped; mapped = map.get(name)) {
    if ('skip' in mapped) {
      control.log(`VB101I PHASE MAP: ${name} IS SKIPPED, WITH RETURN CODE ${mapped.skip}`);
      return { kind: 'skip', rc: mapped.skip };
    }
    if ('run' in mapped) {
      control.log(`VB102I PHASE MAP: ${name} IS THE HOST PROGRAM ${[mapped.run].flat().join(' ')}`);
      return { kind: 'host', phase: mapped };
    }
    control.log(`VB103I PHASE MAP: ${name} IS AN ALIAS OF ${mapped.alias.toUpperCase()}`);
    name = mapped.alias.toUpperCase();
    if (seen.includes(name))
      throw new OperatingError(`the aliases of the phase map go round in a circle: ${[...seen, name].join(', ')}`);
    seen.push(name);
  }
  if (hasPhase(name)) return { kind: 'phase', name };
  if (Object.hasOwn(UTILITIES, name)) return { kind: 'utility', name, load: UTILITIES[name].load };
  if (Object.hasOwn(SYSTEM_PROGRAMS, name))
    return { kind: 'utility', name, load: async () => SYSTEM_PROGRAMS[name].of(control) };
  const error = (): OperatingError => {
    const chain = control.chain('PHASE');
    const known = [
      ...control.memberNames(chain, 'PHASE'),
      ...Object.keys(UTILITIES),
      ...Object.keys(SYSTEM_PROGRAMS),
      ...map.keys(),
    ];
    const advice = didYouMean(name, known, 'add it with vse lib add, or to the phase map');
    return new OperatingError(`PROGRAM ${name} NOT FOUND in ${chain.join(', ')}${advice}`, { kind: 'program', name });
  };
  return { kind: 'missing', error };
}

export function environmentFor(
  control: Interpreter,
  { name, parm, card, linked }: Omit<ProgramCall, 'at'>,
): StepEnvironment {
  const { home, job, symbols, labels, partition } = control;
  const defined = [...symbols.names()].flatMap((symbol) =>
    symbols.get(symbol) === undefined ? [] : [[symbol, symbols.get(symbol)]],
  );
  return {
    home: home.root,
    codePage: control.settings.codePage,
    program: name,
    parm,
    linked,
    card,
    job: {
      name: job.name,
      number: control.setting.entry.number,
      partition,
      date: job.date ?? isoDate(job.startedAt),
    },
    run: control.runId,
    alternates: job.alternates,
    systemId: control.setting.entry.activeOn ?? DEFAULTS.systemId,
    upsi: [...job.upsi],
    sysparm: job.options.SYSPARM ?? '',
    symbols: Object.fromEntries(defined),
    linesPerPage: Number(control.option('LINES') ?? DEFAULT_LINES),
    labels: labels.inSearchOrder(),
    temporaryLabelCount: labels.temporary.length,
    units: Object.fromEntries(control.assignedUnits().map((unit) => [unit, control.assignment(unit) as Assignment])),
    chains: {
      PHASE: control.chain('PHASE'),
      OBJ: control.chain('OBJ'),
      SOURCE: control.chain('SOURCE'),
      PROC: control.chain('PROC'),
    },
  };
}
