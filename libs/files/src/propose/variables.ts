// Gathers what speaks for the meaning of each column: how its figures move, and how they follow from others.
import { getOrCreate, groupBy, type Labels, type Operand, type Period, range, stratumName } from '@epistream/model';
import { disjointBands, isTotalLabel } from '@epistream/places';
import { isRollingOf, isRunningSumOf, liesBetween, matchOfSum, roundingOf, totalOf } from '../profile/arithmetic';
import { Movement, restartOf } from '../profile/movement';
import { type Panel, panelOfColumns, panelOfLabels, type Sample } from '../profile/sample';
import { labelsIn, traitIn } from './dimensions';
import { quotientOf } from './quotients';
import { FIGURE, ROW, saysAny, speaksOfMeasure, wordsOf } from './vocabulary';

/** Sums are looked for among so many columns on either side, and among the labels of a dimension of so many. */
const COMPARED = { columns: 30, rolled: 8, labels: 40 };
/** The panels of so many variables get their full room. */
const FULL_PANELS = 8;

/** How some figures follow from others, or others from them. */
export interface Relations {
  readonly isRunningSum?: boolean;
  readonly areRises?: boolean;
  readonly rollingOf?: Operand;
  readonly areRolled?: boolean;
  /** With no denominator, it is over the population. */
  readonly quotient?: { readonly numerator: Operand; readonly denominator?: Operand; readonly scale: number };
}

/** A column's figures under some labels. They differ only by age and sex, and so mean the same. */
export interface Variable extends Relations {
  readonly name: string;
  readonly labels: Labels;
  readonly slices: readonly number[];
  readonly period: Period;
  /** Those of the name and, where that says nothing, of the labels. */
  readonly words: string;
  readonly labelWords: string;
  /** Within each year, where it `restarts`. */
  readonly movement: Movement;
  readonly restarts: string | undefined;
  /** What the total over ages or sexes is to its parts, in a table that has one. */
  readonly total: 'sum' | 'mean' | undefined;
}

function relationsIn(
  panel: Panel,
  periods: number,
  wordsFor: (key: string) => string,
  operandOf: (key: string) => Operand,
  population?: string,
): Map<string, Relations> {
  const found = new Map<string, Relations>();
  const note = (key: string, more: Relations): unknown => found.set(key, { ...found.get(key), ...more });
  const keys = [...panel.keys()].filter((key) => totalOf(panel.get(key)!) !== 0);
  const steps = new Map(keys.map((key) => [key, roundingOf(panel.get(key)!)]));
  const isRateNamed = (key: string): boolean => saysAny(wordsFor(key), FIGURE.rate, FIGURE.incidence);
  const operands = keys.filter(
    (key) =>
      key === population ||
      (!FIGURE.rate.test(wordsFor(key)) && (steps.get(key) === 1 || FIGURE.count.test(wordsFor(key)))),
  );
  for (const [at, key] of keys.entries()) {
    if (key === population) continue;
    const [figures, step] = [panel.get(key)!, steps.get(key)!];
    const around = (most: number): string[] =>
      keys.slice(Math.max(0, at - most), at + most + 1).filter((other) => other !== key && other !== population);
    const rises = around(COMPARED.columns).find((other) => isRunningSumOf(figures, panel.get(other)!, periods));
    if (rises !== undefined) note(key, { isRunningSum: true });
    if (rises !== undefined) note(rises, { areRises: true });
    const rolled =
      rises === undefined
        ? around(COMPARED.rolled).find((other) => isRollingOf(figures, step, panel.get(other)!, periods))
        : undefined;
    if (rolled !== undefined) note(key, { rollingOf: operandOf(rolled) });
    if (rolled !== undefined) note(rolled, { areRolled: true });
    const quotient =
      rolled === undefined &&
      (step < 1 || isRateNamed(key)) &&
      quotientOf(panel, key, wordsFor(key), operands, periods);
    if (!quotient || quotient.numerator === population) continue;
    const { numerator, denominator = population, scale } = quotient;
    note(key, {
      quotient: {
        numerator: operandOf(numerator),
        scale,
        ...(denominator !== population && { denominator: operandOf(denominator!) }),
      },
    });
  }
  return found;
}

/** What the figures labelled as a total are to those of the other ages or sexes. */
function totalOver(sample: Sample, name: string, traits: ReadonlyMap<string, string>): Variable['total'] {
  for (const [dimension, trait] of traits) {
    const labels = labelsIn(sample, dimension);
    const total = labels.find((label) => isTotalLabel(dimension, label));
    if (total === undefined || labels.length < 3) continue;
    const panel = panelOfLabels(sample, name, dimension);
    const others = labels.filter((label) => label !== total);
    const figuresOf = (own: readonly string[]): Float64Array[] => own.flatMap((label) => panel.get(label) ?? []);
    const [whole] = figuresOf([total]);
    if (whole && matchOfSum(whole, figuresOf(trait === 'age' ? disjointBands(others).bands : others))) return 'sum';
    if (whole && liesBetween(whole, figuresOf(others))) return 'mean';
  }
  return undefined;
}

/** The sample with only some of its slices. */
export function narrowed(sample: Sample, slices: readonly number[], labels = sample.slices): Sample {
  return {
    periods: sample.periods,
    names: sample.names,
    slices: slices.map((slice) => labels[slice]!),
    placesIn: (slice) => sample.placesIn(slices[slice]!),
    figures: (name, place, slice) => sample.figures(name, place, slices[slice]!),
  };
}

/** `names` are the sample's columns of figures, and `population` that of its people. */
export function variablesOf(
  sample: Sample,
  names: readonly string[],
  population: string | undefined,
  periodOf: (slice: number) => Period,
): Variable[] {
  const { slices, periods } = sample;
  const dimensions = [...new Set(slices.flatMap(Object.keys))];
  const traits = new Map(
    dimensions.flatMap((name): [string, string][] => {
      const trait = traitIn(name, labelsIn(sample, name)) ?? (ROW.people.test(wordsOf(name)) && 'people');
      return trait ? [[name, trait]] : [];
    }),
  );
  const own = (slice: number): Labels =>
    Object.fromEntries(Object.entries(slices[slice]!).filter(([name]) => !traits.has(name)));
  const groups = [
    ...groupBy(range(0, slices.length), (slice) =>
      stratumName({ metric: periodOf(slice), labels: own(slice) }),
    ).values(),
  ];
  const amongColumns =
    sample.names.length < 2
      ? new Map<string, Relations>()
      : relationsIn(
          panelOfColumns(sample, range(0, slices.length)),
          periods.length,
          wordsOf,
          (metric) => ({ metric }),
          population,
        );
  const comparable = dimensions.filter((name) => !traits.has(name) && labelsIn(sample, name).length <= COMPARED.labels);
  const amongLabels = new Map<string, Map<string, Relations>>();
  const relationsOf = (name: string, labels: Labels): Relations[] =>
    comparable
      .filter(() => names.length <= COMPARED.columns)
      .flatMap((dimension) => {
        const find = (): Map<string, Relations> =>
          relationsIn(panelOfLabels(sample, name, dimension), periods.length, wordsOf, (label) => ({
            metric: name,
            where: { [dimension]: label },
          }));
        return getOrCreate(amongLabels, `${name}\0${dimension}`, find).get(labels[dimension]!) ?? [];
      });
  const variables = groups.flatMap((group) => {
    const [labels, period] = [own(group[0]!), periodOf(group[0]!)];
    const panel = panelOfColumns(sample, group, Math.min(1, FULL_PANELS / groups.length));
    const labelWords = wordsOf(Object.values(labels).join(' '));
    return names.map((name): Variable => {
      const whole = new Movement(panel.get(name)!, periods);
      const day = restartOf(whole, period);
      const within = day === undefined ? undefined : new Movement(panel.get(name)!, periods, day);
      const isYearly =
        within !== undefined && within.seldomFalls && within.crossings.falls >= 0.8 * within.crossings.all;
      const words = wordsOf(name);
      // One drop may be a correction, unless it comes with the year or the name expects it.
      const restarts =
        isYearly &&
        (whole.drops.length > 1 || day!.startsWith('01-') || FIGURE.cumulative.test(`${words} ${labelWords}`))
          ? day
          : undefined;
      const mayDiffer = whole.fractions > 0 || !FIGURE.events.test(words);
      return {
        name,
        labels,
        slices: group,
        period,
        // A label says what is measured only where the column's name does not.
        words: FIGURE.generic.test(words) || !speaksOfMeasure(words) ? `${words} ${labelWords}`.trim() : words,
        labelWords,
        movement: restarts === undefined ? whole : within!,
        restarts,
        total:
          mayDiffer && groups.length <= 200 && group.length > 2
            ? totalOver(narrowed(sample, group), name, traits)
            : undefined,
        ...(Object.assign({}, ...relationsOf(name, labels), amongColumns.get(name)) as Relations),
      };
    });
  });
  return variables.sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
}
