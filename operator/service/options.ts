// What `vse start` asks of the listeners, which run in a process of their own so that no client holds up a job.

import { exitOf, spawnTethered } from '../../host/child-process.js';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { installedPath } from '../../host/installation.js';
import { WrongCall } from '../terminal.js';

export const LOOPBACK = '127.0.0.1';
export const LIMITS = { deckBytes: 32 * 2 ** 20, connections: 512, idleMs: 60_000 };

export interface ServiceOptions {
  port?: number;
  ftp?: number;
  /** A port or a path. True is the usual path. */
  reader?: string | true;
  host?: string;
  publicName?: string;
  tlsCert?: string;
  tlsKey?: string;
  insecure?: boolean;
}

export interface Service {
  /** They hold the token, so they are never logged. */
  lines: string[];
  stop(): Promise<unknown>;
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1|\[::1\])$/.test(host);

function refuseUnsafe({ port, ftp, reader, host = LOOPBACK, tlsCert, tlsKey, insecure }: ServiceOptions): void {
  if (!tlsCert !== !tlsKey) throw new WrongCall('--tls-cert and --tls-key go together');
  if (isLoopback(host) || insecure) return;
  if (port !== undefined && !tlsCert)
    throw new WrongCall(
      `on ${host}, the token would cross the network in the clear: give --tls-cert and --tls-key, or --insecure`,
    );
  if (ftp !== undefined || /^\d+$/.test(String(reader)))
    throw new WrongCall(`FTP and the socket reader have no TLS: on ${host} they need --insecure`);
}

export function checkServiceOptions(options: ServiceOptions): boolean {
  const isWanted = (options.port ?? options.ftp ?? options.reader) !== undefined;
  if (!isWanted && (options.host ?? options.tlsCert ?? options.publicName))
    throw new WrongCall('that option needs a listener, such as --port');
  refuseUnsafe(options);
  return isWanted;
}

export async function startService(home: Home, options: ServiceOptions): Promise<Service> {
  const child = spawnTethered(process.execPath, [installedPath('dist', 'service.js')], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exit = exitOf(child);
  child.send({ root: home.root, options });
  const { lines, failure } = await Promise.race([
    new Promise<{ lines?: string[]; failure?: string }>((resolve) => child.once('message', resolve)),
    exit.then(({ cause }) => ({ lines: undefined, failure: `the listeners did not start: ${cause}` })),
  ]);
  if (!lines) throw new OperatingError(failure ?? '');
  return {
    lines,
    stop() {
      if (child.connected) child.disconnect();
      return exit;
    },
  };
}
