// Some of a table's figures, laid side by side so that they can be compared.
import { type Day, groupBy, type Labels, range, stratumName } from '@epistream/model';

/** A panel holds about this many figures at most, and this many series for each key. */
const PANEL = { figures: 200_000, series: 40 };

/** A table's figures by the name of their column, their place and their slice, which is a set of labels. */
export interface Sample {
  /** The last day of each period that has a row, in order. */
  readonly periods: readonly Day[];
  readonly names: readonly string[];
  readonly slices: readonly Labels[];
  /** The places that have rows in the slice, those with the most first. */
  placesIn(slice: number): readonly number[];
  /** The latest figure for each period, or NaN. */
  figures(name: string, place: number, slice: number): Float64Array;
}

/** By key, several series end to end. Figures at one index are of one place and period, and differ only by their key. */
export type Panel = ReadonlyMap<string, Float64Array>;

/** At most so many of the items, from all over. */
export function spreadOver<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(most, items.length);
  return range(0, count).map((i) => items[Math.floor((i * items.length) / count)]!);
}

/** Each of `sets` gives the name and the slice behind some of the keys. */
function panelOf(
  sample: Sample,
  sets: readonly ReadonlyMap<string, readonly [string, number]>[],
  share: number,
): Panel {
  const keys = [...new Set(sets.flatMap((set) => [...set.keys()]))];
  const { length } = sample.periods;
  const room = Math.max(2, Math.min(PANEL.series, Math.floor((share * PANEL.figures) / (length * keys.length))));
  const chosen = spreadOver(sets, room);
  const series = chosen.flatMap((set) => {
    const places = [...set.values()].map(([, slice]) => sample.placesIn(slice));
    const fullest = places.reduce((a, b) => (b.length > a.length ? b : a));
    const most = Math.floor(room / chosen.length);
    // The many places of a sparse table that have a row or two show nothing.
    return spreadOver(fullest.slice(0, Math.max(most, fullest.length / 2)), most).map((place) => ({ set, place }));
  });
  return new Map(
    keys.map((key) => {
      const figures = new Float64Array(series.length * length).fill(NaN);
      series.forEach(({ set, place }, i) => {
        const [name, slice] = set.get(key) ?? [];
        if (name !== undefined) figures.set(sample.figures(name, place, slice!), i * length);
      });
      return [key, figures];
    }),
  );
}

/** The columns' figures in those slices. `share` is the part of the usual room that it may take. */
export function panelOfColumns(sample: Sample, slices: readonly number[], share = 1): Panel {
  const sets = spreadOver(slices, PANEL.series).map(
    (slice) => new Map(sample.names.map((name) => [name, [name, slice] as const])),
  );
  return panelOf(sample, sets, share);
}

/** One column's figures by their label in a dimension. Slices that differ only in `within` are compared too. */
export function panelOfLabels(sample: Sample, name: string, dimension: string, within: readonly string[] = []): Panel {
  const { slices } = sample;
  const blanks = Object.fromEntries([dimension, ...within].map((column) => [column, '']));
  const labelled = range(0, slices.length).filter((slice) => Object.hasOwn(slices[slice]!, dimension));
  const siblings = groupBy(labelled, (slice) => stratumName({ metric: '', labels: { ...slices[slice], ...blanks } }));
  const sets = [...siblings.values()].map(
    (own) => new Map(own.map((slice) => [slices[slice]![dimension]!, [name, slice] as const])),
  );
  const several = sets.filter(({ size }) => size > 1);
  return panelOf(sample, several.length > 0 ? several : sets, 1);
}
