import { compareText, groupBy, type Location, provinceOf, sumOf } from '@epistream/model';
import { type MetricExtent, valueSpanOf } from '@epistream/store';
import { AreaSum } from '@epistream/statistics';
import type { AreaLevel } from './common-options';
import { NO_CONTINENT } from './selection';
import type { Series } from './series';
import type { View } from './view';

export interface Area {
  readonly name: string;
  readonly locations: readonly Location[];
}

const AREA_NAMES: Record<AreaLevel, (location: Location) => string> = {
  location: ({ id }) => id,
  province: provinceOf,
  country: ({ country }) => country,
  continent: ({ continent }) => continent ?? NO_CONTINENT,
  world: () => 'World',
};

/** In name order. */
export function groupIntoAreas(locations: readonly Location[], by: AreaLevel): Area[] {
  return [...groupBy(locations, AREA_NAMES[by])]
    .map(([name, members]) => ({ name, locations: members }))
    .sort((a, b) => compareText(a.name, b.name));
}

/** NaN when the location lacks it. */
export function attributeOf({ attributes }: Location, name: string): number {
  return Object.hasOwn(attributes, name) ? attributes[name]! : NaN;
}

/** What `per` divides by: 1 without it, else the sum over those of the area's locations that have the attribute. */
export function divisorOf(area: Area, per: string | undefined): number {
  return per === undefined ? 1 : sumOf(area.locations, (location) => attributeOf(location, per) || 0);
}

/** Folds each area's series into a state of its own, and gives each area as soon as it is done. */
export async function* foldAreas<State>(
  view: View,
  metric: MetricExtent,
  areas: readonly Area[],
  start: () => State,
  add: (state: State, series: Series) => void,
): AsyncGenerator<[Area, State]> {
  const locations = areas.flatMap((area) => area.locations);
  let index = 0;
  let state = start();
  for await (const chunk of view.series(metric, locations)) {
    for (const series of chunk) {
      add(state, series);
      const area = areas[index]!;
      if (series.location !== area.locations.at(-1)) continue;
      yield [area, state];
      index++;
      state = start();
    }
  }
}

/** Each area's daily sums over all days, those outside the window included. */
export function sumAreas(view: View, metric: MetricExtent, areas: readonly Area[]): AsyncGenerator<[Area, AreaSum]> {
  return foldAreas(
    view,
    metric,
    areas,
    () => new AreaSum(valueSpanOf(metric)),
    (sum, series) => {
      sum.addValues(series.values());
      sum.addTotals(series.totals());
    },
  );
}
