// What each stratum column is: parts of the same events or different things, and how its labels relate.
import {
  type AgeBand,
  compareStrata,
  type Dimension,
  groupBy,
  labelsOfSeries,
  measureOf,
  type Metric,
} from '@epistream/model';
import { ageBandsOf, isTotalLabel, isUnknownLabel, traitOf } from '@epistream/places';
import { includes, matchOfSum, partsOfSum, sumOfAll, totalOf } from '../profile/arithmetic';
import { type Panel, panelOfLabels, type Sample } from '../profile/sample';
import { choose } from './evidence';
import { FIGURE, LABEL, ROW, wordsOf } from './vocabulary';

/** Among more labels than this, one would contain another by chance. */
const MAX_COMPARED = 80;

export function labelsIn({ slices }: Pick<Sample, 'slices'>, name: string): string[] {
  return [...new Set(slices.flatMap((labels) => (Object.hasOwn(labels, name) ? labels[name]! : [])))];
}

function traitOfLabel(label: string): 'age' | 'sex' | undefined {
  const words = wordsOf(label);
  return LABEL.sex.test(words) ? 'sex' : LABEL.age.test(words) || FIGURE.openBand.test(label) ? 'age' : undefined;
}

const isKnownPart = (name: string, label: string): boolean =>
  label !== '' && !isTotalLabel(name, label) && !isUnknownLabel(label);

/** Whether a column holds ages or sexes, by its name or else by its labels. */
export function traitIn(name: string, labels: readonly string[]): 'age' | 'sex' | undefined {
  const named = traitOf(name);
  if (named || labels.length > 150) return named;
  const traits = labels.filter((label) => isKnownPart(name, label)).map(traitOfLabel);
  return traits.length > 1 && traits.every((trait) => trait === traits[0]) ? traits[0] : undefined;
}

/** The column that says which breakdown each label is of, and the labels under each. Failing that, ages beside sexes. */
function breakdownsOf(sample: Sample, name: string, parts: readonly string[]): { by?: string; sets: string[][] } {
  const known = new Set(parts);
  const slices = sample.slices.filter((labels) => known.has(labels[name]!));
  for (const by of Object.keys(slices[0] ?? {}).filter((other) => other !== name)) {
    const sets = [...groupBy(slices, (labels) => labels[by]).values()].map((own) => labelsIn({ slices: own }, name));
    if (sets.length > 1 && sets.flat().length === parts.length && sets.some(({ length }) => length > 1))
      return { by, sets };
  }
  const byTrait = groupBy(parts, traitOfLabel);
  const isStacked = (['age', 'sex'] as const).every((trait) => (byTrait.get(trait)?.length ?? 0) > 1);
  return { sets: isStacked ? [...byTrait.values()] : [] };
}

/** By label, the others that the figures show to be counted in it. */
function containmentIn(panel: Panel, labels: readonly string[]): Record<string, readonly string[]> {
  const given = labels.length > MAX_COMPARED ? [] : [...panel].filter(([label]) => labels.includes(label));
  const sizes = new Map(given.map(([label, figures]) => [label, totalOf(figures)]));
  given.sort(([a], [b]) => sizes.get(b)! - sizes.get(a)!);
  const entries = given.map(([label, figures]) => {
    const others = given.filter(([other]) => sizes.get(other)! < sizes.get(label)!);
    const inner = others.filter(([, own]) => includes(figures, own)).map(([other]) => other);
    return [label, [...new Set([...inner, ...partsOfSum(figures, others)])]] as const;
  });
  return Object.fromEntries(entries.filter(([, inner]) => inner.length > 0));
}

/** Where many labels have the ages of another, they say more than an age, as `0-4 male` does, and are plain parts. */
function distinctBandsOf(labels: readonly string[]): Record<string, AgeBand> {
  const bands = ageBandsOf(labels);
  const all = Object.values(bands).map(({ from, below }) => `${from} ${below}`);
  return new Set(all).size <= all.length / 2 && all.length > 2 ? {} : bands;
}

function withoutEmpty<Fields extends Record<string, object>>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => Object.keys(value).length > 0),
  ) as Partial<Fields>;
}

export interface DimensionFacts {
  readonly sample: Sample;
  /** The table's stored series, those of the default metric first. */
  readonly series: readonly Metric[];
  /** The name of a column of counts, if the table has one. */
  readonly counted: string | undefined;
  readonly isLineList: boolean;
  /** The kinds that options or the stored schema have settled, by dimension. */
  readonly kinds: ReadonlyMap<string, Dimension['kind']>;
}

function dimensionOf(name: string, { sample, series, counted, isLineList, kinds }: DimensionFacts): Dimension {
  const labels = labelsIn(sample, name);
  const words = wordsOf(name);
  const totals = labels.filter((label) => isTotalLabel(name, label));
  const others = labels.filter((label) => !totals.includes(label));
  const known = others.filter((label) => isKnownPart(name, label));
  const stacked = isLineList ? { sets: [] } : breakdownsOf(sample, name, known);
  const panel: Panel =
    counted === undefined || isLineList || (labels.length > MAX_COMPARED && totals.length === 0)
      ? new Map()
      : panelOfLabels(sample, counted, name, stacked.by ? [stacked.by] : []);
  const figuresOf = (own: readonly string[]): Float64Array[] => own.flatMap((label) => panel.get(label) ?? []);
  const [whole] = figuresOf(totals);
  const [firstSum, ...laterSums] = stacked.sets.map((set) => sumOfAll(figuresOf(set)));
  const trait = traitIn(name, labels);
  const hasTraits = stacked.sets.filter((set) => traitIn('', set)).length > 1;
  const ofFirst = series.filter(({ stratum }) => stratum?.metric === series[0]!.stratum?.metric);
  const measures = groupBy(ofFirst, (one) => labelsOfSeries(one)[name]);
  const isPeople = traitOf(name) !== undefined || ROW.people.test(words);
  const { value: proposed } = choose<Dimension['kind']>([
    {
      value: 'alternatives',
      evidence: {
        'dimension.usual': true,
        'name.measured': isLineList ? ROW.disease.test(words) : ROW.measured.test(words) && !isPeople,
      },
    },
    {
      value: 'parts',
      evidence: {
        'name.people': isPeople,
        'labels.people': trait !== undefined || hasTraits,
        'labels.unlike':
          new Set([...measures.values()].map((own) => own.map((one) => one.kind + measureOf(one)).sort()[0])).size >
            1 && !trait,
        'labels.countCases': isLineList,
        'labels.addToTotal': whole && others.length > 1 && matchOfSum(whole, figuresOf(others)) !== undefined,
        'labels.sameSums': laterSums.some((sum) => matchOfSum(firstSum!, [sum]) ?? matchOfSum(sum, [firstSum!])),
      },
    },
  ]);
  const kind = kinds.get(name) ?? proposed;
  if (kind === 'alternatives')
    return { name, kind, ...withoutEmpty({ totals, contains: containmentIn(panel, others) }) };
  const ages =
    trait === 'age' && stacked.sets.every((set) => traitIn(name, set) === 'age')
      ? known
      : known.filter((label) => traitOfLabel(label) === 'age');
  // In a table of counts, a blank may be the total as well as those whose part is not known.
  const blank = panel.get('');
  const isBlankTotal =
    labels.includes('') &&
    (known.length === 0 ||
      (blank !== undefined && matchOfSum(blank, figuresOf(stacked.sets[0] ?? known)) !== undefined));
  return {
    name,
    kind,
    divides: isPeople || trait || hasTraits ? 'people' : 'events',
    ...withoutEmpty({
      totals: isBlankTotal ? [...totals, ''] : totals,
      unknown: others.filter((label) => (label === '' ? !isBlankTotal : isUnknownLabel(label))),
      bands: distinctBandsOf(ages),
      contains: trait ? {} : containmentIn(panel, known),
      breakdowns: stacked.sets,
    }),
  };
}

/**
 * The dimensions, each of alternatives with its default: its total, or a label that contains most of the others, or else
 * a count before a rate and then the first by code point. Together, the defaults name a series that exists.
 */
export function proposeDimensions(facts: DimensionFacts): Dimension[] {
  const { sample, series } = facts;
  let left = series.filter(({ stratum }) => stratum?.metric === series[0]!.stratum?.metric);
  return [...new Set(sample.slices.flatMap(Object.keys))].sort().map((name) => {
    const dimension = dimensionOf(name, facts);
    const labelOf = (one: Metric): string | undefined => labelsOfSeries(one)[name];
    const labelled = left.filter((one) => labelOf(one) !== undefined);
    if (dimension.kind === 'parts' || labelled.length === 0) return dimension;
    const others = labelsIn(sample, name).length - 1;
    const widest = Object.entries(dimension.contains ?? {}).sort(([, a], [, b]) => b.length - a.length);
    const wholes = [
      ...(dimension.totals ?? []),
      ...widest.flatMap(([label, inner]) => (inner.length > others / 2 ? label : [])),
    ];
    const chosen =
      wholes.find((label) => labelled.some((one) => labelOf(one) === label)) ??
      labelOf(labelled.reduce((a, b) => (compareStrata(b, a) < 0 ? b : a)))!;
    left = labelled.filter((one) => labelOf(one) === chosen);
    return { ...dimension, default: chosen };
  });
}
