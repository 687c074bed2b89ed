// A gigabyte into a sequential file, out of it, and from one to another, beside `cp` and `sync`.

import { join } from 'node:path';
import type { Measured } from './measure.js';
import { shell, table, Workplace } from './measure.js';

const BYTES = 1_000_000_000;

export function transfer(): void {
  Workplace.use((place) => {
    const [source, copy] = ['source', 'copy'].map((name) => join(place.folder, name));
    shell(`head -c ${BYTES} /dev/urandom > ${source} && sync`);
    const operations: Record<string, () => Measured> = {
      import: () => place.vse(['import', source, 'BIG', '--lrecl', '100']),
      export: () => place.vse(['export', 'BIG', copy]),
      'copy by REPRO': () =>
        place.job("// DLBL IN,'BIG'\n// DLBL OUT,'COPY'\n// EXEC IDCAMS\n REPRO INFILE(IN) OUTFILE(OUT)"),
    };
    const rows = Object.entries(operations).map(([title, operation]) => {
      const peer = shell(`cp --reflink=never ${source} ${copy} && sync`).seconds;
      shell(`rm ${copy} && sync`);
      const { seconds, peakMb } = operation();
      shell(`rm -f ${copy} && sync`);
      return [title, seconds, peer, seconds / peer, peakMb];
    });
    table('Ten million records of 100 bytes', ['', 'ours, s', 'cp and sync, s', 'ratio', 'peak, MB'], rows);
  });
}
