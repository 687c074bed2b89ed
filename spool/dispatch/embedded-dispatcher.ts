import { type Dispatcher, type Ticket, ticketId } from './dispatcher.js';

/** Tickets in this process's memory, for a system with no Redis. */
export class EmbeddedDispatcher implements Dispatcher {
  /** By class and priority. A map keeps the order of arrival. */
  private readonly waiting = new Map<string, Map<string, Ticket>>();

  async offer(ticket: Ticket): Promise<void> {
    const rank = `${ticket.class}${ticket.priority}`;
    this.waiting.set(rank, (this.waiting.get(rank) ?? new Map()).set(ticketId(ticket), ticket));
  }

  async take(classes: string): Promise<Ticket | undefined> {
    for (const jobClass of classes) {
      for (let priority = 9; priority >= 0; priority--) {
        const tickets = this.waiting.get(`${jobClass}${priority}`);
        const [oldest] = tickets?.values() ?? [];
        if (oldest && tickets?.delete(ticketId(oldest))) return oldest;
      }
    }
    return undefined;
  }

  async clear(): Promise<void> {
    this.waiting.clear();
  }

  async hasLostTickets(): Promise<boolean> {
    return false;
  }

  async close(): Promise<void> {}
}
