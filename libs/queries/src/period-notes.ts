// Notes on how an answer's periods relate to the metric's own.
import {
  addsOverTime,
  type Day,
  formatDay,
  isLonger,
  type Note,
  noteOf,
  noteWithAdvice,
  type Period,
  periodOf,
  publicNameOf,
  weekStart,
} from '@epistream/model';
import { periodAround } from '@epistream/statistics';
import type { MetricExtent } from '@epistream/store';
import type { Every } from './area-figures';
import { listedAreas, spokenName } from './place-words';
import type { View } from './view';

/** No report comes before a running total's first, so there is no telling how much of it is new. */
function noteFirstTotal(view: View, metric: MetricExtent): void {
  const { kind, firstDay } = metric;
  const { start, end } = view.window;
  if (kind !== 'cumulative' || !view.startsAtZero || firstDay === null || firstDay < start || firstDay >= end) return;
  view.note(
    noteWithAdvice(
      'first-total-is-zero',
      { period: periodOf(metric) },
      `a place's first total counts as one day of 0, which makes its first month too low`,
      `; first=total spreads it over its ${periodOf(metric)}`,
    ),
  );
}

/** Says so when figures for periods of that length are not reported ones, but shares of longer or straddling reports. */
export function noteSpreading(view: View, metric: MetricExtent, every: Every): void {
  const period = periodOf(metric);
  if (period !== 'day' && every === 'month') noteFirstTotal(view, metric);
  if (period === 'day' || period === every || every === 'all' || (period !== 'week' && isLonger(every, period))) return;
  const name = JSON.stringify(publicNameOf(metric));
  if (addsOverTime(metric)) {
    view.note(
      noteOf(
        'spread-over-days',
        { metric: publicNameOf(metric), period },
        `${name} is reported by the ${period}; each ${period}'s figure is spread evenly over its days`,
      ),
    );
  } else if (isLonger(period, every)) {
    view.note(
      noteOf(
        'holds-on-days',
        { metric: publicNameOf(metric), period },
        `${name} is reported by the ${period}; each ${period}'s figure holds on all its days`,
      ),
    );
  }
}

export function partialPeriodNote(every: Period, date: Day, days: number, length: number): Note {
  return noteOf(
    'partial-period',
    { every, date: formatDay(date), days, length },
    `the last ${every}, which ends on ${formatDay(date)}, has figures for only ${days} of its ${length} days`,
  );
}

/**
 * Says so when the data ends within the answer's last week or month, which could then be compared with whole ones. A
 * cut that `to` asks for needs no note, nor does data that has only that one period.
 */
export function notePartialEnd(
  view: View,
  { firstDay, lastDay }: MetricExtent,
  every: 'week' | 'month',
  weeks: 'monday' | 'sunday' = 'monday',
): void {
  if (lastDay === null || lastDay < view.window.start || lastDay >= view.window.end) return;
  const { start, end } = periodAround(lastDay, every, weekStart(0, weeks) - 1);
  if (firstDay! < start && lastDay + 1 < end)
    view.note(partialPeriodNote(every, end - 1, lastDay + 1 - start, end - start));
}

/** For a table of weeks that are formed from days, when the other choice of `weeks` would be the metric's own. */
export function noteOwnWeeks(view: View, { weekEnds }: MetricExtent, weeks: 'monday' | 'sunday'): void {
  const own = weekEnds === 'saturday' ? 'sunday' : weekEnds === 'sunday' ? 'monday' : weeks;
  if (own !== weeks)
    view.note(
      noteWithAdvice(
        'weeks-mixed',
        { weeks: own },
        `each of these weeks mixes two reported ones`,
        `; weeks=${own} keeps them apart`,
      ),
    );
}

/** For an answer in which those areas have a count below 0. */
export function noteCorrections(view: View, areas: readonly string[]): void {
  if (areas.length === 0) return;
  const examples = areas.slice(0, 3).map((name) => spokenName(view, name));
  const text = `a negative figure, as in ${examples.join('; ')}, is the publisher's correction of earlier reports, and no count of that period`;
  view.note(noteOf('negative-is-correction', listedAreas(areas), text));
}

/** For what fits a line within each month. */
export function noteFlatMonths(view: View, metric: MetricExtent): void {
  if (isLonger(periodOf(metric), 'week'))
    view.note(
      noteOf(
        'flat-months',
        {},
        periodOf(metric) === 'month'
          ? 'a month has one report, so no place rises or falls within it'
          : 'a month has no report of its own, so no place rises or falls within it',
      ),
    );
}
