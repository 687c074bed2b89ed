import { OperatingError } from '../../host/errors.js';
import type { Settings } from '../../host/settings.js';
import type { Card, Position } from '../../jcl/diagnostic.js';
import { didYouMean } from '../../jcl/diagnostic.js';
import type { HostPhase } from '../../programs/phases/host-program.js';
import { UTILITIES } from '../../programs/utilities.js';
import type { Utility } from '../../programs/utility.js';

export type Program =
  | { kind: 'phase'; name: string }
  | { kind: 'utility'; name: string; load(): Promise<Utility> }
  | { kind: 'host'; phase: HostPhase }
  | { kind: 'skip'; rc: number }
  | { kind: 'missing'; error(): OperatingError };

export interface ProgramCall {
  name: string;
  parm: string;
  at: Position;
  /** The first of its statement. */
  card: Card;
  /** The phase itself, where the job has just linked it. */
  linked?: string[];
}

export interface ProgramSearch {
  phases: Settings['phases'];
  chain: string[];
  /** Those that only this dialect has. */
  builtIn(name: string): (() => Promise<Utility>) | undefined;
  hasPhase(name: string): boolean;
  knownNames(): string[];
  log(line: string): void;
}

/** The phase map comes first, then the libraries, then what comes with the system. The log says what the map did. */
export function findProgram(
  { name: asked, linked }: Pick<ProgramCall, 'name' | 'linked'>,
  search: ProgramSearch,
): Program {
  if (linked) return { kind: 'phase', name: asked };
  const map = new Map(Object.entries(search.phases ?? {}).map(([name, mapped]) => [name.toUpperCase(), mapped]));
  const seen = [asked];
  let name = asked;
  for (let mapped = map.get(name); mapped; mapped = map.get(name)) {
    if ('skip' in mapped) {
      search.log(`VB101I PHASE MAP: ${name} IS SKIPPED, WITH RETURN CODE ${mapped.skip}`);
      return { kind: 'skip', rc: mapped.skip };
    }
    if ('run' in mapped) {
      search.log(`VB102I PHASE MAP: ${name} IS THE HOST PROGRAM ${[mapped.run].flat().join(' ')}`);
      return { kind: 'host', phase: mapped };
    }
    search.log(`VB103I PHASE MAP: ${name} IS AN ALIAS OF ${mapped.alias.toUpperCase()}`);
    name = mapped.alias.toUpperCase();
    if (seen.includes(name))
      throw new OperatingError(`the aliases of the phase map go round in a circle: ${[...seen, name].join(', ')}`);
    seen.push(name);
  }
  if (search.hasPhase(name)) return { kind: 'phase', name };
  const load = search.builtIn(name) ?? (Object.hasOwn(UTILITIES, name) && UTILITIES[name].load);
  if (load) return { kind: 'utility', name, load };
  const error = (): OperatingError => {
    const { chain } = search;
    const known = [...search.knownNames(), ...Object.keys(UTILITIES), ...map.keys()];
    const advice = didYouMean(name, known, 'add it with vse lib add, or to the phase map');
    return new OperatingError(`PROGRAM ${name} NOT FOUND in ${chain.join(', ')}${advice}`, { kind: 'program', name });
  };
  return { kind: 'missing', error };
}
