import fs from 'node:fs';
import { basename, join } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import { installedPath } from '../../host/installation.js';
import { Libraries } from '../../programs/library/libraries.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import type { HomeOption } from '../open-home.js';
import { openHome } from '../open-home.js';
import { say } from '../terminal.js';
import { addMembers } from './libraries.js';
import { run } from './run.js';
import { queue } from './spool.js';

const DEMO_SUBLIBRARY = 'PRD2.PROD';

/** A wholesaler's night. Decks with the same number could run side by side. */
export async function demo(options: HomeOption): Promise<boolean> {
  const folder = installedPath('examples', 'night');
  const withType = (type: string): string[] =>
    fs
      .readdirSync(folder)
      .filter((name) => name.endsWith(type))
      .sort()
      .map((name) => join(folder, name));
  const home = await openHome(options);
  for (const path of withType('.ts')) {
    const own = new Libraries(home).search([DEMO_SUBLIBRARY], basename(path, '.ts'), 'PHASE');
    if (own && !fs.readFileSync(own.path).equals(fs.readFileSync(path)))
      throw new OperatingError(
        `this system has its own phase ${own.name}, which the demo would replace: give it another with --home`,
      );
  }
  await addMembers(withType('.ts'), { ...options, sublib: DEMO_SUBLIBRARY });
  const hasSucceeded = await run(withType('.jcl'), { ...options, maxRc: DEFAULTS.okRc });
  say('');
  await queue(undefined, options);
  say(`\nThe decks are in ${folder}.\nEach listing stays in the list queue. Try: npx vse output NIGHTLY`);
  return hasSucceeded;
}
