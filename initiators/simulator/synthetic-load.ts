// The phase that `vse simulate --real` runs. Its PARM is: CPU ms, I/O ms, bursts, and the number of a disk.

import { sleepSync } from '../../host/clock.js';
import { LockFile } from '../../host/lock-file.js';
import type { Step } from '../../programs/step.js';

export default function load({ parm }: Pick<Step, 'parm'>): void {
  const [cpuMs, ioMs, bursts, disk] = parm.split(',').map(Number);
  const disks = new LockFile(process.env.VSE_SIMULATED_DISKS as string);
  const begun = process.cpuUsage();
  const usedMs = (): number => {
    const { user, system } = process.cpuUsage(begun);
    return (user + system) / 1000;
  };
  const wait = (): void => sleepSync(ioMs / bursts);
  for (let burst = 1; burst <= bursts; burst++) {
    while (usedMs() < (cpuMs * burst) / bursts);
    if (disk < 0) wait();
    else {
      waitForDisk(disks, disk);
      wait();
      disks.unlock(disk);
    }
  }
}

/** By polling, since a wait that shows itself would make the governor let every partition run. */
function waitForDisk(disks: LockFile, disk: number): void {
  while (!disks.tryLock(disk, 'exclusive')) sleepSync(1);
}
