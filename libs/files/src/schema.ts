// Puts together the schema of a file that has been read.
import {
  compareStrata,
  declaredMeaning,
  differenceInMeaning,
  exceptionsFor,
  type FigureMeaning,
  groupStrata,
  holdsFigures,
  labelsOfSeries,
  type LevelOfPlaces,
  type LocationFacts,
  type Metric,
  type MetricSchema,
  type PlacesSchema,
  type Publication,
  resolveSeries,
  type Schema,
  type SchemaDocument,
  UNNAMED_PLACES,
} from '@epistream/model';
import { territoryCode } from '@epistream/places';
import { withReadersNames } from './readers-names';
import { overlay } from './saved-schema';

/** Words in a heading that say how its places are written, and not what they are. */
const FORM = /\b(names?|nom|nombre|nome|codes?|id|abbr\w*|label)\b/g;

/** `own` gives what a series means beyond what it says of itself. */
export function metricSchemasOf(
  series: readonly Metric[],
  own: (series: Metric) => Partial<FigureMeaning> = () => ({}),
): MetricSchema[] {
  return [...groupStrata(series)].map(([name, strata]) => {
    const meanings = strata.map((one): FigureMeaning => ({ ...declaredMeaning(one), ...own(one) }));
    const first = strata.reduce((best, one, i) => (compareStrata(one, strata[best]!) < 0 ? i : best), 0);
    // An exception cannot take a property away, so the metric has only those that every stratum has.
    const shared = Object.entries(meanings[first]!).filter(([key]) => meanings.every((meaning) => key in meaning));
    const common = Object.fromEntries(shared) as unknown as FigureMeaning;
    const differences = meanings.map((meaning) => differenceInMeaning(common, meaning));
    if (differences.every((difference) => Object.keys(difference).length === 0)) return { name, ...common };
    const exceptions = exceptionsFor(strata.map((one, i) => ({ labels: labelsOfSeries(one), own: differences[i]! })));
    return { name, ...common, exceptions };
  });
}

/** The level that a column's heading names. */
export function levelNamed(heading: string): LevelOfPlaces {
  const words = heading.replace(/(?<=\p{Ll})(?=\p{Lu})|_/gu, ' ').toLowerCase();
  const noun = words.replace(FORM, '').replace(/\s+/g, ' ').trim() || words;
  const plural = /[^aeiou]y$/.test(noun)
    ? `${noun.slice(0, -1)}ies`
    : /(sh|ch|x)$/.test(noun)
      ? `${noun}es`
      : noun.replace(/(?<=[a-rt-z])$/, 's');
  return { name: heading, ...(noun !== heading && { singular: noun }), plural };
}

/** The whole is the one country that holds all the places, or the world where they are countries. */
export function placesSchemaOf(levels: readonly LevelOfPlaces[], locations: readonly LocationFacts[]): PlacesSchema {
  if (levels.length === 0) return UNNAMED_PLACES;
  const counted = locations.filter(({ aggregate }) => !aggregate);
  const known = counted.filter(({ country, unlisted }) => !unlisted && territoryCode(country) !== undefined);
  const [country, other] = new Set(known.map((location) => location.country));
  if (known.length <= counted.length / 2) return { levels, whole: `all ${levels[0]!.plural}` };
  return { levels, whole: other === undefined ? country! : UNNAMED_PLACES.whole };
}

/** The file's schema once its places are known, and its series in agreement with that. */
export function finishSchema(
  { schema: proposed, metrics, locations }: Publication,
  document: SchemaDocument | undefined,
): { schema: Schema; metrics: Metric[] } {
  const series = metrics.filter(holdsFigures);
  const levels = proposed === undefined || proposed.places === UNNAMED_PLACES ? [] : proposed.places.levels;
  const places = placesSchemaOf(
    levels,
    locations.map(({ location }) => location),
  );
  const named = withReadersNames(
    { ...(proposed ?? { dimensions: [], metrics: metricSchemasOf(series) }), places },
    series,
  );
  if (document === undefined) return { schema: named, metrics: [...metrics] };
  const schema = overlay(named, document);
  return { schema, metrics: metrics.map((one) => resolveSeries(schema, one)) };
}
