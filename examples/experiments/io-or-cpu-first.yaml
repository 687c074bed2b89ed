title: Should I/O-bound work stand above CPU-bound work, or below?
cpus: 1
begins: "22:00"
partitions: { BG: A, F2: J }
jobs:
  - { name: INTEREST, class: A, cpuMs: 3000000, ioMs: 120000, bursts: 50 }
  - { name: FORECAST, class: A, cpuMs: 2400000, ioMs: 120000, bursts: 50 }
  - { name: BACKUP, class: J, cpuMs: 300000, ioMs: 3300000, bursts: 2000 }
  - { name: EXTRACT, class: J, cpuMs: 300000, ioMs: 2100000, bursts: 2000 }
variants:
  CPU-bound above: { prty: "F2,BG" }
  balanced: { prty: "BG=F2" }
  I/O-bound above: { prty: "BG,F2" }
