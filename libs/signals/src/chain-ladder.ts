// A nowcast by the chain ladder (Mack 1993, ASTIN Bulletin 23:213; for surveillance counts, Wolffram et al. 2023, PLoS
// Comput Biol 19:e1011394). A figure's age is the number of periods for which it has been open to revision.
import type { Day, Measure } from '@epistream/model';
import { studentBound } from './distributions';
import { dateAt, indexAt, type PeriodSeries } from './periods';
import { trailingWeeks } from './weeks';

/** An area's figures as one vintage gave them. */
export interface KnownFigures {
  /** The day that ends the period which is of age 0 in this vintage. */
  readonly newest: Day;
  readonly figures: PeriodSeries;
}

/** What one period's figure will become, with a 95% interval. The last three are NaN when history cannot tell. */
export interface Nowcast {
  readonly date: Day;
  readonly reported: number;
  readonly estimate: number;
  readonly lower: number;
  readonly upper: number;
}

/** By the days in a period: the age at which a figure is taken as final, and how many earlier vintages are learned from. */
export const NOWCAST_REACH = {
  1: { ages: 42, vintages: 56 },
  7: { ages: 10, vintages: 26 },
} as const;

/** With fewer past figures of an age, there is no telling how much they vary. */
const MIN_EXAMPLES = 2;
export const MIN_VINTAGES = MIN_EXAMPLES + 1;

/** How figures of one age go on to develop. */
interface Development {
  /** What a figure is multiplied by. */
  readonly factor: number;
  /** What a figure of 0 becomes, which no factor can say. */
  readonly fromZero: number;
  /** The squared error of past estimates, relative to their size and to its square. */
  readonly linearError: number;
  readonly squareError: number;
  readonly examples: number;
}

const FINAL: Development = { factor: 1, fromZero: 0, linearError: 0, squareError: 0, examples: Infinity };

/** A negative count is a correction, and is not developed. */
function develop(reported: number, { factor, fromZero }: Development): number {
  return reported > 0 ? reported * factor : reported || fromZero;
}

/** Errors may be those of counting or in proportion to size. Whichever is larger at this size is assumed. */
function varianceOf(estimate: number, { linearError, squareError }: Development): number {
  const size = Math.max(0, estimate) + 1;
  return Math.max(linearError * size, squareError * size ** 2);
}

function figureOn({ figures }: KnownFigures, date: Day): number {
  return figures.values[indexAt(figures, date)] ?? NaN;
}

/**
 * Learns how figures of one age develop, given that of all greater ages. Each is followed to the next vintage that
 * there is, so a missed vintage only makes a longer rung.
 */
function learn(
  vintages: readonly KnownFigures[],
  age: number,
  developmentIn: (vintage: KnownFigures, date: Day) => Development,
): Development | undefined {
  const latest = vintages.at(-1)!;
  const examples: { reported: number; next: number; outcome: number; doubt: number }[] = [];
  for (let v = 0; v + 1 < vintages.length; v++) {
    const date = vintages[v]!.newest - age * latest.figures.step;
    const reported = figureOn(vintages[v]!, date);
    const next = develop(figureOn(vintages[v + 1]!, date), developmentIn(vintages[v + 1]!, date));
    const today = figureOn(latest, date);
    if (!(reported >= 0 && next >= 0 && today >= 0)) continue;
    const remaining = developmentIn(latest, date);
    const outcome = develop(today, remaining);
    examples.push({ reported, next, outcome, doubt: varianceOf(outcome, remaining) });
  }
  if (examples.length < MIN_EXAMPLES) return undefined;

  let [before, after, zeros, afterZeros] = [0, 0, 0, 0];
  for (const { reported, next } of examples) {
    before += reported;
    if (reported > 0) after += next;
    else [zeros, afterZeros] = [zeros + 1, afterZeros + next];
  }
  const factor = before > 0 ? after / before : 1;
  const rule = { ...FINAL, factor, fromZero: zeros > 0 ? afterZeros / zeros : Math.max(0, factor - 1) };

  // An outcome that is itself still an estimate adds its own doubt to the error.
  let [errors, sizes, squares] = [0, 0, 0];
  for (const { reported, outcome, doubt } of examples) {
    const estimate = develop(reported, rule);
    errors += (outcome - estimate) ** 2 + doubt;
    sizes += estimate + 1;
    squares += (estimate + 1) ** 2;
  }
  return { ...rule, linearError: errors / sizes, squareError: errors / squares, examples: examples.length };
}

/** On the square-root scale, where counts' errors are about symmetric. */
function intervalOf(estimate: number, development: Development): [lower: number, upper: number] {
  const variance = varianceOf(estimate, development);
  if (variance === 0 || estimate < 0) return [estimate, estimate];
  const { examples } = development;
  const root = Math.sqrt(estimate + 1);
  const reach = (studentBound(examples - 1) * Math.sqrt((variance * (examples + 1)) / (examples - 1))) / (2 * root);
  return [Math.max(0, Math.max(0, root - reach) ** 2 - 1), (root + reach) ** 2 - 1];
}

/** Whether any figure was ever lowered. */
function everLowered(vintages: readonly KnownFigures[]): boolean {
  return vintages.slice(1).some((later, v) => {
    const { figures } = vintages[v]!;
    return figures.values.some((value, i) => figureOn(later, dateAt(figures, i)) < value);
  });
}

/** The vintages that a nowcast learns from, with the last. Of several with the same newest period, the last stands. */
export function vintagesInReach<Vintage extends { readonly newest: Day }>(
  history: readonly Vintage[],
  step: PeriodSeries['step'],
): Vintage[] {
  const vintages = history.slice(-1);
  for (let v = history.length - 2; v >= 0 && vintages.length <= NOWCAST_REACH[step].vintages; v--) {
    if (history[v]!.newest < vintages[0]!.newest) vintages.unshift(history[v]!);
  }
  return vintages;
}

function nowcastCounts(vintages: readonly KnownFigures[]): Nowcast[] {
  const latest = vintages.at(-1)!;
  const { step } = latest.figures;
  const reach = NOWCAST_REACH[step];

  // An age that was never seen develops like the next older one, as long as a younger one was seen.
  const byAge: Development[] = [];
  const developmentIn = ({ newest }: KnownFigures, date: Day): Development =>
    byAge[Math.floor((newest - date) / step)] ?? FINAL;
  let youngestSeen = Infinity;
  for (let age = reach.ages - 1; age >= 0; age--) {
    const learned = learn(vintages, age, developmentIn);
    if (learned) youngestSeen = age;
    byAge[age] = learned ?? byAge[age + 1] ?? FINAL;
  }

  const canFall = everLowered(vintages);
  const nowcasts: Nowcast[] = [];
  for (let age = reach.ages - 1; age >= 0; age--) {
    const date = latest.newest - age * step;
    const reported = figureOn(latest, date);
    if (Number.isNaN(reported)) continue;
    const estimate = age < youngestSeen ? NaN : develop(reported, byAge[age]!);
    const [lower, upper] = Number.isNaN(estimate) ? [NaN, NaN] : intervalOf(estimate, byAge[age]!);
    nowcasts.push({ date, reported, estimate, lower: canFall ? lower : Math.max(lower, reported), upper });
  }
  return nowcasts;
}

/** A rate has no natural unit, so it is developed as if its highest recent figure were this count. */
const RATE_AS_COUNT = 10_000;

/**
 * Nowcasts the last vintage's figures that are still open to revision, oldest first. The vintages come in the order in
 * which they were published.
 */
export function nowcast(history: readonly KnownFigures[], measure: Measure = 'count'): Nowcast[] {
  const latest = history.at(-1)?.figures;
  if (!latest) return [];
  const vintages = vintagesInReach(history, latest.step);
  if (measure !== 'rate') return nowcastCounts(vintages);

  const recent = latest.values.subarray(-NOWCAST_REACH[latest.step].ages);
  const highest = recent.reduce((most, value) => (value > most ? value : most), 0) || 1;
  // Scaling by a power of two changes no digit.
  const unit = 2 ** Math.round(Math.log2(highest / RATE_AS_COUNT));
  const counts = vintages.map(({ newest, figures }) => ({
    newest,
    figures: { ...figures, values: figures.values.map((value) => value / unit) },
  }));
  return nowcastCounts(counts).map(({ date, reported, estimate, lower, upper }) => ({
    date,
    reported: reported * unit,
    estimate: estimate * unit,
    lower: lower * unit,
    upper: upper * unit,
  }));
}

/**
 * Likewise for the weeks up to `lastWeekEnd`. Daily figures are developed as sums of seven days, since the errors of a
 * week's days are not independent.
 */
export function nowcastWeeks(history: readonly KnownFigures[], lastWeekEnd: Day, measure: Measure): Nowcast[] {
  const step = history.at(-1)?.figures.step ?? 7;
  const weekly = vintagesInReach(history, step).map((known) =>
    step === 7 ? known : { ...known, figures: trailingWeeks(known.figures, measure) },
  );
  return nowcast(weekly, measure).filter(({ date }) => date <= lastWeekEnd && (lastWeekEnd - date) % 7 === 0);
}
