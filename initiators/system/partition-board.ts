// Which partitions are taken, and what each is doing: a lock and a note for each, in one file.

import { ifPossible } from '../../host/errors.js';
import type { Home } from '../../host/home.js';
import type { LockFile } from '../../host/lock-file.js';
import type { QueueEntry } from '../../spool/queue-entry.js';
import { DEFAULTS } from '../../spool/queue-entry.js';
import type { Spool } from '../../spool/spool.js';
import { STATIC_PARTITIONS } from '../priorities/priorities.js';
import { EVERY_PARTITION } from './partitions.js';

const NAMES_A_SYSTEM = 36 * 36;
export const SYSTEM_IDS = [1, 2, 3, 4, 5, 6, 7, 8, 9];

export interface PartitionStatus {
  number: number;
  host: string;
  pid: number;
  startedAtMs: number;
  job?: string;
  phase?: string;
  question?: { serial: number; text: string };
}

export interface ActivePartition extends PartitionStatus {
  partition: string;
  systemId: number;
  entry: QueueEntry;
}

/** What an operator types before a reply: 0 for BG, 2 for F2. */
export function replyIdOf(partition: string, systemId: number): string {
  const place = STATIC_PARTITIONS.indexOf(partition);
  return (
    (systemId === DEFAULTS.systemId ? '' : systemId) +
    String(place < 0 ? Number.parseInt(partition, 36) : place).padStart(4, '0')
  );
}

/** A partition of a system runs one job at a time, whichever process asks. */
export class PartitionBoard {
  private readonly file: LockFile;

  constructor(
    home: Home,
    private readonly systemId: number,
  ) {
    this.file = home.lockFile('partitions');
  }

  private slotOf(partition: string, systemId = this.systemId): number {
    return (systemId - 1) * NAMES_A_SYSTEM + Number.parseInt(partition, 36);
  }

  tryTake(partition: string): boolean {
    return this.file.tryLock(this.slotOf(partition), 'exclusive');
  }

  release(partition: string): void {
    this.file.unlock(this.slotOf(partition));
  }

  /** A full disk must not stop a job for the sake of a display. */
  show(partition: string, status: PartitionStatus): void {
    ifPossible(() => this.file.writeNote(JSON.stringify(status), this.slotOf(partition)));
  }

  private statusOf(partition: string, systemId: number): PartitionStatus | undefined {
    try {
      return JSON.parse(this.file.readNote(this.slotOf(partition, systemId)) || 'null') ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Of every system. A note counts only while the spool agrees with it. */
  static active(spool: Spool): ActivePartition[] {
    const board = new PartitionBoard(spool.home, DEFAULTS.systemId);
    try {
      return SYSTEM_IDS.filter((id) => board.file.isHeld(board.slotOf('0', id), NAMES_A_SYSTEM)).flatMap((systemId) =>
        EVERY_PARTITION.flatMap((partition) => {
          const status = board.statusOf(partition, systemId);
          const entry = status && spool.read({ queue: 'RDR', number: status.number });
          return status && entry?.partition === partition && entry.activeOn === systemId
            ? { ...status, partition, systemId, entry }
            : [];
        }),
      );
    } finally {
      board.close();
    }
  }

  close(): void {
    this.file.close();
  }
}
