// What a Node program can do with a system.

import type { Home } from '../host/home.js';
import { checkDecks, type Deck } from '../initiators/check/check-decks.js';
import { hostStep, theCatalogWith } from '../initiators/system/host-step.js';
import type { Diagnostic } from '../jcl/diagnostic.js';
import { labelFor, openLabel } from '../programs/files/open-file.js';
import type { DataFile, OpenOptions } from '../programs/step.js';
import { Spool } from '../spool/spool.js';
import { enqueue } from '../spool/submit.js';
import { draftsOf, type EntryReport, entryReport, type JobReport } from './jobs.js';
import { runDecks } from './run-decks.js';

/** A deck is its text, or its bytes in any encoding that `vse run` reads. */
export interface System {
  /** Parses a deck as `vse check` does. */
  check(deck: string | Uint8Array, options?: { syntaxOnly?: boolean }): Promise<Diagnostic[]>;
  run(deck: string | Uint8Array): Promise<JobReport[]>;
  submit(deck: string | Uint8Array): Promise<EntryReport[]>;
  /** What is changed commits at `close`, and is backed out if the process ends before that. */
  openCluster(name: string, options: Pick<OpenOptions, 'mode' | 'reset' | 'password'> & { catalog?: string }): DataFile;
}

const deckOf = (deck: string | Uint8Array): Deck => ({ file: 'deck', chunks: [Buffer.from(deck)] });

export function systemAt(home: Home): System {
  return {
    check: async (deck, options) =>
      (await checkDecks(home, [deckOf(deck)], options?.syntaxOnly ?? false)).decks[0].diagnostics,
    run: (deck) => runDecks(home, [deckOf(deck)]),
    async submit(deck) {
      const spool = new Spool(home);
      try {
        return enqueue(spool, draftsOf(spool, deckOf(deck))).map(entryReport);
      } finally {
        spool.close();
      }
    },
    openCluster(name, { catalog, mode, reset, password }) {
      const context = hostStep(home, `process ${process.pid}`);
      try {
        const file = openLabel(context, labelFor(name, 'VSAM'), {
          mode,
          reset,
          password,
          catalogName: theCatalogWith(context, name, catalog).name,
        });
        file.afterwards = () => context.disks.close();
        return file;
      } catch (error) {
        context.disks.close();
        throw error;
      }
    },
  };
}
