// The linkage editor: PHASE, INCLUDE and ENTRY cards and object modules become phases.

import type { Libraries } from '../library/libraries.js';
import type { Sublibrary } from '../library/sublibrary.js';
import type { ObjectModule } from './object-deck.js';
import { beginsModule, externalName, memberLines, objectCards, readModule } from './object-deck.js';
import { isSystemRoutine } from './routines.js';

const DEEPEST_INCLUDE = 5;

export interface LinkedPhase {
  name: string;
  modules: ObjectModule[];
}

export const phaseCards = ({ modules }: LinkedPhase): string[] => modules.flatMap(objectCards);

export const entryIn = ({ entries }: ObjectModule, name: string): string | undefined =>
  entries.find((entry) => externalName(entry) === name);

export class Linker {
  readonly phases: LinkedPhase[] = [];
  readonly lines: string[] = [];
  rc = 0;
  private start?: string;
  private resolvesCalls = true;

  constructor(
    private readonly libraries: Libraries,
    private readonly chains: Record<'OBJ' | 'PHASE', string[]>,
  ) {}

  private complain(rc: number, line: string): void {
    this.rc = Math.max(this.rc, rc);
    this.lines.push(line);
  }

  private include(name: string, depth: number): boolean {
    const member = this.libraries.search(this.chains.OBJ, name, 'OBJ');
    if (depth > DEEPEST_INCLUDE) this.complain(16, `VB612I INCLUDE NESTS AT MOST ${DEEPEST_INCLUDE} DEEP, AT ${name}`);
    else if (member) this.read(memberLines(member), depth + 1, `${name}.OBJ`);
    return member !== undefined;
  }

  read(cards: string[], depth = 0, origin = 'THE INPUT'): this {
    const rest = cards.values();
    for (const card of rest) {
      const [verb, operands = ''] = card.trim().toUpperCase().split(/ +/);
      const [name] = operands.split(',');
      if (beginsModule(card)) this.add(readModule(card, rest));
      else if (verb === 'PHASE') this.phases.push({ name, modules: [] });
      else if (verb === 'ENTRY') this.start ??= name || undefined;
      else if (verb === 'ACTION') this.resolvesCalls &&= !operands.includes('NOAUTO');
      else if (verb === 'INCLUDE') {
        if (name && !this.include(name, depth) && !isSystemRoutine(name))
          this.complain(8, `VB613I MODULE ${name} NOT FOUND in ${this.chains.OBJ.join(', ')}`);
      } else if (verb !== '' && verb !== 'MODE') {
        this.complain(
          16,
          `VB614I ${origin} IS NO OBJECT MODULE OF THIS SYSTEM. THOSE OF THE MAINFRAME ARE NOT SUPPORTED: COMPILE THE SOURCE`,
        );
        break;
      }
    }
    return this;
  }

  private add(module: ObjectModule): void {
    if (this.phases.length === 0) this.phases.push({ name: '', modules: [] });
    const { modules } = this.phases[this.phases.length - 1];
    if (!modules.some(({ name }) => name === module.name)) modules.push(module);
  }

  /** Brings in what the modules call, and puts the entry point first. */
  finish(): this {
    for (const phase of this.phases.splice(0)) {
      const { modules } = phase;
      this.phases.push(phase);
      const has = (name: string): boolean => modules.some((module) => entryIn(module, name));
      for (const module of modules) {
        for (const name of module.calls) {
          if (has(name) || isSystemRoutine(name) || (this.resolvesCalls && this.include(name, 0) && has(name)))
            continue;
          if (!this.libraries.search(this.chains.PHASE, name, 'PHASE'))
            this.complain(
              4,
              `VB615I ${module.name} CALLS ${name}, WHICH IS UNRESOLVED. IT IS SOUGHT AGAIN WHEN IT IS CALLED`,
            );
        }
      }
      const first = modules.findIndex((module) => entryIn(module, this.start ?? ''));
      if (first >= 0) modules.unshift({ ...modules.splice(first, 1)[0], start: this.start });
      if (modules.length === 0) this.complain(16, `VB616I THE PHASE ${phase.name} HAS NO MODULE`);
      else
        this.lines.push(
          `PHASE ${phase.name || '(UNNAMED)'}  ENTRY ${modules[0].start ?? modules[0].name}  MODULES ${modules.map(({ name }) => name).join(' ')}`,
        );
    }
    if (this.phases.length === 0)
      this.complain(
        16,
        'VB616I THERE IS NOTHING TO LINK: GIVE // OPTION LINK OR CATAL, THEN COMPILE OR INCLUDE A MODULE',
      );
    else if (this.start && !isSystemRoutine(this.start) && !this.phases.some(({ modules }) => modules[0]?.start))
      this.complain(8, `VB617I ENTRY ${this.start} NOT FOUND`);
    return this;
  }
}

export function catalogPhase(sublibrary: Sublibrary, phase: LinkedPhase): void {
  sublibrary.refuseLocked({ name: phase.name, type: 'PHASE' });
  sublibrary.store(`${phase.name}.PHASE`, `${phaseCards(phase).join('\n')}\n`);
}
