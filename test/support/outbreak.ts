import { formatDay, parseDay } from '@epistream/model';

const FIRST_WEEK_END = parseDay('2024-01-07')!;

/** Twenty weeks of about 100 cases, in which nothing is unusual or rising. */
export const QUIET = Array.from({ length: 20 }, (_, week) => [100, 104, 97, 102, 95][week % 5]);

export const weekEnd = (week: number) => formatDay(FIRST_WEEK_END + 7 * week);

/** Weekly counts by place, as a file to be read with `WEEKLY_OPTIONS`. */
export function weeklyFile(places: Record<string, readonly number[]>): string {
  const rows = Object.entries(places).flatMap(([place, counts]) =>
    counts.map((count, week) => `${place},${weekEnd(week)},${count}\n`),
  );
  return `location,date,cases\n${rows.join('')}`;
}

export const WEEKLY_OPTIONS = { count: 'cases', period: 'week' };

/** An announcement in a few words. */
export const gist = ({ status, kind, area, date }) => `${status} ${kind} ${area} ${date}`;
