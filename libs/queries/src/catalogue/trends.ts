import { addsOverTime, type Location, noteOf, publicNameOf, topOption } from '@epistream/model';
import { rankByTrend, scoreBy, slopeOf, type Trend } from '@epistream/statistics';
import { groupIntoAreas } from '../areas';
import { orderOption, PER_HEAD_OPTIONS } from '../common-options';
import { noteFieldCoverage } from '../coverage';
import { noteSpreading } from '../period-notes';
import { defineQuery, orNull } from '../query';
import type { ChosenMetric } from '../strata';
import { summariesOf } from '../summaries';
import type { View } from '../view';
import { weighAreas } from '../weights';

/** What each location's figures are divided by: 1 without `per`, and NaN for one that cannot be ranked by it. */
async function divisorsOf(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
  per: string | undefined,
): Promise<(location: Location) => number> {
  if (per === undefined) return () => 1;
  const areas = await weighAreas(view, metric, groupIntoAreas(locations, 'location'), { per });
  const rules = new Map(areas.map(({ name, values }) => [name, values]));
  return (location) => rules.get(location.id)!.weightOf(location).divisor || NaN;
}

export const trends = defineQuery({
  name: 'trends',
  summary: 'Locations ranked by the slope, sum or peak of their daily values',
  definition:
    'Ranks over all days, highest first. A slope favours places whose waves came late, so use `order=sum` for the ' +
    'largest outbreaks. `per` and `scale` apply before ranking. A level or a rate has no `sum`: one more column gives ' +
    'its `mean`, by which `order=sum` then ranks.',
  processor: 'daily',
  columns: { rank: 'integer', location: 'string', continent: 'string', slope: 'number', sum: 'number', peak: 'number' },
  options: { order: orderOption, top: topOption('how many locations', 'all'), ...PER_HEAD_OPTIONS },

  async run(view, { order, top, per, scale, ...options }) {
    const metric = view.metric(options.metric);
    const locations = await view.locations();
    const divisorOf = await divisorsOf(view, metric, locations, per);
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

    const [score, sumOrMean] = [scoreBy(order, metric), scoreBy('sum', metric)];
    const scoreOf = (trend: Trend, location: Location): number => score(trend) / divisorOf(location);
    const ranked = await rankByTrend(summariesOf(view, metric), locations, { top, scoreOf });
    const rows = ranked.map(({ location, trend }, i) => {
      const shown = (figure: number): number | null => orNull((figure / divisorOf(location)) * scale);
      const [slope, size, peak] = [shown(slopeOf(trend)), shown(sumOrMean(trend)), shown(trend.peak)];
      return [i + 1, location.id, location.continent, slope, ...(hasSum ? [size, peak] : [null, peak, size])];
    });
    return { rows: [rows], moreColumns: hasSum ? [] : ['mean'] };
  },
});
