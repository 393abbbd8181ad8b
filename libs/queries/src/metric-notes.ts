// Notes that hold for every answer about a metric.
import { type Note, noteOf, publicNameOf } from '@epistream/model';
import type { MetricExtent } from '@epistream/store';

const NAME_OF_A_RATE = /(^|[^a-z])(per|rate|percent(age)?|index)([^a-z]|$)/i;
const LEAST_WEEKS = 4;

function looksWeekly({ cells, locations, firstDay, lastDay }: MetricExtent): boolean {
  const weeks = (lastDay! - firstDay!) / 7;
  return Number.isInteger(weeks) && weeks >= LEAST_WEEKS && cells <= locations * (weeks + 1);
}

/** A metric that was declared with no period and no measure, as all were in stored format 1, is a daily count. */
function undeclaredMeaning(metric: MetricExtent): string | undefined {
  if (metric.period !== undefined || metric.measure !== undefined) return undefined;
  const looks = NAME_OF_A_RATE.test(metric.name) ? 'like a rate' : looksWeekly(metric) ? 'weekly' : undefined;
  if (looks === undefined) return undefined;
  return (
    `${JSON.stringify(metric.name)} looks ${looks}, but was stored with no period or measure and is taken for a ` +
    'daily count; to correct that, delete the dataset and load it again'
  );
}

/** The options `daily` and `cumulative` declare counts, whatever a column is called. */
function rateTakenForCount(metric: MetricExtent): string | undefined {
  const name = publicNameOf(metric);
  if (metric.measure !== 'count' || !NAME_OF_A_RATE.test(name)) return undefined;
  return `${JSON.stringify(name)} looks like a rate, but was loaded as a count and is added up; option rate loads it as one`;
}

export function metricNotes(metric: MetricExtent): Note[] {
  const zeros = metric.missing === 'zero' ? 'rows that the file lacks count as 0' : undefined;
  const spans =
    metric.spread &&
    `${JSON.stringify(publicNameOf(metric))} came in rows of many days, such as years, and is the same on all of a ` +
      "row's days; so figures for shorter periods, and their slopes, show no real rise or fall";
  const texts = {
    'meaning-undeclared': undeclaredMeaning(metric),
    'rate-taken-for-count': rateTakenForCount(metric),
    'missing-rows-are-zero': zeros,
    'rows-of-many-days': spans,
  };
  return Object.entries(texts).flatMap(([code, text]) =>
    text ? noteOf(code, { metric: publicNameOf(metric) }, text) : [],
  );
}
