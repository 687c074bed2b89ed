// The scheduler and real jobs, on a clock that the test moves.

import { pino } from 'pino';
import { vi } from 'vitest';
import { formatTime, isoDate } from '../../host/clock.js';
import { Home } from '../../host/home.js';
import { hostStorage } from '../../host/storage.js';
import { ProgramProcesses } from '../../initiators/program-process.js';
import { runEntry } from '../../initiators/run/run-entry.js';
import { Claim } from '../../spool/claim.js';
import { ReaderView } from '../../spool/night/reader-view.js';
import { Scheduler } from '../../spool/night/scheduler.js';
import { isRunnable } from '../../spool/queue-entry.js';
import { Spool } from '../../spool/spool.js';
import { afterTest, newSystem } from './system.js';
export class Night {
  /** Each run: when it began, by the wall clock, and its name. */
  ran = [];

  static async from(time, zone = 'Europe/Berlin') {
    vi.stubEnv('TZ', zone);
    afterTest(() => vi.unstubAllEnvs());
    return new Night(await newSystem(), new Date(time).getTime());
  }

  constructor(system, nowMs) {
    this.system = system;
    this.nowMs = this.upSinceMs = nowMs;
    system.home = new Home(system.home.root, hostStorage, { now: () => new Date(this.nowMs) });
    system.returning(0, 4, 8);
    this.spool = new Spool(system.home);
    afterTest(() => this.spool.close());
  }

  /** Nothing runs meanwhile. */
  downUntil(time) {
    this.nowMs = this.upSinceMs = new Date(time).getTime();
  }

  /** Returns the runs that it has seen on the way. */
  async until(time) {
    const { spool, system } = this;
    const [endMs, first] = [new Date(time).getTime(), this.ran.length];
    for (;;) {
      const { changed, nextAtMs } = new Scheduler(
        spool,
        ReaderView.of(spool, system.queue('RDR')),
        this.upSinceMs,
      ).review();
      const entry = system.queue('RDR').find(isRunnable);
      if (entry) await this.run(entry);
      else if (changed.length === 0) {
        this.nowMs = Math.min(nextAtMs, endMs);
        if (nextAtMs > endMs) return this.ran.slice(first);
      }
    }
  }

  async run(entry) {
    const { spool } = this;
    const now = new Date(this.nowMs);
    this.ran.push(`${isoDate(now).slice(5)} ${formatTime(now, ':').slice(0, 5)} ${entry.name}`);
    await runEntry(Claim.ofTicket(spool, entry, { partition: 'BG' }), {
      spool,
      log: pino({ enabled: false }),
      programs: new ProgramProcesses(),
    });
  }
}
