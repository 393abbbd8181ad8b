// Which strata a place's figures come from, and how many people they are of, by a schema's dimensions.
import type { Location, Metric, Schema } from '@epistream/model';
import { sum } from './arithmetic';

const labelOf = ({ stratum }: Metric, column: string) => stratum?.labels[column];

export const namedIn = (where: readonly string[], column: string) =>
  where.filter((text) => text.startsWith(`${column}=`)).map((text) => text.slice(column.length + 1));

/** Knows schemas whose parts do not overlap, and that list alternatives first. `has` tells what the place has reported. */
export function strataOfPlace(
  [dimension, ...later]: Schema['dimensions'],
  strata: readonly Metric[],
  where: readonly string[],
  has: (stratum: Metric) => boolean,
): Metric[] {
  if (!dimension || strata.length === 0) return [...strata];
  const under = (label: string | undefined) =>
    strataOfPlace(
      later,
      strata.filter((one) => labelOf(one, dimension.name) === label),
      where,
      has,
    );
  const labels = [...new Set(strata.map((one) => labelOf(one, dimension.name)))];
  if (labels[0] === undefined) return under(undefined);
  const named = namedIn(where, dimension.name);
  if (dimension.kind === 'alternatives') return (named.length > 0 ? named : [dimension.default]).flatMap(under);
  const [total] = dimension.totals ?? [];
  if (named.length > 0 && !named.includes(total)) return named.flatMap(under);
  if (total !== undefined && under(total).some(has)) return under(total);
  const parts = labels.filter((label) => label !== total) as string[];
  const sums = (dimension.breakdowns ?? [parts]).map((breakdown) => breakdown.flatMap(under));
  return sums.find((own) => own.some(has)) ?? sums[0];
}

/** Knows populations by year and by age, with an entry for all ages. The nearest year serves for one that is missing. */
export function peopleIn({ populations = [] }: Location, where: readonly string[], year: number): number | undefined {
  const named = namedIn(where, 'age');
  const ages = named.length === 0 || named.includes('all') ? [undefined] : named.filter((age) => age !== 'unknown');
  const sizes = ages.map((age) => {
    const own = populations.filter(({ labels }) => labels?.age === age);
    return own.sort((a, b) => Math.abs(a.year! - year) - Math.abs(b.year! - year) || a.year! - b.year!)[0]?.size;
  });
  return sizes.length === 0 || sizes.includes(undefined) ? undefined : sum(sizes);
}
