title: How many partitions does the night need?
cpus: 2
begins: "22:00"
dynamic: { C: 2 }
disks: [SYSWK1, SYSWK2]
jobs:
  - { name: ORDERS, class: C, cpuMs: 600000, ioMs: 1500000, disk: SYSWK1 }
  - { name: STOCK, class: C, cpuMs: 900000, ioMs: 1200000, disk: SYSWK2 }
  - { name: PRICES, class: C, cpuMs: 1200000, ioMs: 600000 }
  - { name: ARCHIVE, class: C, cpuMs: 300000, ioMs: 2400000 }
  - { name: HOURS, class: C, cpuMs: 900000, ioMs: 1500000 }
  - { name: PAYROLL, class: C, after: [HOURS], cpuMs: 2400000, ioMs: 1200000 }
  - name: POST
    class: C
    after: [ORDERS, STOCK]
    steps:
      - { name: SORT, cpuMs: 600000, ioMs: 300000, disk: SYSWK2 }
      - { name: UPDATE, cpuMs: 600000, ioMs: 900000, disk: SYSWK1 }
  - { name: INVOICE, class: C, after: [POST, PRICES], cpuMs: 900000, ioMs: 900000 }
  - { name: PAYSLIP, class: C, after: [PAYROLL], cpuMs: 300000, ioMs: 1500000 }
  - { name: BANK, class: C, due: "23:30", cpuMs: 300000, ioMs: 900000 }
sweep:
  dynamic.C: [1, 2, 3, 4, 6]
