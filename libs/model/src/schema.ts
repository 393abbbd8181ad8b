// A dataset's schema is the one document that says what its figures mean. Reading a file proposes it and the log keeps
// it. Whatever comes after the log takes meaning from the schema, and never from the spelling of a name or a label.
import { groupBy } from './collections';
import type { Measure, Period, WeekEnd } from './metric';

/** By dimension, one of its labels. Both are spelled as in the file. */
export type Labels = Readonly<Record<string, string>>;

export interface LevelOfPlaces {
  /** What `by` takes, and what sentences call one such place, such as `district`. */
  readonly name: string;
  /** For sentences about one, where the name is a heading such as `district_name`. */
  readonly singular?: string;
  /** For sentences about several, such as `districts`. */
  readonly plural: string;
}

export interface PlacesSchema {
  /** The lowest first. That is the level of the locations, and each location names its higher places in `within`. */
  readonly levels: readonly LevelOfPlaces[];
  /** What sentences call all the places together, such as `the world` or `Germany`. */
  readonly whole: string;
  /** The ids of the locations that are the sum of others. It overrules what their descriptions say. */
  readonly aggregates?: Readonly<Record<string, boolean>>;
}

export const DIMENSION_KINDS = ['parts', 'alternatives'] as const;
/** Parts divide the same events without overlap, so a count's parts add up. Alternatives are different things. */
export type DimensionKind = (typeof DIMENSION_KINDS)[number];

/** The ages from `from` up to but not including `below`, in years. The oldest band has no `below`. */
export interface AgeBand {
  readonly from: number;
  readonly below?: number;
}

/** A stratum column, such as age or disease. */
export interface Dimension {
  readonly name: string;
  readonly kind: DimensionKind;
  /**
   * What its parts divide. Each part of the people, such as an age group, has a population of its own. A part of the
   * events, such as an outcome, is divided by all its people.
   */
  readonly divides?: 'people' | 'events';
  /** The labels that stand for all the others. There are several when the publisher has relabelled its total. */
  readonly totals?: readonly string[];
  /** The alternative that is used when none is named. The first file sets it, and no later file moves it. */
  readonly default?: string;
  /** The labels of those whose part is not known. They add up with the rest, and have no population. */
  readonly unknown?: readonly string[];
  /** By label, for a dimension of ages. */
  readonly bands?: Readonly<Record<string, AgeBand>>;
  /** By label, the other labels whose events it includes, where `totals` and `bands` do not show it. */
  readonly contains?: Readonly<Record<string, readonly string[]>>;
  /** Where one column stacks several breakdowns of the same events, the labels of each. They add within one only. */
  readonly breakdowns?: readonly (readonly string[])[];
}

/** A metric, or with `where` some of its strata, as one side of a ratio. Other dimensions follow the ratio's own. */
export interface Operand {
  readonly metric: string;
  readonly where?: Labels;
}

/** `scale` times the numerator over the denominator. It is pooled over places, parts and time as a ratio of sums. */
export interface Ratio {
  readonly numerator: Operand;
  readonly denominator: Operand;
  readonly scale: number;
}

/** What one series of figures means. */
export interface FigureMeaning {
  readonly period: Period;
  /** The last day of a weekly metric's weeks. */
  readonly weekEnds?: WeekEnd;
  /** Its reports are running totals. */
  readonly cumulative: boolean;
  /** A running total starts again from 0 with the first period that ends on or after this day of each year, `MM-DD`. */
  readonly restarts?: string;
  readonly measure: Measure;
  /** Present when the measure is `ratio`. */
  readonly ratio?: Ratio;
  /** Of a rate per head: the count behind it, and the number of people that it is given for, such as 100,000. */
  readonly perHead?: { readonly count?: Operand; readonly people: number };
  /** For readers, such as `%` or `per 100,000`. Figures in different units are never averaged. */
  readonly unit?: string;
  /** By location id, the unit of each place that does not use `unit`. */
  readonly unitsByPlace?: Readonly<Record<string, string>>;
  /** Its name for readers, as it stands within a sentence, such as `influenza admissions`. */
  readonly title?: string;
  /** Its publisher has averaged it over several days already, so charts do not smooth it again. */
  readonly smoothed?: true;
  /** Rows that the file lacks were read as 0. */
  readonly missing?: 'zero';
  /** Rows with their own start and end were spread over their days. */
  readonly spread?: true;
  /** What else it may well be. Answers that depend on that say so, as long as the rest of its meaning differs. */
  readonly mayBe?: Measure | 'cumulative';
  /** Its producer gave no period and no measure, so it was taken for a daily count. */
  readonly undeclared?: true;
}

export interface MetricSchema extends FigureMeaning {
  /** What option `metric` takes. */
  readonly name: string;
  /** The strata that mean something else than the rest, as when one column holds both tests and positivity. */
  readonly exceptions?: readonly ({ readonly where: Labels } & Partial<FigureMeaning>)[];
}

export interface Schema {
  readonly places: PlacesSchema;
  readonly dimensions: readonly Dimension[];
  /** The first is the default. */
  readonly metrics: readonly MetricSchema[];
}

/** Of a dataset whose files have not said what their places are. The first that does takes its place. */
export const UNNAMED_PLACES: PlacesSchema = { levels: [{ name: 'location', plural: 'locations' }], whole: 'the world' };

export const EMPTY_SCHEMA: Schema = { places: UNNAMED_PLACES, dimensions: [], metrics: [] };

/**
 * How a new schema bears on earlier versions. An `extension` adds what a file has brought. A `correction` says what the
 * figures have meant all along, so it holds for earlier versions too. A `replacement` comes with new figures, and
 * earlier versions keep the meaning that they had.
 */
export const SCHEMA_CHANGES = ['extension', 'correction', 'replacement'] as const;
export type SchemaChange = (typeof SCHEMA_CHANGES)[number];

/** Whether the labels include every one of `where`. */
export function hasLabels(labels: Labels, where: Labels): boolean {
  return Object.entries(where).every(([name, label]) => Object.hasOwn(labels, name) && labels[name] === label);
}

export type MeaningException = NonNullable<MetricSchema['exceptions']>[number];

const keyOfLabel = ([column, label]: [string, string]): string => `${column}\0${label}`;
/** By one of its labels, or the empty text if it has none, each exception's place in its list. */
const exceptionIndexes = new WeakMap<readonly MeaningException[], Map<string, number[]>>();

/** In their order. There may be one for each of thousands of labels, so they are not gone through for every stratum. */
function exceptionsThatFit(exceptions: readonly MeaningException[], labels: Labels): MeaningException[] {
  let index = exceptionIndexes.get(exceptions);
  if (!index) {
    index = groupBy(exceptions.keys(), (i) => Object.entries(exceptions[i]!.where).map(keyOfLabel)[0] ?? '');
    exceptionIndexes.set(exceptions, index);
  }
  return ['', ...Object.entries(labels).map(keyOfLabel)]
    .flatMap((key) => index.get(key) ?? [])
    .sort((a, b) => a - b)
    .map((i) => exceptions[i]!)
    .filter(({ where }) => hasLabels(labels, where));
}

/** What the metric's stratum with those labels means. Of several exceptions that fit it, the later wins. */
export function meaningOfStratum({ name, exceptions, ...meaning }: MetricSchema, labels: Labels): FigureMeaning {
  if (!exceptions) return meaning;
  return exceptionsThatFit(exceptions, labels).reduce<FigureMeaning>(
    (found, { where, ...own }) => ({ ...found, ...own }),
    meaning,
  );
}
