import type { Dispatcher, Ticket } from './dispatcher.js';
import { ticketId } from './dispatcher.js';
import { WaitingJobs } from './selection.js';
/** Tickets in this process's memory, for a system with no Redis. */
export class EmbeddedDispatcher implements Dispatcher {
  private waiting = new WaitingJobs<Ticket>();
  private readonly ids = new Set<string>();

  async offer(ticket: Ticket): Promise<void> {
    if (!this.ids.has(ticketId(ticket))) this.waiting.add(ticket);
    this.ids.add(ticketId(ticket));
  }

  async take(classes: Iterable<string>): Promise<Ticket | undefined> {
    const ticket = this.waiting.take(classes);
    if (ticket) this.ids.delete(ticketId(ticket));
    return ticket;
  }

  async clear(): Promise<void> {
    this.waiting = new WaitingJobs();
    this.ids.clear();
  }

  async hasLostTickets(): Promise<boolean> {
    return false;
  }

  async announce(): Promise<void> {}

  async listen(): Promise<void> {}

  async warnings(): Promise<string[]> {
    return [];
  }

  async close(): Promise<void> {}
}
