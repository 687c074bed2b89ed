import { randomUUID } from 'node:crypto';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { messageOf, OperatingError } from '../../host/errors.js';
import { type Dispatcher, type Ticket, ticketId } from './dispatcher.js';

const CONNECT_MS = 3000;
const RETRY_MS = 200;
const MOST_LISTENERS = 200;

/** Without its password. */
export const describeRedis = (url: string): string => url.replace(/\/\/[^/]*@/, '//');

/** A BullMQ queue for each class, under a prefix that is the system's own. */
export class BullmqDispatcher implements Dispatcher {
  private readonly queues = new Map<string, Queue<Ticket>>();
  private readonly workers = new Map<string, Worker<Ticket>>();
  private readonly token = randomUUID();
  private subscriber?: Redis;

  private constructor(
    private readonly redis: Redis,
    private readonly prefix: string,
  ) {}

  /** `url` is a Redis URL, or the path of a Unix socket. */
  static async connect(url: string, systemId: string): Promise<BullmqDispatcher> {
    const redis = new Redis(url.replace(/^(redis\+)?unix:(\/\/)?/, ''), {
      lazyConnect: true,
      connectTimeout: CONNECT_MS,
      maxRetriesPerRequest: null,
      retryStrategy: () => RETRY_MS,
    });
    // Each class's queue and worker listens on the one connection.
    redis.setMaxListeners(MOST_LISTENERS);
    let failure: unknown;
    redis.on('error', (error) => {
      failure = error;
    });
    const timer = setTimeout(() => redis.disconnect(), CONNECT_MS);
    try {
      await redis.connect();
    } catch (error) {
      redis.disconnect();
      throw new OperatingError(
        `cannot reach Redis at ${describeRedis(url)}: ${messageOf(failure ?? error)}. Start it, or use --embedded`,
      );
    } finally {
      clearTimeout(timer);
    }
    return new BullmqDispatcher(redis, `vse-${systemId}`);
  }

  private get marker(): string {
    return `${this.prefix}:tickets-are-whole`;
  }

  /** Refuses at once while Redis is away, and gives up on an answer when it goes. */
  private async ask<Answer>(question: () => Promise<Answer>): Promise<Answer> {
    const away = new OperatingError('Redis is not answering');
    if (this.redis.status !== 'ready') throw away;
    let onClose = (): void => {};
    const closed = new Promise<never>((_, reject) => {
      onClose = () => reject(away);
    });
    this.redis.once('close', onClose);
    try {
      return await Promise.race([question(), closed]);
    } finally {
      this.redis.off('close', onClose);
    }
  }

  private queue(jobClass: string): Queue<Ticket> {
    let queue = this.queues.get(jobClass);
    if (!queue) {
      queue = new Queue<Ticket>(`class-${jobClass}`, {
        connection: this.redis,
        prefix: this.prefix,
        streams: { events: { maxLen: 100 } },
      });
      this.queues.set(
        jobClass,
        queue.on('error', () => {}),
      );
    }
    return queue;
  }

  private worker(jobClass: string): Worker<Ticket> {
    let worker = this.workers.get(jobClass);
    if (!worker) {
      worker = new Worker<Ticket>(this.queue(jobClass).name, null, {
        connection: this.redis,
        prefix: this.prefix,
        autorun: false,
      });
      this.workers.set(
        jobClass,
        worker.on('error', () => {}),
      );
    }
    return worker;
  }

  async offer(ticket: Ticket): Promise<void> {
    // In BullMQ the lower number runs first.
    const options = { jobId: ticketId(ticket), priority: 10 - ticket.priority, removeOnComplete: true };
    await this.ask(() => this.queue(ticket.class).add('ticket', ticket, options));
  }

  take(classes: Iterable<string>): Promise<Ticket | undefined> {
    return this.ask(async () => {
      for (const jobClass of classes) {
        // A worker has a connection of its own, so only a class with work gets one.
        if (!(await this.redis.exists(this.queue(jobClass).toKey('prioritized')))) continue;
        const job = await this.worker(jobClass).getNextJob(this.token, { block: false });
        if (!job) continue;
        // The ticket's work is done once it is handed over. From here the spool's claim guards the job.
        await job.moveToCompleted(null, this.token, false);
        return job.data;
      }
      return undefined;
    });
  }

  clear(): Promise<void> {
    return this.ask(async () => {
      for await (const keys of this.redis.scanStream({ match: `${this.prefix}:*`, count: 1000 })) {
        const tickets = (keys as string[]).filter((key) => !key.endsWith(':meta'));
        if (tickets.length > 0) await this.redis.del(tickets);
      }
      await this.redis.set(this.marker, '1');
    });
  }

  hasLostTickets(): Promise<boolean> {
    return this.ask(async () => !(await this.redis.exists(this.marker)));
  }

  async announce(number: number): Promise<void> {
    await this.ask(() => this.redis.publish(`${this.prefix}:changes`, `${this.token} ${number}`));
  }

  async listen(onChange: (number: number) => void): Promise<void> {
    this.subscriber = this.redis.duplicate().on('error', () => {});
    this.subscriber.on(
      'message',
      (_, message: string) => message.startsWith(this.token) || onChange(Number(message.split(' ')[1])),
    );
    await this.subscriber.subscribe(`${this.prefix}:changes`);
  }

  async warnings(): Promise<string[]> {
    const info = await this.ask(() => this.redis.info());
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
    return [
      policy === 'noeviction' ? [] : `Redis has maxmemory-policy ${policy}, and may drop tickets. Set it to noeviction`,
      /^aof_enabled:0/m.test(info)
        ? 'Redis has appendonly no, so its restart loses tickets. They are then made again from the spool'
        : [],
    ].flat();
  }

  async close(): Promise<void> {
    const closing = [
      ...[...this.workers.values()].map((worker) => worker.close(true)),
      ...[...this.queues.values()].map((queue) => queue.close()),
    ];
    await this.ask(() => Promise.all(closing)).catch(() => {});
    this.redis.disconnect();
    this.subscriber?.disconnect();
  }
}
