title: Two departments share one CPU. Strict priority, or balancing?
cpus: 1
seeds: 20
jobCount: 120
partitions: { BG: A, F2: J }
streams:
  - { name: SALES, class: A, perSecond: 0.04, cpuMs: { exponential: 5000 } }
  - { name: ACTUARY, class: J, perSecond: 0.005, cpuMs: { uniform: [60000, 180000] } }
variants:
  ACTUARY above: { prty: "BG,F2" }
  balanced: { prty: "BG=F2" }
  SALES above: { prty: "F2,BG" }
