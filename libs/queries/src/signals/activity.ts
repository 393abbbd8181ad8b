import { type FirstWeekday, formatDay, groupBy, InputError, noteOf, range } from '@epistream/model';
import { type ActivityOptions, activityOf, dateAt, LEAST_SEASONS, levelOf, weeksOf } from '@epistream/signals';
import type { Row } from '../query';
import type { View } from '../view';
import { AreaNotes } from './area-notes';
import type { SignalSource } from './source';
import { weekUnderReview } from './week-under-review';

const REMARKS = {
  'too-few-seasons': `no levels, since the method needs ${LEAST_SEASONS} whole earlier seasons`,
  'no-season': 'no levels, since its years do not rise and fall together in these weeks, and so show no season',
  'between-seasons': "the season is over, and the weeks since are graded by that season's thresholds",
};

export function readSeasonOptions(season: string | undefined, skipped: readonly string[]): ActivityOptions {
  const notYear = skipped.find((text) => !/^\d{4}$/.test(text));
  if (notYear !== undefined) {
    throw new InputError(
      `option skip-season must be the year in which a season starts, not ${JSON.stringify(notYear)}`,
    );
  }
  const years = skipped.map(Number);
  if (season === undefined) return { skipped: years };
  const [first = 0, last = 0] = /^(\d\d?)-(\d\d?)$/.exec(season)?.slice(1).map(Number) ?? [];
  if (first < 1 || first > 52 || last < 1 || last > 53 || first === last) {
    throw new InputError(`option season must be a first and a last week, as in 40-20, not ${JSON.stringify(season)}`);
  }
  return { season: { first, last }, skipped: years };
}

/** Skipping a season skips it everywhere, so it is suggested only where half the areas find that season unlike the rest. */
function noteUnlike(view: View, yearsByArea: readonly (readonly number[])[]): void {
  for (const [year, areas] of [...groupBy(yearsByArea.flat(), Number)].sort(([a], [b]) => a - b)) {
    if (2 * areas.length < yearsByArea.length) continue;
    const text =
      `the season that started in ${year} is unlike the rest, and moves the thresholds; ` +
      `if a pandemic or a change in reporting explains it, option skip-season=${year} leaves it out`;
    view.note(noteOf('activity-unlike-season', { year }, text));
  }
}

export async function activityRows(
  view: View,
  source: SignalSource,
  options: ActivityOptions,
  firstWeekday: FirstWeekday,
): Promise<Row[][]> {
  const lastWeek = weekUnderReview(view, source, firstWeekday);
  if (!lastWeek) return [];
  const notes = new AreaNotes(view, 'activity', REMARKS);
  const unlikeYears: (readonly number[])[] = [];
  const rows: Row[] = [];
  for await (const [area, series] of source.figures()) {
    const weeks = weeksOf(series, lastWeek.end, source.measure);
    const found = activityOf(weeks, options);
    if (!found || typeof found.thresholds === 'string') {
      notes.add(found?.thresholds === 'no-season' ? 'no-season' : 'too-few-seasons', area);
      continue;
    }
    const { thresholds, start, years } = found;
    if (found.isOver) notes.add('between-seasons', area);
    unlikeYears.push(found.unlikeYears);
    const bounds = [thresholds.onset, thresholds.medium, thresholds.high, thresholds.veryHigh];
    for (const i of range(start, weeks.values.length)) {
      const [date, value] = [dateAt(weeks, i), weeks.values[i]!];
      if (Number.isNaN(value) || date < view.window.start) continue;
      rows.push([area.name, formatDay(date), value, levelOf(value, thresholds), ...bounds, years.length]);
    }
  }
  notes.give();
  noteUnlike(view, unlikeYears);
  return [rows];
}
