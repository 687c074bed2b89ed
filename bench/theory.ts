// Systems whose mean waits queueing theory gives.

const SERVICE_MS = 1000;

const stream = (name: string, perSecond: number, priority = 3): object => ({
  name,
  class: 'C',
  priority,
  perSecond,
  cpuMs: { exponential: SERVICE_MS },
});

/** Erlang's C formula: the chance that a job must wait. */
function chanceOfWaiting(servers: number, load: number): number {
  let blocking = 1;
  for (let count = 1; count <= servers; count++) blocking = (load * blocking) / (count + load * blocking);
  return blocking / (1 - (load / servers) * (1 - blocking));
}

/** Cobham's formula. `rates` are in jobs a second, the highest priority first. */
function queue(name: string, servers: number, rates: number[]): { name: string; scenario: object; waitsMs: number[] } {
  const loadOfFirst = (count: number): number => rates.slice(0, count).reduce((sum, rate) => sum + rate, 0);
  const firstEndMs = (chanceOfWaiting(servers, loadOfFirst(rates.length)) * SERVICE_MS) / servers;
  return {
    name,
    scenario: {
      cpus: servers,
      dynamic: { C: servers },
      streams: rates.map((rate, index) => stream(`P${9 - index}`, rate, 9 - index)),
    },
    waitsMs: rates.map(
      (_, index) => firstEndMs / ((1 - loadOfFirst(index) / servers) * (1 - loadOfFirst(index + 1) / servers)),
    ),
  };
}

export const THEORY_CASES = [
  queue('M/M/1', 1, [0.5]),
  queue('M/M/3', 3, [2.1]),
  queue('M/M/1 with three priorities', 1, [0.2, 0.2, 0.2]),
  queue('M/M/2 with two priorities', 2, [0.6, 0.7]),
];
