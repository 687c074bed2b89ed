import { expect, test } from 'vitest';
import { Night } from '../support/night.js';
import { job, newSystem } from '../support/system.js';

test.each([
  ['once, tonight', 'DUETIME=2200', '2027-01-04T09:00', '2027-01-08', ['01-04 22:00']],
  ['once, tomorrow', 'DUETIME=0800', '2027-01-04T09:00', '2027-01-08', ['01-05 08:00']],
  ['on a date', 'DUETIME=0100,DUEDATE=010627', '2027-01-04T09:00', '2027-01-09', ['01-06 01:00']],
  [
    'at once, for a date that is past',
    'DUETIME=0100,DUEDATE=01012027',
    '2027-01-04T09:00',
    '2027-01-09',
    ['01-04 09:00'],
  ],
  [
    'over a weekend',
    'DUETIME=2300,DUEDAY=(FRI-MON)',
    '2027-01-06T09:00',
    '2027-01-13',
    ['01-08 23:00', '01-09 23:00', '01-10 23:00', '01-11 23:00'],
  ],
  [
    'in the months that have a 31st',
    'DUETIME=1800,DUEDAY=(31)',
    '2027-01-01T09:00',
    '2027-06-15',
    ['01-31 18:00', '03-31 18:00', '05-31 18:00'],
  ],
  ['on a leap day', 'DUETIME=0600,DUEDAY=(29),DUEMONTH=(2)', '2027-01-01T09:00', '2031-01-01', ['02-29 06:00']],
  [
    'at the end of the year',
    'DUETIME=2400,DUEDAY=(31),DUEMONTH=(12)',
    '2027-12-30T09:00',
    '2028-02-15',
    ['01-01 00:00'],
  ],
  [
    'again and again',
    'DUETIME=0900,DUEDAY=(MON),DUEFRQ=(0045,1030)',
    '2027-01-04T09:10',
    '2027-01-11T09:10',
    ['01-04 09:45', '01-04 10:30', '01-11 09:00'],
  ],
  [
    'an hour later when spring skips its time',
    'DUETIME=0230,DUEDAY=DAILY',
    '2027-03-27T01:00',
    '2027-03-29T12:00',
    ['03-27 02:30', '03-28 03:30', '03-29 02:30'],
  ],
  [
    'once when autumn repeats its time',
    'DUETIME=0230,DUEDAY=DAILY',
    '2027-10-30T12:00',
    '2027-11-01T12:00',
    ['10-31 02:30', '11-01 02:30'],
  ],
  [
    'but not on holidays',
    'DUETIME=2000,DUEDAY=(MON-FRI),HOLIDAYS=BANK',
    '2026-12-23T09:00',
    '2026-12-29',
    ['12-23 20:00', '12-28 20:00'],
  ],
])('a job runs %s', async (_, operands, from, to, times) => {
  const night = await Night.from(from);
  night.system.set({ calendars: { bank: ['2026-12-24', '12-25'] } });
  night.system.submit(job('DUE', `DISP=K,${operands}`));
  expect(await night.until(to)).toEqual(times.map((time) => `${time} DUE`));
});

test('after the system was down, a job runs once for all that it missed, and RERUN=NO waits for its next time', async () => {
  const night = await Night.from('2027-01-04T09:00');
  night.system.submit(
    job('CATCHUP', 'DISP=K,DUETIME=2200,DUEDAY=DAILY') + job('PUNCTUAL', 'DISP=K,DUETIME=2200,DUEDAY=DAILY,RERUN=NO'),
  );
  night.downUntil('2027-01-07T10:00');
  expect(await night.until('2027-01-07T23:00')).toEqual([
    '01-07 10:00 CATCHUP',
    '01-07 22:00 CATCHUP',
    '01-07 22:00 PUNCTUAL',
  ]);
  expect(night.system.console).toContain('PUNCTUAL 00002 WAS DUE WHILE THE SYSTEM WAS DOWN');
});

test('the operator can hold a time event, move it, and take it away', async () => {
  const night = await Night.from('2027-01-04T09:00');
  const { system } = night;
  system.submit(job('DAILY', 'DISP=K,DUETIME=2200,DUEDAY=DAILY'));
  expect(system.command('D WRUN')).toMatch(/DAILY +00001 3 K A .* RUN=22:00,01\/04/);
  system.command('H RDR,DAILY');
  expect(await night.until('2027-01-06T09:00')).toEqual([]);
  system.command('R RDR,DAILY');
  expect(await night.until('2027-01-07T09:00')).toEqual(['01-06 22:00 DAILY']);
  system.command('A RDR,DAILY,DUETIME=1000,DUEDAY=(THU)');
  expect(await night.until('2027-01-09T09:00')).toEqual(['01-07 10:00 DAILY']);
  system.command('A RDR,DAILY,DUETIME=NULL');
  expect([await night.until('2027-02-01T09:00'), system.shown()]).toEqual([['01-09 09:00 DAILY'], 'DAILY L']);
});

test.each([
  ['DUEDAY=DAILY', 'DUEDAY needs DUETIME=hhmm'],
  ['DUETIME=2460', 'a time (hhmm, from 0000 to 2400)'],
  ['DUETIME=0100,DUEDATE=023027', 'is not a date'],
  ['DUETIME=0100,DUEDAY=(30),DUEMONTH=(2)', 'no such month has a day 30'],
  ['DUETIME=0100,DUEFRQ=(0010,0200)', 'DUEFRQ needs DUEDAY'],
  ['DUETIME=0100,HOLIDAYS=NONE', 'there is no calendar NONE'],
  ['AFTER=BAD', 'BAD cannot wait for itself'],
])('%s is refused', async (operands, message) => {
  expect(await (await newSystem()).check(job('BAD', operands))).toEqual([
    expect.objectContaining({ severity: 'error', line: 1, message: expect.stringContaining(message) }),
  ]);
});
