import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Home } from './home.js';

export type { Logger };

/** Every process appends to the one log. A log that cannot be written never stops a job. */
export function openLog(home: Home, role: string): Logger {
  // Loaded here, so that commands which log nothing do not wait for it.
  const pino: typeof import('pino') = createRequire(import.meta.url)('pino');
  const destination = pino.destination({ dest: join(home.folder('logs'), 'vse.log'), sync: true });
  destination.on('error', () => {});
  return pino.pino({ base: { role, pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}
