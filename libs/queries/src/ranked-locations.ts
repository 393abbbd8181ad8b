import { choiceOption, type Location, type Top } from '@epistream/model';
import type { MetricExtent } from '@epistream/store';
import {
  rank,
  type Scored,
  type Trend,
  TREND_ORDERS,
  trendMeasure,
  type TrendOrder,
  WEEKLY_DEFAULTS,
  wholeTrend,
} from '@epistream/statistics';
import { within } from './series';
import type { View } from './view';

export const orderOption = choiceOption('what locations are ranked by', TREND_ORDERS, WEEKLY_DEFAULTS.order);

export interface RankedLocation extends Scored {
  readonly location: Location;
  readonly trend: Trend;
}

/** Ranks over all the days that the view keeps. */
export async function rankLocations(
  view: View,
  metric: MetricExtent,
  locations: readonly Location[],
  { order, top }: { readonly order: TrendOrder; readonly top: Top },
): Promise<RankedLocation[]> {
  const scored = await view.mapSeries(metric, locations, (series) => {
    const { location } = series;
    const trend = wholeTrend(within(series.values(), view.window));
    return { id: location.id, score: trendMeasure(trend, order), location, trend };
  });
  return rank(scored, top);
}
