import { addsOverTime, type Location, noteOf, overlap, publicNameOf, type Run, topOption } from '@epistream/model';
import { rankByTrend, scoreBy, slopeOf, type SummarySource, type Trend } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import { groupIntoAreas } from '../areas';
import { orderOption, PER_HEAD_OPTIONS } from '../common-options';
import { noteFieldCoverage } from '../coverage';
import { noteSpreading } from '../period-notes';
import { defineQuery, orNull } from '../query';
import { mapRun } from '../runs';
import { pooledOver, type Series } from '../series';
import type { ChosenMetric } from '../strata';
import { summariesFromReports, summariesOf } from '../summaries';
import type { View } from '../view';
import { weighAreas } from '../weights';

/** The summaries to rank by, and what each location's are divided by: NaN for one that cannot be ranked by `per`. */
async function rankingOf(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
  per: string | undefined,
): Promise<[SummarySource<Location>, (location: Location) => number]> {
  if (per === undefined || metric.quotient?.per) return [summariesOf(view, metric), () => 1];
  const areas = await weighAreas(view, metric, groupIntoAreas(locations, 'location'), { per });
  const weights = new Map(areas.map(({ name, locations: [location], values }) => [name, values.weightOf(location!)]));
  if (![...weights.values()].some(({ during }) => during)) {
    return [summariesOf(view, metric), ({ id }) => weights.get(id)!.divisor || NaN];
  }
  const perHead = (series: Series): Run => {
    const weight = weights.get(series.location.id)!;
    return mapRun(
      series.values(),
      (value, day) => value / ((weight.during?.({ start: day, end: day + 1 }) ?? weight).divisor || NaN),
    );
  };
  return [summariesFromReports(view, metric, perHead), () => 1];
}

/** By location, a ratio pooled over the view's days. Undefined for any other metric. */
async function pooledMeansOf(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
): Promise<Map<string, number> | undefined> {
  if (!metric.quotient) return undefined;
  const days = overlap(valueSpanOf(metric), view.window);
  return new Map(
    await view.mapSeries(
      metric,
      locations,
      ({ location, sides }) => [location.id, pooledOver(sides!, days)] as const,
      days,
    ),
  );
}

export const trends = defineQuery({
  name: 'trends',
  summary: 'Locations ranked by the slope, sum or peak of their daily values',
  definition:
    'Ranks over all days, highest first. A slope favours places whose waves came late, so use `order=sum` for the ' +
    'largest outbreaks. `per` and `scale` apply before ranking. A level or a rate has no `sum`: one more column gives ' +
    "its `mean`, by which `order=sum` then ranks. A ratio's is pooled.",
  processor: 'daily',
  columns: { rank: 'integer', location: 'string', continent: 'string', slope: 'number', sum: 'number', peak: 'number' },
  options: { order: orderOption, top: topOption('how many locations', 'all'), ...PER_HEAD_OPTIONS },

  async run(view, { order, top, per, scale, ...options }) {
    const metric = view.metric(options.metric);
    const locations = await view.locations();
    const [source, divisorOf] = await rankingOf(view, metric, locations, per);
    const hasSum = addsOverTime(metric);
    if (!hasSum && order === 'sum') {
      view.note(
        noteOf(
          'ranked-by-mean',
          { metric: publicNameOf(metric) },
          `${JSON.stringify(publicNameOf(metric))} does not add up over days, so locations are ranked by its mean`,
        ),
      );
    }
    noteSpreading(view, metric, 'day');
    await noteFieldCoverage(view, metric, locations);

    const pooled = await pooledMeansOf(view, metric, locations);
    const sumOrMean = (trend: Trend, { id }: Location): number => pooled?.get(id) ?? scoreBy('sum', metric)(trend);
    const score = order === 'sum' ? sumOrMean : scoreBy(order, metric);
    const scoreOf = (trend: Trend, location: Location): number => score(trend, location) / divisorOf(location);
    const ranked = await rankByTrend(source, locations, { top, scoreOf });
    const rows = ranked.map(({ location, trend }, i) => {
      const shown = (figure: number): number | null => orNull((figure / divisorOf(location)) * scale);
      const [slope, size, peak] = [shown(slopeOf(trend)), shown(sumOrMean(trend, location)), shown(trend.peak)];
      return [i + 1, location.id, location.continent, slope, ...(hasSum ? [size, peak] : [null, peak, size])];
    });
    return { rows: [rows], moreColumns: hasSum ? [] : ['mean'] };
  },
});
