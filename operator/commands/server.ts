// start and stop.
import { spawn } from 'node:child_process';
import { exitOf } from '../../host/child-process.js';
import { messageOf, OperatingError } from '../../host/errors.js';
import { installedPath } from '../../host/installation.js';
import { stopSystem } from '../../initiators/server/control-socket.js';
import { type HomeOption, openHome } from '../open-home.js';
import { flush, say, WrongCall } from '../terminal.js';

interface StartOptions extends HomeOption {
  detach?: boolean;
  redis?: string;
  embedded?: boolean;
  partitions?: string;
}

const NOT_YET = {
  sysid: 'one host runs a system',
  cpus: 'the kernel shares the processors',
  port: 'there is no HTTP service',
  attended: 'use vse run --attended',
};

/** What a detached initiator tells the command that started it. */
interface StartReport {
  ready?: string;
  failure?: string;
}

async function startDetached(root: string, { redis, embedded, partitions }: StartOptions): Promise<void> {
  const args = [
    'start',
    '--home',
    root,
    ...(embedded ? ['--embedded'] : []),
    ...(partitions ? ['--partitions', partitions] : []),
  ];
  // The URL may hold a password, which a command line would show to everyone for as long as the system runs.
  const env = { ...process.env, VSE_DETACHED: JSON.stringify({ redis }) };
  const child = spawn(process.execPath, [installedPath('dist', 'vse.js'), ...args], {
    detached: true,
    env,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const reported = new Promise<StartReport>((resolve) => child.once('message', resolve));
  const { ready, failure } = await Promise.race([
    reported,
    exitOf(child, 'close').then(({ cause }): StartReport => ({ failure: `the initiator did not start: ${cause}` })),
  ]);
  if (!ready) throw new OperatingError(failure ?? '');
  say(ready);
  child.disconnect();
  child.unref();
}

export async function start(options: StartOptions): Promise<boolean> {
  for (const [flag, why] of Object.entries(NOT_YET))
    if (flag in options) throw new WrongCall(`--${flag} is not supported: ${why}`);
  if (options.redis && !/^(rediss?:\/\/|(redis\+)?unix:|\/)/.test(options.redis))
    throw new WrongCall('--redis takes redis://HOST:PORT, or the path of a Unix socket');
  const home = await openHome(options);
  if (options.detach) {
    await startDetached(home.root, options);
    return true;
  }
  const handed = process.env.VSE_DETACHED;
  delete process.env.VSE_DETACHED;
  const report = (message: StartReport): unknown => handed && process.connected && process.send?.(message, () => {});
  const { serve } = await import('../../initiators/server/serve.js');
  try {
    const partitions = options.partitions?.toUpperCase().split(',');
    await serve(home, { ...options, ...JSON.parse(handed ?? '{}'), partitions }, (ready) => {
      report({ ready });
      say(ready);
      flush();
    });
  } catch (error) {
    report({ failure: messageOf(error) });
    throw error;
  }
  return true;
}

export async function stop(options: HomeOption): Promise<boolean> {
  say((await stopSystem(await openHome(options))) ? 'The system has stopped.' : 'The system is not running.');
  return true;
}
