import { join } from 'node:path';
import { findOnPath } from '../../host/child-process.js';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { openLog } from '../../host/log.js';
import { tellOperator } from '../../spool/console-log.js';
import type { Dispatcher } from '../../spool/dispatch/dispatcher.js';
import { EmbeddedDispatcher } from '../../spool/dispatch/embedded-dispatcher.js';
import { type PrivateRedis, startPrivateRedis } from '../../spool/dispatch/private-redis.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import { Spool } from '../../spool/spool.js';
import { partitionsOf } from '../system/partitions.js';
import { storedState } from '../system/state.js';
import type { InitiatorOptions } from './initiator.js';
import { Initiator, isNamedIn } from './initiator.js';
import { Presence } from './presence.js';
import { watchFolder } from './watch-folder.js';

const STOP_LOOK_MS = 1000;

export interface ServeOptions extends InitiatorOptions {
  redis?: string;
  embedded?: boolean;
}

interface Dispatch {
  dispatcher: Dispatcher;
  description: string;
  server?: PrivateRedis;
}

async function chooseDispatch(home: Home, options: ServeOptions, socketFolder: string): Promise<Dispatch> {
  const settings = home.settings();
  const given = options.redis ?? settings.redis;
  const command = findOnPath('redis-server');
  if (options.embedded || !(given || command))
    return { dispatcher: new EmbeddedDispatcher(), description: 'the embedded dispatcher' };
  const socket = join(socketFolder, 'redis');
  const [{ BullmqDispatcher, describeRedis }, server] = await Promise.all([
    import('../../spool/dispatch/bullmq-dispatcher.js'),
    given ? undefined : startPrivateRedis(command as string, socket),
  ]);
  const dispatcher = await BullmqDispatcher.connect(given ?? socket, settings.id);
  return {
    dispatcher,
    server,
    description: `BullMQ on ${given ? `Redis at ${describeRedis(given)}` : 'a private Redis'}`,
  };
}

function refuseUnknownPartitions(home: Home, names: string[] = []): void {
  const all = partitionsOf({ ...storedState(home).read(), stopped: [] });
  const unknown = names.find((wanted) => !all.some((partition) => isNamedIn(partition, wanted)));
  if (unknown)
    throw new OperatingError(
      `there is no partition or dynamic class ${unknown} that takes jobs: see the procedure $1JCL`,
    );
}

/** Resolves at the first signal or request to stop, and goes on listening for PEND IMM until it is closed. */
function stopRequests(
  home: Home,
  presence: Presence,
  onImmediate: () => void,
): { asked: Promise<void>; close(): void } {
  let stop = (): void => {};
  const asked = new Promise<void>((resolve) => {
    stop = resolve;
  });
  const look = (): void => {
    const { stopRequest } = presence;
    if (stopRequest) stop();
    if (stopRequest === 'now') onImmediate();
  };
  // Only the first signal is caught: a second ends the process, and its jobs become X.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
  const [watcher, timer] = [
    watchFolder(home.path('locks'), (name) => name.startsWith('stop') && look()),
    setInterval(look, STOP_LOOK_MS),
  ];
  const close = (): void => {
    watcher.close();
    clearInterval(timer);
  };
  return { asked, close };
}

/** Runs the initiators until `vse stop` or a signal, and the jobs that are running then have ended. */
export async function serve(home: Home, options: ServeOptions, onReady: (description: string) => void): Promise<void> {
  refuseUnknownPartitions(home, options.partitions);
  const presence = new Presence(home, options.sysid ?? DEFAULTS.systemId);
  try {
    const log = openLog(home, 'initiator');
    const announce = (lines: string[]): void => {
      for (const line of lines) log.info(line);
      tellOperator(home, lines);
    };
    const { dispatcher, description, server } = await chooseDispatch(home, options, presence.folder);
    const warnings = server ? [] : await dispatcher.warnings();
    const initiator = new Initiator(new Spool(home), dispatcher, options, log);
    const requests = stopRequests(home, presence, () => initiator.abort());
    await initiator.start();
    const ready = [
      `The system is up (process ${process.pid}${options.sysid ? `, SYSID ${options.sysid}` : ''}), with ${description}. Partitions: ${initiator.partitions.map(({ name }) => name).join(' ')}`,
      ...warnings.map((warning) => `Warning: ${warning}.`),
    ];
    announce(ready);
    onReady(ready.join('\n'));
    await requests.asked;
    await initiator.stop();
    requests.close();
    await dispatcher.close();
    await server?.stop();
    announce(['The system has stopped']);
  } finally {
    presence.close();
  }
}
