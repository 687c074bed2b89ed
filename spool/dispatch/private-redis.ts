import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { exitOf, spawnTethered } from '../../host/child-process.js';
import { OperatingError } from '../../host/errors.js';

const START_MS = 5000;
const POLL_MS = 5;

export interface PrivateRedis {
  stop(): Promise<void>;
}

/** A Redis on a Unix socket that stores nothing, since the spool is the truth. It is started again if it dies. */
export async function startPrivateRedis(command: string, socket: string): Promise<PrivateRedis> {
  const options = [
    '--port',
    '0',
    '--unixsocket',
    socket,
    '--unixsocketperm',
    '600',
    '--hz',
    '1',
    '--save',
    '',
    '--maxmemory-policy',
    'noeviction',
  ];
  let isWanted = true;
  let stopServer = async (): Promise<void> => {};
  const start = (): void => {
    const server = spawnTethered(command, options, { stdio: 'ignore', cwd: '/', detached: true });
    const exit = exitOf(server);
    stopServer = async () => {
      server.kill('SIGKILL');
      await exit;
    };
    exit.then(() => setTimeout(() => isWanted && start(), 200).unref());
  };
  const stop = (): Promise<void> => {
    isWanted = false;
    return stopServer();
  };
  fs.rmSync(socket, { force: true });
  start();
  for (const deadline = performance.now() + START_MS; !fs.existsSync(socket); await delay(POLL_MS)) {
    if (performance.now() < deadline) continue;
    await stop();
    throw new OperatingError(`${command} did not start: try it by hand, or use --embedded`);
  }
  return { stop };
}
