// Notes that hold for every answer about a metric.
import {
  firstTermsOf,
  isUnknownPartOf,
  labelsOfSeries,
  type Note,
  noteOf,
  noteWithAdvice,
  publicNameOf,
  type StrataIndex,
} from '@epistream/model';
import { type MetricExtent } from '@epistream/store';
import type { ChosenMetric } from './strata';

const LEAST_WEEKS = 4;
const CORRECTION = '; epistream schema --set corrects that for the whole history';

function looksWeekly({ cells, locations, firstDay, lastDay }: ChosenMetric): boolean {
  const weeks = (lastDay! - firstDay!) / 7;
  return Number.isInteger(weeks) && weeks >= LEAST_WEEKS && cells <= locations * (weeks + 1);
}

/** A metric that was declared with no period and no measure, as all were in stored format 1, is a daily count. */
function doubtOverMeaning(metric: ChosenMetric): Note | undefined {
  const { measure, period, cumulative, mayBe, undeclared } = metric.meaning;
  // A correction settles the doubt by giving the metric what it may have been. `count` stands for each period's own.
  const isSettled = mayBe === 'cumulative' ? cumulative : mayBe === measure && !(mayBe === 'count' && cumulative);
  const rival = mayBe === 'cumulative' ? 'running total' : mayBe === 'count' ? "count of each period's own" : mayBe;
  const isInDoubt = mayBe !== undefined && !isSettled;
  const name = publicNameOf(metric);
  if (undeclared && measure === 'count' && period === 'day') {
    const looks = isInDoubt ? `like a ${rival}` : looksWeekly(metric) ? 'weekly' : undefined;
    const text = `${JSON.stringify(name)} looks ${looks}, but was stored with no period or measure and is taken for a daily count`;
    return looks === undefined ? undefined : noteWithAdvice('meaning-undeclared', { metric: name }, text, CORRECTION);
  }
  if (!isInDoubt) return undefined;
  const isTotal = cumulative && mayBe === 'count';
  const taken = isTotal ? 'a running total' : measure === 'count' ? 'a count and is added up' : `a ${measure}`;
  const text = `${JSON.stringify(name)} looks like a ${rival}, but was loaded as ${taken}`;
  return noteWithAdvice('measure-in-doubt', { metric: name, measure, mayBe }, text, CORRECTION);
}

/** Small counts are often left blank. A row of an unknown part is expected to be absent when there is none. */
function haveGaps({ sum }: ChosenMetric, isUnknown: (series: MetricExtent) => boolean): boolean {
  const known = firstTermsOf(sum).filter(
    (part) => part.kind !== 'cumulative' && part.missing !== 'zero' && !isUnknown(part),
  );
  return known.some(({ cells }) => cells !== known[0]!.cells);
}

function lacksSides({ quotient, cells }: ChosenMetric): boolean {
  return !!quotient && [quotient.numerator, quotient.denominator].some((side) => side.cells < cells && !side.missing);
}

export function metricNotes(metric: ChosenMetric, index: StrataIndex<MetricExtent>): Note[] {
  const params = { metric: publicNameOf(metric) };
  const name = JSON.stringify(params.metric);
  const isUnknown = (series: MetricExtent): boolean =>
    Object.entries(labelsOfSeries(series)).some(([column, label]) => isUnknownPartOf(index.dimension(column), label));
  const notes = [
    !metric.quotient &&
      haveGaps(metric, isUnknown) &&
      noteOf(
        'parts-lack-figures',
        params,
        'some of the added strata lack figures that others have, so some sums may be too low',
      ),
    lacksSides(metric) &&
      noteOf(
        'ratio-lacks-sides',
        params,
        `some figures of ${name} lack their numerator or denominator, and are left out wherever it is pooled`,
      ),
    doubtOverMeaning(metric),
    metric.missing === 'zero' && noteOf('missing-rows-are-zero', params, 'rows that the file lacks count as 0'),
    metric.spread &&
      noteOf(
        'rows-of-many-days',
        params,
        `${name} came in rows of many days, such as years, and is the same on all of a row's days; so figures for ` +
          'shorter periods, and their slopes, show no real rise or fall',
      ),
  ];
  return notes.filter((note) => note !== undefined && note !== false);
}
