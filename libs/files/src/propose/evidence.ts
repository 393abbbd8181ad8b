// A reading is chosen among candidates, each scored as the sum of the named pieces of evidence that hold for it.
import { sumOf } from '@epistream/model';
import { MARGINS, WEIGHTS } from './weights';

/** How far each piece holds: true, or a strength from 0 to 1. */
export type Evidence = { readonly [Name in keyof typeof WEIGHTS]?: boolean | number | undefined };

export interface Candidate<Value> {
  readonly value: Value;
  readonly evidence: Evidence;
}

export interface Choice<Value> extends Candidate<Value> {
  /** The candidates that came near, the nearest first. */
  readonly rivals: readonly Value[];
  /** The nearest is about as likely, so that only the user can choose. */
  readonly isEven: boolean;
}

function termsOf(evidence: Evidence): { points: number; reason: string }[] {
  return Object.entries(evidence).map(([name, strength]) => {
    const [weight, reason] = WEIGHTS[name as keyof typeof WEIGHTS];
    return { points: weight * (Number(strength) || 0), reason };
  });
}

export function scoreOf(evidence: Evidence): number {
  return sumOf(termsOf(evidence), ({ points }) => points);
}

/** The largest terms in its favour, in words. */
export function reasonOf(evidence: Evidence): string {
  const terms = termsOf(evidence).sort((a, b) => b.points - a.points);
  const telling = terms.filter(({ points }) => points > 0 && points >= terms[0]!.points / 2).slice(0, 2);
  return telling.map(({ reason }) => reason).join(', and ') || 'nothing speaks for another reading';
}

/** The best first. Of equals, the earlier stays first. */
export function ranked<Item extends Candidate<unknown>>(candidates: readonly Item[]): Item[] {
  const scores = new Map(candidates.map((candidate) => [candidate, scoreOf(candidate.evidence)]));
  return candidates.toSorted((a, b) => scores.get(b)! - scores.get(a)!);
}

/** `differ` says whether two candidates would give different figures. Only then is one the other's rival. */
export function choose<Value>(
  candidates: readonly Candidate<Value>[],
  differ: (best: Value, other: Value) => boolean = () => true,
): Choice<Value> {
  const [best, ...others] = ranked(candidates) as [Candidate<Value>, ...Candidate<Value>[]];
  const marginTo = ({ evidence }: Candidate<Value>): number => scoreOf(best.evidence) - scoreOf(evidence);
  const near = others.filter((other) => marginTo(other) < MARGINS.mention && differ(best.value, other.value));
  return {
    ...best,
    rivals: near.map(({ value }) => value),
    isEven: near.some((other) => marginTo(other) < MARGINS.ask),
  };
}

/** A strength that grows from 0 at `from` to 1 at `to`. */
export function ramp(value: number, from: number, to: number): number {
  return Math.min(1, Math.max(0, (value - from) / (to - from))) || 0;
}
