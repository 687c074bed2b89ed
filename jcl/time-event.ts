// The operands of * $$ JOB and PALTER that say when a job is due.

import { didYouMean } from './diagnostic.js';
import type { Operand, Operands } from './operands.js';

/** Times are in minutes after midnight, by the wall clock. */
export interface Schedule {
  time: number;
  /** Sunday is 0. */
  weekdays?: number[];
  monthDays?: number[];
  months?: number[];
  /** yyyy-mm-dd. */
  date?: string;
  repeat?: { every: number; until: number };
  /** RERUN=NO. */
  skipsMissed?: boolean;
  /** The name of a calendar, on whose days it is not due. */
  holidays?: string;
}

/** What the system says about dates. */
export interface CalendarRules {
  isDayFirst: boolean;
  calendars: string[];
}

export const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
export const TIME_KEYWORDS = ['DUETIME', 'DUEDAY', 'DUEDATE', 'DUEMONTH', 'DUEFRQ', 'RERUN', 'HOLIDAYS'];
const LONGEST_MONTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export function minutesOf(operand: Operand): number {
  const text = operand.matching(/^(([01]?\d|2[0-3])[0-5]\d|2400)$/, 'a time (hhmm, from 0000 to 2400)');
  return 60 * Number(text.slice(0, -2)) + Number(text.slice(-2));
}

/** Values and ranges among `names`, as places in it. A range may wrap round, as FRI-MON does. */
function placesIn(operand: Operand, names: string[], what: string): number[] {
  const places = operand.items(names.length).flatMap((item) => {
    const [first, last = first, extra] = item.text.split('-').map((each) => names.indexOf(each.replace(/^0/, '')));
    if (first < 0 || last < 0 || extra !== undefined) item.fail(`${item.raw || 'nothing'} is not ${what}`);
    const count = 1 + ((last - first + names.length) % names.length);
    return Array.from({ length: count }, (_, index) => (first + index) % names.length);
  });
  return [...new Set(places)].sort((a, b) => a - b);
}

function numbersIn(operand: Operand, most: number, what: string): number[] {
  const names = Array.from({ length: most }, (_, index) => String(index + 1));
  return placesIn(operand, names, what).map((place) => place + 1);
}

function daysOf(operand: Operand): Pick<Schedule, 'weekdays' | 'monthDays'> {
  const [first] = operand.items(31);
  if (first.text === 'DAILY') return { weekdays: [...WEEKDAYS.keys()] };
  if (/^\d/.test(first.text)) return { monthDays: numbersIn(operand, 31, 'a day of the month, or a range of them') };
  return { weekdays: placesIn(operand, WEEKDAYS, 'DAILY, a weekday such as MON, or a range such as MON-FRI') };
}

export function dateOf(operand: Operand, isDayFirst: boolean): string {
  const wanted = `a date (${isDayFirst ? 'ddmm' : 'mmdd'}yy or ${isDayFirst ? 'ddmm' : 'mmdd'}yyyy)`;
  const digits = operand.matching(/^\d\d\/?\d\d\/?\d\d(\d\d)?$/, wanted).replaceAll('/', '');
  const pair = [digits.slice(0, 2), digits.slice(2, 4)];
  const date = [digits.slice(4).padStart(4, '20'), ...(isDayFirst ? pair.reverse() : pair)].join('-');
  return new Date(date).toJSON()?.startsWith(date) ? date : operand.fail(`${operand.raw} is not ${wanted}`);
}

function repeatOf(operand: Operand, { time, weekdays }: Schedule): Schedule['repeat'] {
  if (!weekdays) operand.failAtKeyword('DUEFRQ needs DUEDAY=DAILY, or weekdays');
  const [every, until] = operand.items(2).map(minutesOf);
  if (!every || until === undefined) operand.fail('DUEFRQ is (interval,last time), each as hhmm');
  if (until < time) operand.fail("DUEFRQ's last time lies before DUETIME");
  return { every, until };
}

export function parseSchedule(operands: Operands, rules: CalendarRules): Schedule | undefined {
  const [time, ...others] = TIME_KEYWORDS.map((keyword) => operands.keyword(keyword));
  const [days, date, months, frequency, rerun, holidays] = others;
  if (!time) {
    const stray = others.find((operand) => operand);
    return stray?.failAtKeyword(`${stray.keyword} needs DUETIME=hhmm`);
  }
  if (date && (days || months || holidays))
    date.failAtKeyword('DUEDATE names one day, so it excludes DUEDAY, DUEMONTH and HOLIDAYS');
  if (months && !days) months.failAtKeyword('DUEMONTH needs DUEDAY');
  if (holidays && !rules.calendars.includes(holidays.text))
    holidays.fail(
      `there is no calendar ${holidays.text}${didYouMean(holidays.text, rules.calendars, 'add it to "calendars" in vse.json')}`,
    );
  const schedule: Schedule = {
    time: minutesOf(time),
    ...(days && daysOf(days)),
    months: months && numbersIn(months, 12, 'a month from 1 to 12, or a range of them'),
    date: date && dateOf(date, rules.isDayFirst),
    skipsMissed: rerun?.oneOf(['YES', 'NO']) === 'NO' || undefined,
    holidays: holidays?.text,
  };
  const [firstDay = 1] = schedule.monthDays ?? [];
  if (schedule.months?.every((month) => LONGEST_MONTHS[month - 1] < firstDay))
    months?.fail(`no such month has a day ${firstDay}`);
  return { ...schedule, repeat: frequency && repeatOf(frequency, schedule) };
}
