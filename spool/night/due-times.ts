// When a schedule is due, by the host's wall clock. A time that the spring change skips comes an hour later, and one
// that the autumn change repeats comes once.
import { isoDate } from '../../host/clock.js';
import type { Settings } from '../../host/settings.js';
import type { Schedule } from '../../jcl/time-event.js';

export type NightSettings = Pick<Settings, 'calendars' | 'nightBegins'>;

/** Long enough for 29 February. */
const DAYS_SEARCHED = 9 * 366;

const localTime = (day: Date, daysLater: number, minutes: number): Date =>
  new Date(day.getFullYear(), day.getMonth(), day.getDate() + daysLater, 0, minutes);

const noonOf = (date: string): Date => new Date(`${date}T12:00`);

export const repeats = (schedule?: Schedule): boolean => Boolean(schedule?.weekdays ?? schedule?.monthDays);

function isDueOn(
  { weekdays, monthDays, months, holidays }: Schedule,
  day: Date,
  { calendars = {} }: NightSettings,
): boolean {
  const [, excluded = []] = Object.entries(calendars).find(([name]) => name.toUpperCase() === holidays) ?? [];
  return (
    (weekdays?.includes(day.getDay()) ?? true) &&
    (monthDays?.includes(day.getDate()) ?? true) &&
    (months?.includes(day.getMonth() + 1) ?? true) &&
    !excluded.some((holiday) => isoDate(day).endsWith(holiday))
  );
}

/** The first time after `afterMs`. A DUEDATE is its own time, even if that has passed. */
export function nextDueMs(schedule: Schedule, afterMs: number, settings: NightSettings): number | undefined {
  const { time, date, repeat = { every: 1, until: time } } = schedule;
  if (date) return localTime(noonOf(date), 0, time).getTime();
  for (let daysLater = -1; daysLater < DAYS_SEARCHED; daysLater++) {
    const day = localTime(new Date(afterMs), daysLater, 12 * 60);
    if (!isDueOn(schedule, day, settings)) continue;
    for (let minutes = time; minutes <= repeat.until; minutes += repeat.every) {
      const dueMs = localTime(day, 0, minutes).getTime();
      if (dueMs > afterMs) return dueMs;
    }
  }
  return undefined;
}

/** A night is named by the date on which it begins. It lasts until the same time the next day. */
export function nightOf(timeMs: number, settings: NightSettings): string {
  const now = new Date(timeMs);
  return isoDate(timeMs >= nightBeginsMs(isoDate(now), settings) ? now : localTime(now, -1, 12 * 60));
}

export function nightBeginsMs(night: string, { nightBegins = '12:00' }: NightSettings, nightsLater = 0): number {
  const [hours, minutes] = nightBegins.split(':').map(Number);
  return localTime(noonOf(night), nightsLater, 60 * hours + minutes).getTime();
}
