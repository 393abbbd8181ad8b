import { type Day, type MetricKind, type Run, blankRun, weekStart } from '@epistream/model';
import { type Random, below, between, countAround, factor } from './streams';

/** How a place reports. Days count from the outbreak's first. */
export interface Habits {
  readonly firstDay: number;
  /** From this day on it reports once a week, on `weekday` (0 is Monday). */
  readonly weeklyFrom: number;
  readonly weekday: number;
  /** Between reports it repeats its last total rather than leave the day blank. */
  readonly repeatsTotals: boolean;
  /** The share of a weekend day's count that is put off until Monday. */
  readonly weekendDip: number;
}

/** The true course of one series: on day `d`, `scale` times `curve[d + shift]`. */
export interface Course {
  readonly curve: Float64Array;
  readonly shift: number;
  readonly scale: number;
}

/** Chances a day. */
const STALL_CHANCE = 1 / 500;
const CORRECTION_CHANCE = 1 / 600;
const SATURDAY = 5;

export function drawHabits(random: Random): Habits {
  const firstDay = random() < 0.1 ? 3 + below(random, 120) : 0;
  const pace = random();
  return {
    firstDay,
    weeklyFrom: pace < 0.1 ? 0 : pace < 0.2 ? 200 + below(random, 500) : Infinity,
    weekday: below(random, SATURDAY),
    repeatsTotals: random() < 0.5,
    weekendDip: between(random, 0.1, 0.5),
  };
}

/** What a place with those habits publishes. Each day draws only on the days before it. */
export function report(
  kind: MetricKind,
  { curve, shift, scale }: Course,
  habits: Habits,
  { start, days }: { start: Day; days: number },
  random: Random,
): Run {
  const run = blankRun(start, start + days);
  const firstWeekday = start - weekStart(start, 'monday');
  let total = 0;
  let backlog = 0;
  let silentUntil = habits.firstDay;
  let drift = 1;
  for (let day = 0; day < days; day++) {
    const weekday = (firstWeekday + day) % 7;
    if (weekday === 0) drift = drift ** 0.9 * factor(random, 1.1);
    const count = countAround(random, curve[day + shift]! * scale * drift);
    backlog += count;

    if (day < silentUntil || (day >= habits.weeklyFrom && weekday !== habits.weekday)) {
      if (kind === 'cumulative' && habits.repeatsTotals && day > habits.firstDay) run.values[day] = total;
      continue;
    }
    const putOff = weekday >= SATURDAY ? backlog - count + Math.floor(count * habits.weekendDip) : 0;
    let reported = backlog - putOff;
    backlog = putOff;

    const chance = random();
    if (chance < STALL_CHANCE) silentUntil = day + 8 + below(random, 14);
    else if (chance < STALL_CHANCE + CORRECTION_CHANCE) reported = 0 - Math.min(total, Math.ceil(reported * 1.5));
    total += reported;
    run.values[day] = kind === 'cumulative' ? total : reported;
  }
  return run;
}
