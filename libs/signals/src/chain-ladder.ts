// A nowcast by the chain ladder (Mack 1993, ASTIN Bulletin 23:213; for surveillance counts, Wolffram et al. 2023, PLoS
// Comput Biol 19:e1011394). A figure's age is the number of periods for which it has been open to revision.
import { type Day, type Measure, sumOf } from '@epistream/model';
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
  /** How many past figures it was learned from, and how many parameters that took. */
  readonly examples: number;
  readonly parameters: number;
}

const FINAL: Development = {
  factor: 1,
  fromZero: 0,
  linearError: 0,
  squareError: 0,
  examples: Infinity,
  parameters: 0,
};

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

/** A figure as it was at some age, what it became in the next vintage, and what it is now expected to end as. */
interface Example {
  readonly date: Day;
  readonly reported: number;
  readonly next: number;
  readonly outcome: number;
  /** The variance of an outcome that is itself still an estimate. */
  readonly doubt: number;
}

/** Each figure of that age is followed to the next vintage that there is, so a missed vintage only makes a longer rung. */
function examplesOf(
  vintages: readonly KnownFigures[],
  age: number,
  developmentIn: (vintage: KnownFigures, date: Day) => Development,
): Example[] {
  const latest = vintages.at(-1)!;
  const examples: Example[] = [];
  for (let v = 0; v + 1 < vintages.length; v++) {
    const date = vintages[v]!.newest - age * latest.figures.step;
    const reported = figureOn(vintages[v]!, date);
    const next = develop(figureOn(vintages[v + 1]!, date), developmentIn(vintages[v + 1]!, date));
    const today = figureOn(latest, date);
    if (!(reported >= 0 && next >= 0 && today >= 0)) continue;
    const remaining = developmentIn(latest, date);
    const outcome = develop(today, remaining);
    examples.push({ date, reported, next, outcome, doubt: varianceOf(outcome, remaining) });
  }
  return examples;
}

/** Within the week, or 0 for all weekly figures. */
function weekdayOf(date: Day, step: PeriodSeries['step']): number {
  return step === 7 ? 0 : ((date % 7) + 7) % 7;
}

/**
 * The factor of each weekday, since a Sunday's figure is less complete on Monday than a Tuesday's on Wednesday. Each is
 * drawn towards the common one by as much as chance explains their differences. `parameters` is how many that leaves.
 */
function factorsOf(
  examples: readonly Example[],
  step: PeriodSeries['step'],
): { factors: number[]; common: number; parameters: number } {
  const before = new Array<number>(7 / step).fill(0);
  const after = [...before];
  const developing = examples.filter(({ reported }) => reported > 0);
  for (const { date, reported, next } of developing) {
    before[weekdayOf(date, step)]! += reported;
    after[weekdayOf(date, step)]! += next;
  }
  const common = developing.length > 0 ? sumOf(after, Number) / sumOf(before, Number) : 1;
  const own = before.map((sum, weekday) => (sum > 0 ? after[weekday]! / sum : common));
  const weekdays = before.filter((sum) => sum > 0).length;
  const between = sumOf(own.keys(), (weekday) => before[weekday]! * (own[weekday]! - common) ** 2) / (weekdays - 1);
  const within = sumOf(
    developing,
    ({ date, reported, next }) => (next - own[weekdayOf(date, step)]! * reported) ** 2 / reported,
  );
  const canTell = weekdays > 1 && developing.length >= MIN_EXAMPLES * weekdays && between > 0;
  const trust = canTell ? Math.max(0, 1 - within / (developing.length - weekdays) / between) : 0;
  return {
    factors: own.map((factor) => common + trust * (factor - common)),
    common,
    parameters: 1 + trust * (weekdays - 1),
  };
}

/** Revisions come in lumps, so a figure that gets any may get a case or a percent more than the examples show. */
const UNSEEN_ERROR = { linear: 0.05, square: 0.01 ** 2 };

/** How figures of one age develop, by weekday. */
function learn(examples: readonly Example[], step: PeriodSeries['step']): Development[] {
  const { factors, common, parameters } = factorsOf(examples, step);
  const zeros = examples.filter(({ reported }) => reported === 0);
  const fromZero = zeros.length > 0 ? sumOf(zeros, ({ next }) => next) / zeros.length : Math.max(0, common - 1);
  const rules = factors.map((factor) => ({ ...FINAL, factor, fromZero }));

  let [errors, sizes, squares] = [0, 0, 0];
  for (const { date, reported, outcome, doubt } of examples) {
    const estimate = develop(reported, rules[weekdayOf(date, step)]!);
    errors += (outcome - estimate) ** 2 + doubt;
    sizes += estimate + 1;
    squares += (estimate + 1) ** 2;
  }
  const linearError = errors > 0 ? errors / sizes + UNSEEN_ERROR.linear : 0;
  const squareError = errors > 0 ? errors / squares + UNSEEN_ERROR.square : 0;
  return factors.map((factor) => ({
    factor,
    fromZero,
    linearError,
    squareError,
    examples: examples.length,
    parameters,
  }));
}

/** On the square-root scale, where counts' errors are about symmetric. */
function intervalOf(estimate: number, development: Development): [lower: number, upper: number] {
  const variance = varianceOf(estimate, development);
  if (variance === 0 || estimate < 0) return [estimate, estimate];
  const { examples, parameters } = development;
  const degrees = examples - parameters;
  const root = Math.sqrt(estimate + 1);
  const reach = (studentBound(degrees) * Math.sqrt((variance * (examples + parameters)) / degrees)) / (2 * root);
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
  const byAge: Development[][] = [];
  const developmentIn = ({ newest }: KnownFigures, date: Day): Development =>
    byAge[Math.floor((newest - date) / step)]?.[weekdayOf(date, step)] ?? FINAL;
  let youngestSeen = Infinity;
  for (let age = reach.ages - 1; age >= 0; age--) {
    const examples = examplesOf(vintages, age, developmentIn);
    if (examples.length >= MIN_EXAMPLES) youngestSeen = age;
    byAge[age] = youngestSeen === age ? learn(examples, step) : (byAge[age + 1] ?? []);
  }

  const canFall = everLowered(vintages);
  const nowcasts: Nowcast[] = [];
  for (let age = reach.ages - 1; age >= 0; age--) {
    const date = latest.newest - age * step;
    const reported = figureOn(latest, date);
    if (Number.isNaN(reported)) continue;
    const development = developmentIn(latest, date);
    const estimate = age < youngestSeen ? NaN : develop(reported, development);
    const [lower, upper] = Number.isNaN(estimate) ? [NaN, NaN] : intervalOf(estimate, development);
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
