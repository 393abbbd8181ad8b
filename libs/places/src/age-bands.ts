// Reads the labels of an age column, so that bands that overlap are never added.
import { type AgeBand, fold } from '@epistream/model';

/** In years, from `from` up to but not including `to`. */
interface Band {
  readonly label: string;
  readonly from: number;
  readonly to: number;
  /** The length of the unit that its end is written in. */
  readonly step: number;
}

const ROUNDING = 1e-9;
/** Where an open band such as `65+` is taken to end. */
const OLDEST = 120;

const BELOW =
  /<|≤|\b(lt|le|under|below|less|younger|up to|unter|bis|moins|meno|sotto|fino|menor(es)?|menos|hasta|ate)\b/;
const BELOW_INCLUSIVE = /<=|≤|\b(le|up to|bis|fino|hasta|ate)\b|\b(and|or) (under|younger|less)/;
const ABOVE = /[+>≥]|\b(ge|gt|plus|over|above|older|more|up|ab|uber|alter|mehr|piu|oltre|mas|mais|mayor(es)?)\b/;
const ABOVE_EXCLUSIVE = /(>(?!=)|\b(gt|over|above|than|uber|oltre|de))\s*\d/;
const YEARS_IN_UNIT: readonly [RegExp, number][] = [
  [/^(y|jahr|an|ano)/, 1],
  [/^(m$|mo|mes)/, 1 / 12],
  [/^(w|sem|sett)/, 1 / 52],
  [/^(d$|day|tag|jour|giorn|dia)/, 1 / 365],
];

function unitOf(word: string | undefined): number | undefined {
  return YEARS_IN_UNIT.find(([pattern]) => pattern.test(word ?? ''))?.[1];
}

/** Undefined for a label with no age in it, such as `unknown`. */
function bandOf(label: string): Band | undefined {
  const text = fold(label)
    .replace(/_/g, ' ')
    .replace(/(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu, ' ');
  const [first, second] = text.matchAll(/(\d+(?:\.\d+)?)\s*(\p{L}+)?/gu);
  if (!first) return undefined;
  const lastUnit = unitOf((second ?? first)[2]) ?? 1;
  const unit = unitOf(first[2]) ?? lastUnit;
  const age = Number(first[1]);
  const band = (from: number, to: number): Band => ({ label, from, to: Math.min(to, OLDEST), step: lastUnit });
  if (second) {
    // A band such as `0.5-0.99` ends a hundredth later, and not a year.
    const last = text.includes('<') ? 0 : 10 ** -(second[1]!.split('.')[1]?.length ?? 0);
    return band(age * unit, (Number(second[1]) + last) * lastUnit);
  }
  if (BELOW.test(text)) return band(0, (age + (BELOW_INCLUSIVE.test(text) ? 1 : 0)) * unit);
  if (ABOVE.test(text)) return band((age + (ABOVE_EXCLUSIVE.test(text) ? 1 : 0)) * unit, OLDEST);
  return band(age * unit, (age + 1) * unit);
}

/** True for a band such as `00+`. */
export function isAllAges(label: string): boolean {
  const band = bandOf(label);
  return band?.from === 0 && band.to === OLDEST;
}

/** Some publishers write `0-5`, `5-10`, or `13-24 months`, `2-4 years`. There a band ends where the next begins, and they do not overlap. */
function withSharedEndsParted(bands: readonly Band[]): Band[] {
  const ranges = bands.filter(({ from, to, step }) => to - from > step + ROUNDING);
  return bands.map((band) => {
    const to = band.to - band.step;
    const isShared = ranges.includes(band) && ranges.some(({ from }) => Math.abs(from - to) < ROUNDING);
    return isShared ? { ...band, to } : band;
  });
}

/** By label, the ages of those labels that name any. */
export function ageBandsOf(labels: readonly string[]): Record<string, AgeBand> {
  const bands = withSharedEndsParted(labels.flatMap((label) => bandOf(label) ?? []));
  const inYears = (age: number): number => Number(age.toFixed(6));
  return Object.fromEntries(
    bands
      .filter(({ from, to }) => from < to)
      .map(({ label, from, to }) => [label, { from: inYears(from), ...(to < OLDEST && { below: inYears(to) }) }]),
  );
}

/**
 * The labels of the bands that cover the most years without overlapping, and of such sets the one with the fewest
 * bands. `others` are the labels that name no age.
 */
export function disjointBands(labels: readonly string[]): { bands: string[]; others: string[] } {
  const bands = withSharedEndsParted(labels.flatMap((label) => bandOf(label) ?? [])).sort((a, b) => a.to - b.to);
  // Weighted interval scheduling: `best[i]` is the best choice among the first `i` bands.
  const best = [{ years: 0, labels: [] as string[] }];
  bands.forEach(({ label, from, to }, i) => {
    const before = best[bands.slice(0, i).findLastIndex((band) => band.to <= from + ROUNDING) + 1]!;
    const [taken, skipped] = [{ years: before.years + to - from, labels: [...before.labels, label] }, best[i]!];
    const gain = taken.years - skipped.years;
    best.push(gain > ROUNDING || (gain > -ROUNDING && taken.labels.length < skipped.labels.length) ? taken : skipped);
  });
  return { bands: best.at(-1)!.labels, others: labels.filter((label) => !bandOf(label)) };
}
