// `npm run bench` runs them all, and `npm run bench -- sort check` some.

import { cpus } from 'node:os';
import { checking } from './check.js';
import { cobolFiles } from './cobol.js';
import { priorities } from './priorities.js';
import { prediction, simulator } from './simulator.js';
import { largeSort, sorting } from './sort.js';
import { emptyJobs, idleSystem, longQueue } from './spool.js';
import { longListing, startUp } from './start-up.js';

import { transfer } from './transfer.js';
import { buffers, largeCluster, stores } from './vsam.js';

const BENCHMARKS: Record<string, () => void | Promise<void>> = {
  check: checking,
  vsam: stores,
  'vsam-large': largeCluster,
  buffers,
  sort: sorting,
  'sort-large': largeSort,
  spool: emptyJobs,
  idle: idleSystem,
  'spool-large': longQueue,
  priorities,
  simulator,
  prediction,
  cobol: cobolFiles,
  transfer,
  'start-up': startUp,
  listing: longListing,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (names.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
console.log(`Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of names) await BENCHMARKS[name]();
