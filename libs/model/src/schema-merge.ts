// How a dataset's schema grows with each file. What is stored wins, so no file undoes a correction or moves a default.
import { getOrCreate, groupBy } from './collections';
import type { Metric } from './metric';
import {
  type Dimension,
  type FigureMeaning,
  type Labels,
  type MeaningException,
  meaningOfStratum,
  type MetricSchema,
  type PlacesSchema,
  type Schema,
  UNNAMED_PLACES,
} from './schema';
import { labelsOfSeries } from './schema-series';
import { groupStrata, strataColumnsOf } from './strata';

/** The stored series that each of two schemas is about. */
export interface SeriesOfSchemas {
  readonly stored: readonly Metric[];
  readonly proposed: readonly Metric[];
}

/** A stratum, and the properties in which it should differ from what its metric says. None, if it should not. */
export interface StratumDifference {
  readonly labels: Labels;
  readonly own: Partial<FigureMeaning>;
}

export function isSameDocument(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [one, other] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  for (const key in one) if (!isSameDocument(one[key], other[key])) return false;
  for (const key in other) if (one[key] === undefined && other[key] !== undefined) return false;
  return true;
}

/** The properties of `wanted` that `given` does not have already. */
export function differenceInMeaning(given: FigureMeaning, wanted: FigureMeaning): Partial<FigureMeaning> {
  return Object.fromEntries(
    Object.entries(wanted).filter(([key, value]) => !isSameDocument(value, given[key as keyof FigureMeaning])),
  );
}

/** Few exceptions that give each stratum its difference. One label stands for all its strata where they agree. */
export function exceptionsFor(strata: readonly StratumDifference[]): MeaningException[] {
  const pairsOf = (labels: Labels): [string, string, string][] =>
    Object.entries(labels).map(([column, label]) => [`${column}\0${label}`, column, label]);
  const byLabel = new Map<string, Set<string>>();
  for (const { labels, own } of strata) {
    for (const [key] of pairsOf(labels)) getOrCreate(byLabel, key, () => new Set()).add(JSON.stringify(own));
  }
  const exceptions = new Map<string, MeaningException>();
  for (const { labels, own } of strata) {
    if (Object.keys(own).length === 0) continue;
    const pair = pairsOf(labels).find(([key]) => byLabel.get(key)!.size === 1);
    const where = pair ? { [pair[1]]: pair[2] } : labels;
    exceptions.set(JSON.stringify(where), { where, ...own });
  }
  // Of several that fit a stratum the later wins, so the narrower come later.
  return [...exceptions.values()].sort((a, b) => Object.keys(a.where).length - Object.keys(b.where).length);
}

function mergeByName<Item extends { readonly name: string }>(
  stored: readonly Item[],
  proposed: readonly Item[],
  merge: (stored: Item, proposed: Item) => Item,
): Item[] {
  return [...groupBy([...stored, ...proposed], ({ name }) => name).values()].map(([first, second]) =>
    second ? merge(first!, second) : first!,
  );
}

function mergePlaces(stored: PlacesSchema, proposed: PlacesSchema): PlacesSchema {
  const isUnnamed = ({ levels }: PlacesSchema): boolean => isSameDocument(levels, UNNAMED_PLACES.levels);
  // The lowest level is the locations' own, whatever a later file calls it.
  const levels = isUnnamed(stored)
    ? proposed.levels
    : mergeByName(stored.levels, proposed.levels.slice(1), (own) => own);
  const whole = isUnnamed(stored) && stored.whole === UNNAMED_PLACES.whole ? proposed.whole : stored.whole;
  const aggregates = (stored.aggregates ?? proposed.aggregates) && { ...proposed.aggregates, ...stored.aggregates };
  return { levels, whole, ...(aggregates && { aggregates }) };
}

/** Takes only what is said of labels that are new, since a correction may have removed what was said of the others. */
function mergeDimension(stored: Dimension, proposed: Dimension, held: ReadonlySet<string>): Dimension {
  const isNew = (label: string): boolean => !held.has(label);
  const listed = (own: readonly string[] = [], other: readonly string[] = []): string[] => [
    ...new Set([...own, ...other.filter(isNew)]),
  ];
  const bands = {
    ...Object.fromEntries(Object.entries(proposed.bands ?? {}).filter(([label]) => isNew(label))),
    ...stored.bands,
  };
  const contains = new Map(Object.entries(stored.contains ?? {}));
  for (const [label, inner] of Object.entries(proposed.contains ?? {})) {
    const all = isNew(label) ? (contains.get(label) ?? inner) : listed(contains.get(label), inner);
    if (all.length > 0) contains.set(label, all);
  }
  const breakdowns = [...(stored.breakdowns ?? [])];
  for (const labels of proposed.breakdowns ?? []) {
    const at = breakdowns.findIndex((own) => own.some((label) => labels.includes(label)));
    if (at >= 0) breakdowns[at] = listed(breakdowns[at], labels);
    else if (proposed.breakdowns!.flat().some(isNew)) breakdowns.push(labels);
  }
  const grown = {
    totals: listed(stored.totals, proposed.totals),
    unknown: listed(stored.unknown, proposed.unknown),
    bands,
    contains: Object.fromEntries(contains),
    breakdowns,
  };
  return {
    ...stored,
    ...Object.fromEntries(Object.entries(grown).filter(([, value]) => Object.keys(value).length > 0)),
  };
}

function mergeMetric(stored: MetricSchema, proposed: MetricSchema, series: SeriesOfSchemas): MetricSchema {
  const isAlike = stored.measure === proposed.measure && stored.period === proposed.period;
  const { title = proposed.title, unit = proposed.unit, weekEnds = proposed.weekEnds } = stored;
  const { unitsByPlace = proposed.unitsByPlace } = stored;
  const merged = isAlike
    ? {
        ...stored,
        ...(title && { title }),
        ...(unit && { unit }),
        ...(unitsByPlace && { unitsByPlace }),
        ...(weekEnds && { weekEnds }),
      }
    : stored;

  const held = new Set(series.stored.map(({ name }) => name));
  const added = series.proposed
    .filter(({ name, stratum }) => stratum && !held.has(name))
    .map(labelsOfSeries)
    .map((labels) => {
      const { title, ...wanted } = meaningOfStratum(proposed, labels);
      const own = differenceInMeaning(meaningOfStratum(merged, labels), wanted);
      // A new stratum goes by the metric's stored title, unless it has one of its own.
      return { labels, own: title === proposed.title ? own : { ...own, title } };
    });
  if (added.every(({ own }) => Object.keys(own).length === 0)) return merged;
  const kept = series.stored.map((one) => ({ labels: labelsOfSeries(one), own: {} }));
  return { ...merged, exceptions: [...(stored.exceptions ?? []), ...exceptionsFor([...kept, ...added])] };
}

/**
 * The stored schema with what it lacks: new metrics, dimensions and levels, and what is said of new labels. A new
 * stratum keeps the meaning that was proposed for it. Without `series`, every label counts as new, and no stratum does.
 */
export function mergeSchemas(
  stored: Schema,
  proposed: Schema,
  series: SeriesOfSchemas = { stored: [], proposed: [] },
): Schema {
  const labels = new Map(strataColumnsOf(series.stored).map(({ column, values }) => [column, new Set(values)]));
  const [storedStrata, proposedStrata] = [groupStrata(series.stored), groupStrata(series.proposed)];
  return {
    places: mergePlaces(stored.places, proposed.places),
    dimensions: mergeByName(stored.dimensions, proposed.dimensions, (own, other) =>
      mergeDimension(own, other, labels.get(own.name) ?? new Set()),
    ),
    metrics: mergeByName(stored.metrics, proposed.metrics, (own, other) =>
      mergeMetric(own, other, {
        stored: storedStrata.get(own.name) ?? [],
        proposed: proposedStrata.get(own.name) ?? [],
      }),
    ),
  };
}
