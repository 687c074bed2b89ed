import { randomUUID } from 'node:crypto';
import { ifPossible } from '../../host/errors.js';
import { decide, forgetDecision } from './commit-record.js';
import type { Sphere } from './sphere.js';

function commitTogether(spheres: Sphere[]): void {
  const { home } = spheres[0].disks;
  const commitId = randomUUID();
  try {
    for (const sphere of spheres) sphere.prepare(commitId);
    decide(home, commitId);
  } catch (error) {
    for (const sphere of spheres) sphere.fail(error);
    ifPossible(() => {
      forgetDecision(home, commitId);
      home.storage.syncFolder(home.path('vsam'));
    });
    throw error;
  }
  const finished = spheres.map((sphere) => sphere.finishCommit(true));
  if (finished.every(Boolean)) ifPossible(() => forgetDecision(home, commitId));
}

/** After any crash, the next OPEN finds all of these spheres' changes, or none of those that can be backed out. */
export function commitSpheres(spheres: Sphere[]): void {
  const changed = spheres.filter(({ isChanged }) => isChanged);
  const atomic = changed.filter(({ isShared }) => !isShared);
  for (const sphere of changed) if (sphere.isShared) sphere.makeDurable();
  if (atomic.length > 1) commitTogether(atomic);
  else if (atomic.length === 1) {
    atomic[0].prepare();
    atomic[0].finishCommit(false);
  }
}
