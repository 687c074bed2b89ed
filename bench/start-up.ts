// What a user waits for: a command's start, and a long listing's first page.

import type { Measured } from './measure.js';
import { median, node, table, Workplace } from './measure.js';

const RUNS = 15;

export function startUp(): void {
  Workplace.use((place) => {
    const commands: Record<string, () => Measured> = {
      'vse queue': () => place.vse(['queue']),
      'vse run': () => place.vse(['run', '-'], '// JOB A\n/&\n'),
    };
    const rows = Object.entries(commands).map(([title, command]) => {
      const pairs = Array.from({ length: RUNS }, () => [command().seconds, node(['-e', '0']).seconds]);
      return [
        title,
        1000 * median(pairs.map(([ours]) => ours)),
        1000 * median(pairs.map(([, bare]) => bare)),
        median(pairs.map(([ours, bare]) => ours / bare)),
      ];
    });
    table('Start-up', ['', 'ms', 'node -e 0, ms', 'ratio'], rows);
  });
}

export function longListing(): Promise<void> {
  return Workplace.use(async (place) => {
    place.addPhases({
      LONG: "export default (step) => { for (let n = 0; n < 1e6; n++) step.print(('LINE ' + n + ' ').repeat(6)); }",
    });
    place.job('// EXEC LONG');
    const [, origin, token] =
      /(http:\S+)\/signin\?token=(\w+)/.exec(place.vse(['start', '--detach', '--embedded', '--port', '0']).output) ??
      [];
    const ask = async (path: string): Promise<number> => {
      const startedAt = performance.now();
      await (await fetch(`${origin}/api/queues/lst${path}`, { headers: { authorization: `Bearer ${token}` } })).json();
      return performance.now() - startedAt;
    };
    try {
      const rows = [
        ['the queue', await ask('')],
        ['the first page', await ask('/1/rows?count=500')],
        ['the outline', await ask('/1/outline')],
        ['a far page', await ask('/1/rows?from=900000&count=500')],
        ['a search of all', await ask('/1/find?text=absent')],
      ];
      table('A listing of a million lines, by HTTP', ['', 'ms'], rows);
    } finally {
      place.vse(['stop']);
    }
  });
}
