// init, ipl and fsck.
import { checkDisks } from '../../dasd/check.js';
import { Disks } from '../../dasd/disks.js';
import { OperatingError } from '../../host/errors.js';
import { Home } from '../../host/home.js';
import { createSystem } from '../../initiators/system/create-system.js';
import { ipl as runStartUp } from '../../initiators/system/ipl.js';
import { masterNameOf, storedState } from '../../initiators/system/state.js';
import { codePage } from '../../records/code-page.js';
import { DataError } from '../../records/data-error.js';
import { checkSpool } from '../../spool/check.js';
import { Spool } from '../../spool/spool.js';
import { Catalogs } from '../../vsam/catalog/catalogs.js';
import { checkCatalogs } from '../../vsam/check.js';
import { type HomeOption, openHome } from '../open-home.js';
import { counted, say, WrongCall } from '../terminal.js';

function codePageName(spelling: string | undefined): string | undefined {
  try {
    return spelling && codePage(spelling).name;
  } catch (error) {
    throw error instanceof DataError ? new WrongCall(error.message) : error;
  }
}

export async function init(options: HomeOption & { codepage?: string; cylinders?: number }): Promise<boolean> {
  const home = new Home(options.home);
  const asked = { codePage: codePageName(options.codepage), cylinders: options.cylinders };
  const existed = home.hasSettings();
  await createSystem(home, asked);
  const { codePage: page, cylinders } = home.settings();
  const description = `code page ${page} and volumes of ${cylinders} cylinders`;
  if ((asked.codePage ?? page) !== page || (asked.cylinders ?? cylinders) !== cylinders) {
    throw new OperatingError(`${home.root} is already a system, with ${description}: name another folder with --home`);
  }
  say(`${home.root} is ${existed ? 'already' : 'now'} a system, with ${description}.`);
  return true;
}

export async function ipl(options: HomeOption & { verbose?: boolean }): Promise<boolean> {
  const lines = await runStartUp(await openHome(options));
  for (const line of options.verbose ? lines : []) say(line);
  say('0I20I IPL COMPLETE');
  return true;
}

export async function fsck(options: HomeOption): Promise<boolean> {
  const home = await openHome(options);
  const disks = new Disks(home);
  const problems = [
    ...checkDisks(disks),
    ...checkCatalogs(new Catalogs(disks, masterNameOf(storedState(home).read()))),
    ...checkSpool(new Spool(home)),
  ];
  for (const problem of problems) say(problem);
  say(
    problems.length > 0
      ? `${counted(problems.length, 'problem')} found.`
      : `${counted(disks.list().length, 'volume')}, their catalogs and files, and the spool are sound.`,
  );
  return problems.length === 0;
}
