import {
  type FigureMeaning,
  getOrCreate,
  labelsOfSeries,
  measureOf,
  publicNameOf,
  type Metric,
  range,
  resolveSeries,
} from '@epistream/model';
import type { Figures } from '../layouts/layout';
import { BLANK, type Cells } from '../long-table/cells';
import { panelOfColumns, type Sample } from '../profile/sample';
import { proposeDimensions } from '../propose/dimensions';
import { quotientOf } from '../propose/quotients';
import { wordsOf } from '../propose/vocabulary';
import { levelNamed, metricSchemasOf, placesSchemaOf } from '../schema';
import type { Draft } from './draft';

function sampleOf(cells: Cells): Sample {
  const periods = [...new Set(cells.stamps.map(({ last }) => last))].sort((a, b) => a - b);
  const ordinals = new Map(periods.map((day, i) => [day, i]));
  const places = [...cells.places.values()];
  const slices = [...new Set(cells.quantities.map(({ slice }) => slice))];
  const quantities = new Map(cells.quantities.map((one) => [`${one.slice.ordinal} ${one.name}`, one.ordinal]));
  const { name: first } = cells.quantities[0]!;
  return {
    periods,
    names: [...new Set(cells.quantities.map(({ name }) => name))],
    slices: slices.map(({ labels }) => labels),
    placesIn: (slice) => range(0, places.length).filter((i) => places[i]!.series[quantities.get(`${slice} ${first}`)!]),
    figures(name, place, slice) {
      const { stamps, values } = cells.reported(places[place]!.series[quantities.get(`${slice} ${name}`)!] ?? []);
      const figures = new Float64Array(periods.length).fill(NaN);
      stamps.forEach(({ last }, i) => (figures[ordinals.get(last)!] = values[i] === BLANK ? NaN : values[i]!));
      return figures;
    },
  };
}

/** The figures with their schema. */
export function withSchema(draft: Draft, cells: Cells, figures: Figures): Figures {
  if (figures.metrics.length === 0) return figures;
  const sample = sampleOf(cells);
  const series = figures.metrics;
  const counts = [
    ...new Set(series.filter((one) => measureOf(one) !== 'rate' && one.kind === 'daily').map(publicNameOf)),
  ].filter((name) => sample.names.includes(name));
  const panel = panelOfColumns(sample, range(0, sample.slices.length));
  const found = new Map<string, Partial<FigureMeaning>>();
  const own = (one: Metric): Partial<FigureMeaning> =>
    measureOf(one) !== 'rate' || !panel.has(publicNameOf(one)) || draft.given.rate.length > 0
      ? {}
      : getOrCreate(found, publicNameOf(one), (): Partial<FigureMeaning> => {
          const quotient = quotientOf(
            panel,
            publicNameOf(one),
            wordsOf(publicNameOf(one)),
            counts,
            sample.periods.length,
          );
          if (quotient === undefined) return {};
          const { numerator, denominator, scale } = quotient;
          if (denominator === undefined) return { perHead: { count: { metric: numerator }, people: scale } };
          return {
            measure: 'ratio',
            ratio: { numerator: { metric: numerator }, denominator: { metric: denominator }, scale },
          };
        });
  const hasLabels = series.some((one) => Object.keys(labelsOfSeries(one)).length > 0);
  const isLineList = draft.options['count-rows'];
  const levels = draft.options['location-column'].toReversed().map(levelNamed);
  const schema = {
    places: placesSchemaOf(levels, []),
    dimensions: hasLabels
      ? proposeDimensions({ sample, series, counted: counts[0], isLineList, kinds: new Map() })
      : [],
    metrics: metricSchemasOf(series, own),
  };
  const locations = figures.locations.map(({ location, reports }) => {
    const path = location.id.split('/');
    const within = Object.fromEntries(path.slice(0, -1).map((name, i) => [levels.at(-1 - i)!.name, name]));
    return { location: path.length > 1 && path.length === levels.length ? { ...location, within } : location, reports };
  });
  return { ...figures, locations, schema, metrics: series.map((one) => resolveSeries(schema, one)) };
}
