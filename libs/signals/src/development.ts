// One rung of the chain ladder: how figures of one age go on to develop, and how far that can be trusted.
import { type Day, sumOf } from '@epistream/model';
import { studentBound } from './distributions';
import type { PeriodSeries } from './periods';
import { withoutRestatements } from './restatements';

/** With fewer past figures of an age, there is no telling how much they vary. */
export const MIN_EXAMPLES = 2;

/** How figures of one age go on to develop. */
export interface Development {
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

export const FINAL: Development = {
  factor: 1,
  fromZero: 0,
  linearError: 0,
  squareError: 0,
  examples: Infinity,
  parameters: 0,
};

/** A negative count is a correction, and is not developed. */
export function develop(reported: number, { factor, fromZero }: Development): number {
  return reported > 0 ? reported * factor : reported || fromZero;
}

/** Errors may be those of counting or in proportion to size. Whichever is larger at this size is assumed. */
export function varianceOf(estimate: number, { linearError, squareError }: Development): number {
  const size = Math.max(0, estimate) + 1;
  return Math.max(linearError * size, squareError * size ** 2);
}

/** A figure as it was at some age, what it became in the next vintage, and what it is now expected to end as. */
export interface Example {
  readonly date: Day;
  readonly reported: number;
  readonly next: number;
  readonly outcome: number;
  /** The variance of an outcome that is itself still an estimate. */
  readonly doubt: number;
}

/** Within the week, or 0 for all weekly figures. */
export function weekdayOf(date: Day, step: PeriodSeries['step']): number {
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
  const byWeekday = before.map((): Example[] => []);
  for (const example of examples) if (example.reported > 0) byWeekday[weekdayOf(example.date, step)]!.push(example);
  const developing = byWeekday.flatMap(withoutRestatements);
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

const LATEST_SHARE = 1 / 4;

/** By how much the weekdays' rules miss the examples. */
function errorsOf(
  examples: readonly Example[],
  rules: readonly Development[],
  step: PeriodSeries['step'],
): Pick<Development, 'linearError' | 'squareError'> {
  let [errors, sizes, squares] = [0, 0, 0];
  for (const { date, reported, outcome, doubt } of examples) {
    const estimate = develop(reported, rules[weekdayOf(date, step)]!);
    errors += (outcome - estimate) ** 2 + doubt;
    sizes += estimate + 1;
    squares += (estimate + 1) ** 2;
  }
  if (errors === 0) return FINAL;
  return { linearError: errors / sizes + UNSEEN_ERROR.linear, squareError: errors / squares + UNSEEN_ERROR.square };
}

/** How figures of one age develop, by weekday. A restatement widens the interval, but does not move the estimate. */
export function learn(examples: readonly Example[], step: PeriodSeries['step']): Development[] {
  const { factors, common, parameters } = factorsOf(examples, step);
  const zeros = examples.filter(({ reported }) => reported === 0);
  const fromZero = zeros.length > 0 ? sumOf(zeros, ({ next }) => next) / zeros.length : Math.max(0, common - 1);
  const rules = factors.map((factor) => ({ ...FINAL, factor, fromZero }));

  // Delays drift, so where the latest estimates have missed by more than all did, they are what to go by.
  const all = errorsOf(examples, rules, step);
  const latest = errorsOf(examples.slice(-Math.ceil(LATEST_SHARE * examples.length)), rules, step);
  const linearError = Math.max(all.linearError, latest.linearError);
  const squareError = Math.max(all.squareError, latest.squareError);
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
export function intervalOf(estimate: number, development: Development): [lower: number, upper: number] {
  const variance = varianceOf(estimate, development);
  if (variance === 0 || estimate < 0) return [estimate, estimate];
  const { examples, parameters } = development;
  const degrees = examples - parameters;
  const root = Math.sqrt(estimate + 1);
  const reach = (studentBound(degrees) * Math.sqrt((variance * (examples + parameters)) / degrees)) / (2 * root);
  return [Math.max(0, Math.max(0, root - reach) ** 2 - 1), (root + reach) ** 2 - 1];
}
