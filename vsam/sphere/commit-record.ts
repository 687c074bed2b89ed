// The one fact that commits several spheres at once: an empty file, named by the id in their prepare frames.
import type { Home } from '../../host/home.js';

const recordPath = (home: Home, commitId: string): string => home.path('vsam', `${commitId}.commit`);

export function isDecided(home: Home, commitId: string): boolean {
  if (!home.storage.exists(recordPath(home, commitId))) return false;
  // Its writer may have died before it was durable, and one sphere must not act on what another will not find.
  home.storage.syncFolder(home.path('vsam'));
  return true;
}

export function decide(home: Home, commitId: string): void {
  home.storage.open(recordPath(home, commitId), 'create').close();
  home.storage.syncFolder(home.path('vsam'));
}

export function forgetDecision(home: Home, commitId: string): void {
  home.storage.remove(recordPath(home, commitId));
}
