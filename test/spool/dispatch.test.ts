// One contract for both dispatchers.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BullmqDispatcher } from '../../spool/dispatch/bullmq-dispatcher.js';
import { EmbeddedDispatcher } from '../../spool/dispatch/embedded-dispatcher.js';
import { startPrivateRedis } from '../../spool/dispatch/private-redis.js';
import { afterTest, lacks, tempFolder } from '../support/system.js';

async function onRedis() {
  const socket = join(tempFolder(), 'redis');
  afterTest((await startPrivateRedis('redis-server', socket)).stop);
  return BullmqDispatcher.connect(socket, 'test');
}

describe.each([
  ['embedded', async () => new EmbeddedDispatcher(), false],
  ['BullMQ', onRedis, lacks('redis-server')],
])('the %s dispatcher', (_, create, isSkipped) => {
  async function offering(...tickets) {
    const dispatcher = await create();
    afterTest(() => dispatcher.close());
    await dispatcher.clear();
    for (const [number, jobClass, priority, revision = 1] of tickets)
      await dispatcher.offer({ number, class: jobClass, priority, revision });
    return dispatcher;
  }

  async function drain(dispatcher, classes) {
    const numbers = [];
    for (let ticket = await dispatcher.take(classes); ticket; ticket = await dispatcher.take(classes))
      numbers.push(ticket.number);
    return numbers;
  }

  test.skipIf(isSkipped)('takes by the order of the classes, then priority, then age', async () => {
    const dispatcher = await offering([1, 'A', 3], [2, 'B', 0], [3, 'A', 9], [4, 'A', 3], [5, 'Z', 9], [6, 'A', 0]);
    expect(await drain(dispatcher, 'BA')).toEqual([2, 3, 1, 4, 6]);
    expect(await drain(dispatcher, 'AZ')).toEqual([5]);
  });

  test.skipIf(isSkipped)('holds a ticket once, a new revision beside it, and one that was taken again', async () => {
    const dispatcher = await offering([1, 'A', 3], [1, 'A', 3], [1, 'A', 3, 2]);
    expect(await drain(dispatcher, 'A')).toEqual([1, 1]);
    await dispatcher.offer({ number: 1, class: 'A', priority: 3, revision: 1 });
    expect(await drain(dispatcher, 'A')).toEqual([1]);
  });

  test.skipIf(isSkipped)('gives each ticket to one of many takers, and forgets all when cleared', async () => {
    const dispatcher = await offering(...[1, 2, 3, 4, 5, 6].map((number) => [number, number < 6 ? 'A' : 'B', 3]));
    expect((await Promise.all([1, 2, 3].map(() => drain(dispatcher, 'A')))).flat().sort()).toEqual([1, 2, 3, 4, 5]);
    await dispatcher.clear();
    expect([await drain(dispatcher, 'AB'), await dispatcher.hasLostTickets()]).toEqual([[], false]);
  });
});
