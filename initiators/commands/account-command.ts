import { join } from 'node:path';
import { OperatingError } from '../../host/errors.js';
import { replaceWhole } from '../../host/storage.js';
import { Operands } from '../../jcl/operands.js';
import type { AccountRecord } from '../../spool/accounts.js';
import { accountsAsCsv, clearAccounts, currentAccounts, endOf } from '../../spool/accounts.js';
import { jobTitle } from '../../spool/console-log.js';
import { OutputWriter } from '../../spool/output/output-writer.js';
import { DEFAULTS, SPOOL_FORMAT } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import type { OperatorCommand } from './command.js';
import { processed } from './command.js';

/** The records as CSV, in a held entry of the punch queue. */
function punchAccounts(spool: Spool, records: AccountRecord[]): string {
  const job = {
    ...DEFAULTS,
    format: SPOOL_FORMAT,
    queue: 'RDR',
    name: 'PACCOUNT',
    number: spool.takeNumbers(1),
    runs: 1,
    revision: 0,
    queuedAtMs: 0,
    records: 0,
  } as const;
  const writer = new OutputWriter(spool, job, { queue: 'PUN', part: 1 }, { class: 'P', disposition: 'H' });
  for (const line of accountsAsCsv(records)) writer.write(line);
  writer.close(false);
  return `THE PUNCH ENTRY ${jobTitle(job)}`;
}

function saveAccounts({ home }: Spool, records: AccountRecord[], name: string): string {
  const path = join(home.folder('accounting', 'saved'), `${name}.csv`);
  if (home.storage.exists(path)) throw new OperatingError(`${path} exists: move it away, or give another name`);
  replaceWhole(home.storage, path, [...accountsAsCsv(records)].map((line) => `${line}\n`).join(''));
  return path;
}

export const PACCOUNT: OperatorCommand = {
  short: 'J',
  summary:
    'Empties the account file: `DISK,name` into `accounting/saved/name.csv`, PUN into the punch queue, DEL for good',
  parse(statement) {
    const operands = new Operands(statement, []).atMost(2);
    const target = operands.required(0, 'DISK, PUN or DEL').oneOf(['DISK', 'PUN', 'DEL']);
    const name = target === 'DISK' ? operands.required(1, 'a name').name('a name') : '';
    return ({ spool }) => {
      const records = [...currentAccounts(spool.home)];
      if (records.length === 0) return processed('PACCOUNT', 0);
      const place =
        target === 'DEL' ? undefined : name ? saveAccounts(spool, records, name) : punchAccounts(spool, records);
      clearAccounts(
        spool.home,
        records.reduce((last, record) => Math.max(last, endOf(record)), 0),
      );
      return { lines: [`1Q79I ${records.length} ACCOUNT RECORDS ${place ? `SAVED IN ${place}` : 'DELETED'}`] };
    };
  },
};
