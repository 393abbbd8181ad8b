// Which of a dimension's labels can be added without counting anything twice.
import { sumOf } from './collections';
import type { AgeBand, Dimension } from './schema';

const ROUNDING = 1e-9;
/** Where an open band such as `65+` is taken to end, when bands are compared by the years that they cover. */
const OLDEST = 120;

const endOf = ({ below = OLDEST }: AgeBand): number => Math.min(below, OLDEST);

function bandOf({ bands }: Dimension, label: string): AgeBand | undefined {
  return bands && Object.hasOwn(bands, label) ? bands[label] : undefined;
}

export function isTotalOf(dimension: Dimension | undefined, label: string): boolean {
  return dimension?.totals?.includes(label) ?? false;
}

export function isUnknownPartOf(dimension: Dimension | undefined, label: string): boolean {
  return dimension?.unknown?.includes(label) ?? false;
}

/** The bands that cover the most years without overlapping, and of such sets the one with the fewest bands. */
function disjointBands(dimension: Dimension, labels: readonly string[]): string[] {
  const bands = labels
    .flatMap((label) => {
      const band = bandOf(dimension, label);
      return band ? { label, from: band.from, end: endOf(band) } : [];
    })
    .sort((a, b) => a.end - b.end);
  // Weighted interval scheduling: `best[i]` is the best choice among the first `i` bands.
  const best = [{ years: 0, labels: [] as string[] }];
  bands.forEach(({ label, from, end }, i) => {
    const before = best[bands.slice(0, i).findLastIndex((band) => band.end <= from + ROUNDING) + 1]!;
    const [taken, skipped] = [{ years: before.years + end - from, labels: [...before.labels, label] }, best[i]!];
    const gain = taken.years - skipped.years;
    best.push(gain > ROUNDING || (gain > -ROUNDING && taken.labels.length < skipped.labels.length) ? taken : skipped);
  });
  return best.at(-1)!.labels;
}

/** The labels whose events any of these includes, at first hand or through others. */
function containedBy({ contains }: Dimension, labels: readonly string[]): Set<string> {
  const innerOf = (label: string): readonly string[] =>
    contains && Object.hasOwn(contains, label) ? contains[label]! : [];
  const contained = new Set(contains ? labels.flatMap(innerOf) : []);
  for (const label of contained) for (const inner of innerOf(label)) contained.add(inner);
  return contained;
}

/** Of one breakdown's labels, none of them a total, those that do not overlap. */
export function disjointLabels(dimension: Dimension, labels: readonly string[]): string[] {
  const contained = containedBy(dimension, labels);
  const outer = labels.filter((label) => !contained.has(label));
  const bands = disjointBands(dimension, outer);
  if (bands.length > 0) return [...bands, ...outer.filter((label) => isUnknownPartOf(dimension, label))];
  // Among people a blank may be the total as well as the unknown, unless the schema says which.
  const mayBeTotal = (label: string): boolean =>
    label === '' && dimension.divides === 'people' && !isUnknownPartOf(dimension, label);
  const disjoint = outer.filter((label) => !mayBeTotal(label));
  return disjoint.length > 0 ? disjoint : labels.slice(0, 1);
}

/** The labels by the breakdown that they are in, in the schema's order. Those that are in none come last. */
export function breakdownsOf({ breakdowns }: Dimension, labels: readonly string[]): string[][] {
  if (!breakdowns) return [[...labels]];
  const listed = breakdowns.map((breakdown) => labels.filter((label) => breakdown.includes(label)));
  const rest = labels.filter((label) => !breakdowns.some((breakdown) => breakdown.includes(label)));
  return [...listed, rest].filter((breakdown) => breakdown.length > 0);
}

/** Those of the other labels that together make up exactly the label's band of ages. Undefined when they do not. */
export function finerBandsOf(dimension: Dimension, label: string, others: readonly string[]): string[] | undefined {
  const whole = bandOf(dimension, label);
  if (!whole) return undefined;
  const isInside = (other: string): boolean => {
    const band = bandOf(dimension, other);
    return other !== label && !!band && band.from >= whole.from - ROUNDING && endOf(band) <= endOf(whole) + ROUNDING;
  };
  const finer = disjointBands(dimension, others.filter(isInside));
  const years = sumOf(finer, (other) => endOf(bandOf(dimension, other)!) - bandOf(dimension, other)!.from);
  return finer.length > 0 && Math.abs(years - (endOf(whole) - whole.from)) < ROUNDING ? finer : undefined;
}
