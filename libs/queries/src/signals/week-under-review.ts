import { addsOverTime, type Day, type FirstWeekday, noteOf } from '@epistream/model';
import { lastFullWeek, type WeekUnderReview } from '@epistream/signals';
import { valueSpanOf } from '@epistream/store';
import type { View } from '../view';
import type { SignalSource } from './source';

export function weekEnding({ metric, measure }: SignalSource, end: Day): WeekUnderReview {
  const { quotient } = metric;
  const scale =
    quotient && addsOverTime(quotient.numerator) && quotient.numerator.kind !== 'cumulative'
      ? quotient.scale
      : undefined;
  return { end, measure, isCumulative: metric.kind === 'cumulative', listsOnlyCases: metric.missing === 'zero', scale };
}

/** The last full week that the view keeps. Undefined when there is none, and a note then says so. */
export function weekUnderReview(view: View, source: SignalSource, weeks: FirstWeekday): WeekUnderReview | undefined {
  const last = lastFullWeek(source.lastDay, source.step, weeks);
  const end = last - 7 * Math.max(0, Math.ceil((last + 1 - view.window.end) / 7));
  if (end >= view.window.start && end - 6 >= valueSpanOf(source.metric).start) return weekEnding(source, end);
  view.note(noteOf('no-full-week', {}, 'no full week of figures ends within these days'));
  return undefined;
}
