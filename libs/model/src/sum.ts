// A series is an expression over stored cells. This is the sum, and a ratio is a sum of pairs of them.

/**
 * One term, the sum of several, or the first of several that will do. `firstOf` is settled place by place, for all
 * days at once: a place takes the first of which it has any report, such as its total row, or else its parts.
 */
export type Sum<Term> =
  { readonly term: Term } | { readonly add: readonly Sum<Term>[] } | { readonly firstOf: readonly Sum<Term>[] };

/** Two sums, which count only in the cells that have both. */
export interface Pair<Term> {
  readonly numerator: Sum<Term>;
  readonly denominator: Sum<Term>;
}

export function added<Term>(sums: readonly Sum<Term>[]): Sum<Term> {
  return sums.length === 1 ? sums[0]! : { add: sums };
}

export function firstOf<Term>(sums: readonly Sum<Term>[]): Sum<Term> {
  return sums.length === 1 ? sums[0]! : { firstOf: sums };
}

/** Every term that some place may need. */
export function termsOf<Term>(sum: Sum<Term>): Term[] {
  return collect(sum, (choices) => choices, []);
}

/** The terms of a place that has every first choice. */
export function firstTermsOf<Term>(sum: Sum<Term>): Term[] {
  return collect(sum, (choices) => choices.slice(0, 1), []);
}

function collect<Term>(
  sum: Sum<Term>,
  among: (choices: readonly Sum<Term>[]) => readonly Sum<Term>[],
  found: Term[],
): Term[] {
  if ('term' in sum) found.push(sum.term);
  else for (const part of 'add' in sum ? sum.add : among(sum.firstOf)) collect(part, among, found);
  return found;
}

/** The terms of a place that has reports of just those that pass the test. Each of them passes it. */
export function termsInPlace<Term>(sum: Sum<Term>, has: (term: Term) => boolean, found: Term[] = []): Term[] {
  if ('term' in sum) {
    if (has(sum.term)) found.push(sum.term);
  } else if ('add' in sum) {
    for (const part of sum.add) termsInPlace(part, has, found);
  } else {
    const before = found.length;
    sum.firstOf.some((choice) => termsInPlace(choice, has, found).length > before);
  }
  return found;
}

/** Whether such a place has every first choice, so that nothing else need be read for it. */
export function hasFirstChoices<Term>(sum: Sum<Term>, has: (term: Term) => boolean): boolean {
  if ('term' in sum) return true;
  if ('add' in sum) return sum.add.every((part) => hasFirstChoices(part, has));
  const first = sum.firstOf[0]!;
  return firstTermsOf(first).some(has) && hasFirstChoices(first, has);
}

/** Leaves out the choices that come after one that every place has. */
export function withoutNeedlessChoices<Term>(sum: Sum<Term>, isEverywhere: (term: Term) => boolean): Sum<Term> {
  if ('term' in sum) return sum;
  const simplified = (part: Sum<Term>): Sum<Term> => withoutNeedlessChoices(part, isEverywhere);
  if ('add' in sum) return { add: sum.add.map(simplified) };
  const last = sum.firstOf.findIndex((choice) => termsOf(choice).some(isEverywhere));
  return firstOf(sum.firstOf.slice(0, last < 0 ? undefined : last + 1).map(simplified));
}

/**
 * Pairs two sums term by term where they are made alike, so that a part which lacks either side is left out of both.
 * Otherwise they are paired as wholes.
 */
export function paired<Term>(
  numerator: Sum<Term>,
  denominator: Sum<Term>,
  areAlike: (a: Term, b: Term) => boolean,
): Sum<Pair<Term>> {
  const zipAll = (as: readonly Sum<Term>[], bs: readonly Sum<Term>[]): Sum<Pair<Term>>[] | undefined => {
    const pairs = as.length === bs.length ? as.map((a, i) => zip(a, bs[i]!)) : [undefined];
    return pairs.every((pair) => pair !== undefined) ? pairs : undefined;
  };
  const zip = (a: Sum<Term>, b: Sum<Term>): Sum<Pair<Term>> | undefined => {
    if ('term' in a && 'term' in b)
      return areAlike(a.term, b.term) ? { term: { numerator: a, denominator: b } } : undefined;
    const parts = 'add' in a && 'add' in b ? zipAll(a.add, b.add) : undefined;
    const choices = 'firstOf' in a && 'firstOf' in b ? zipAll(a.firstOf, b.firstOf) : undefined;
    return parts ? { add: parts } : choices && { firstOf: choices };
  };
  return zip(numerator, denominator) ?? { term: { numerator, denominator } };
}

/** Text that is the same for two sums only if they are. */
export function describeSum<Term>(sum: Sum<Term>, nameOf: (term: Term) => string): string {
  if ('term' in sum) return nameOf(sum.term);
  const [parts, sign] = 'add' in sum ? [sum.add, ' + '] : [sum.firstOf, ' else '];
  return `(${parts.map((part) => describeSum(part, nameOf)).join(sign)})`;
}

export function mapTerms<Term, Other>(sum: Sum<Term>, change: (term: Term) => Other): Sum<Other> {
  if ('term' in sum) return { term: change(sum.term) };
  const changed = (part: Sum<Term>): Sum<Other> => mapTerms(part, change);
  return 'add' in sum ? { add: sum.add.map(changed) } : { firstOf: sum.firstOf.map(changed) };
}

/** Whether a place's terms depend on which of them it has. */
export function hasChoices<Term>(sum: Sum<Term>): boolean {
  return 'firstOf' in sum || ('add' in sum && sum.add.some(hasChoices));
}
