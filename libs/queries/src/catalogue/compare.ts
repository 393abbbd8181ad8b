import { addsOverTime, InputError, type Location, overlap, sliceRun, suggestion, textOption } from '@epistream/model';
import { correlation, wholeTrend } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import { attributeOf } from '../areas';
import { noteSpreading } from '../period-notes';
import { defineQuery } from '../query';
import { pooledOver, within } from '../series';
import type { View } from '../view';

/** One figure for each location; NaN for one that has none. */
async function measure(
  view: View,
  locations: readonly Location[],
  option: string,
  name: string | undefined,
): Promise<number[]> {
  const { attributes } = view.snapshot.metadata;
  const known = [...attributes, ...view.metricNames()];
  if (name === undefined) throw new InputError(`compare needs option ${option}, one of ${known.join(', ')}`);
  if (!known.includes(name) && !view.metrics.some((metric) => metric.name === name)) {
    throw new InputError(`unknown attribute or metric ${JSON.stringify(name)}${suggestion(name, known)}`);
  }
  if (attributes.includes(name)) return locations.map((location) => attributeOf(location, name));

  const metric = view.metric(name, { oneOfSeveral: true });
  if (metric.kind !== 'cumulative' && addsOverTime(metric)) noteSpreading(view, metric, 'day');
  return view.mapSeries(metric, locations, (series) => {
    if (metric.kind === 'cumulative') return sliceRun(series.totals(), -Infinity, view.window.end).values.at(-1) ?? NaN;
    if (series.sides) return pooledOver(series.sides, overlap(valueSpanOf(metric), view.window));
    const { sum, count } = wholeTrend(within(series.values(), view.window));
    return sum / count;
  });
}

export const compare = defineQuery({
  name: 'compare',
  summary: 'One measure against another, location by location',
  definition:
    '`x` and `y` each name an attribute or a metric: its last total if cumulative, a ratio pooled over the days, and else its mean daily value. Lists the ' +
    "locations that have both. `meta.r` is Pearson's r.",
  processor: 'daily',
  columns: { location: 'string', continent: 'string', x: 'number', y: 'number' },
  options: {
    x: textOption('an attribute or a metric (required)', 'NAME'),
    y: textOption('an attribute or a metric (required)', 'NAME'),
  },

  async run(view, options) {
    const locations = await view.locations();
    const xs = await measure(view, locations, 'x', options.x);
    const ys = await measure(view, locations, 'y', options.y);
    const both = [...locations.keys()].filter((i) => !Number.isNaN(xs[i]) && !Number.isNaN(ys[i]));
    const kept = (figures: number[]): number[] => both.map((i) => figures[i]!);
    return {
      rows: [both.map((i) => [locations[i]!.id, locations[i]!.continent, xs[i]!, ys[i]!])],
      meta: { r: correlation(kept(xs), kept(ys)) },
    };
  },
});
