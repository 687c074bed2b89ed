/** Offers one revision of a reader entry to the initiators. Only the spool's claim decides whether it starts. */
export interface Ticket {
  number: number;
  revision: number;
  /** With the SYSID after it, if only one system may run the job. */
  class: string;
  priority: number;
}

export const ticketId = ({ number, revision }: Ticket): string => `job-${number}-${revision}`;

/** Orders tickets. It may lose them all at any time, since they can be made again from the spool. */
export interface Dispatcher {
  /** Offering a ticket that is waiting already changes nothing. */
  offer(ticket: Ticket): Promise<void>;
  /** Removes and returns the best ticket: of the first class that has one, the highest priority, then the oldest. */
  take(classes: Iterable<string>): Promise<Ticket | undefined>;
  /** Forgets every ticket, before they are made again. */
  clear(): Promise<void>;
  /** Whether the tickets have been lost since `clear`. */
  hasLostTickets(): Promise<boolean>;
  /** Tells the systems on other hosts that an entry has changed. */
  announce(number: number): Promise<void>;
  listen(onChange: (number: number) => void): Promise<void>;
  /** What is wrong with the store's settings. */
  warnings(): Promise<string[]>;
  close(): Promise<void>;
}
