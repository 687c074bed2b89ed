import type { Need } from '../host/errors.js';
import type { Card, CardError, Position } from '../jcl/diagnostic.js';
import type { StepContext } from './step-context.js';

/** How `vse check` hears what a utility's cards hold. */
export interface Inspection {
  report(error: CardError, severity?: 'error' | 'warning'): void;
  /** The cards rely on this. A program comes with the chain in which it is sought. */
  need(need: Need, at: Position, phaseChain?: string[]): void;
  /** The cards create this, so later ones may rely on it. A member comes with its cards. */
  provide(need: Need, member?: { cards: Card[]; hasData: boolean }): void;
}

/** Thrown by a utility that must call a user's code, with the cards that it has read, to be run again in a process of its own. */
export class NeedsOwnProcess extends Error {
  constructor(readonly cards: Card[]) {
    super('the step needs a process of its own');
  }
}

/** A program that comes with the system. */
export interface Utility {
  run(context: StepContext, isOwnProcess: boolean): number | Promise<number>;
  /** Reads the same cards as `run`, and changes nothing. */
  check(context: StepContext, inspection: Inspection): void;
}
