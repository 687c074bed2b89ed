import { join } from 'node:path';
import { findOnPath } from '../../host/child-process.js';
import { OperatingError } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import { openLog } from '../../host/log.js';
import type { Dispatcher } from '../../spool/dispatch/dispatcher.js';
import { EmbeddedDispatcher } from '../../spool/dispatch/embedded-dispatcher.js';
import { type PrivateRedis, startPrivateRedis } from '../../spool/dispatch/private-redis.js';
import { Spool } from '../../spool/spool.js';
import { type Partition, partitionsOf } from '../system/partitions.js';
import { storedState } from '../system/state.js';
import { ControlSocket } from './control-socket.js';
import { Initiator } from './initiator.js';

export interface ServeOptions {
  redis?: string;
  embedded?: boolean;
  /** Static partitions and dynamic classes. By default all. */
  partitions?: string[];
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

function chosenPartitions(home: Home, names?: string[]): Partition[] {
  const all = partitionsOf(storedState(home).read());
  const isNamed = ({ name, classes }: Partition, wanted: string): boolean =>
    name === wanted || (name[0] === wanted && classes === wanted);
  const unknown = names?.find((wanted) => !all.some((partition) => isNamed(partition, wanted)));
  if (unknown)
    throw new OperatingError(
      `there is no partition or dynamic class ${unknown} that takes jobs: see the procedure $1JCL`,
    );
  return all.filter((partition) => names?.some((wanted) => isNamed(partition, wanted)) ?? true);
}

/** Runs the initiators until `vse stop` or a signal, and the jobs that are running then have ended. */
export async function serve(home: Home, options: ServeOptions, onReady: (description: string) => void): Promise<void> {
  const partitions = (): Partition[] => chosenPartitions(home, options.partitions);
  const names = partitions().map(({ name }) => name);
  const control = new ControlSocket(home);
  try {
    const log = openLog(home, 'initiator');
    const { dispatcher, description, server } = await chooseDispatch(home, options, control.folder);
    const initiator = new Initiator(new Spool(home), dispatcher, partitions, log);
    let stop = (): void => {};
    const stopped = new Promise<void>((resolve) => {
      stop = resolve;
    });
    // Only the first signal is caught: a second ends the process, and its jobs become X.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
    await control.listen(stop);
    await initiator.start();
    const ready = `The system is up (process ${process.pid}), with ${description}. Partitions: ${names.join(' ')}`;
    log.info(ready);
    onReady(ready);
    await stopped;
    await initiator.stop();
    await dispatcher.close();
    await server?.stop();
    log.info('The system has stopped');
  } finally {
    control.close();
  }
}
