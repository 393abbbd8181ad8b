// The parts of the signals that follow from a formula, for counts. What is tuned, such as a trend, is tested by simulation.
import { mean, standardDeviation, sum } from './arithmetic';
import { datesFrom, plusDays } from './calendar';
import type { Ledger } from './ledger';
import type { Dated } from './meaning';
import { type BatchOptions, Scope } from './scope';

const back = (date: string, count: number, step = 1) =>
  Array.from({ length: count }, (_, i) => plusDays(date, -step * i));
const stepOf = (scope: Scope) => (scope.meaning().period === 'week' ? 7 : 1);

/** Each area's counts by day or by week. A location counts in a period when it has a value on all of its days. */
function areaCounts(scope: Scope, members = scope.areas(scope.options.by ?? 'location')): [string, Dated][] {
  const [step, last] = [stepOf(scope), scope.lastDate()];
  return members.map(([area, locations]) => {
    const series = locations.map(({ id }) => scope.values(id));
    const first = series.flatMap((values) => [...values.keys()].slice(0, 1)).sort()[0];
    const dates = first && last ? datesFrom(first, last).filter((_, i, all) => (all.length - 1 - i) % step === 0) : [];
    const counts = dates.flatMap((date): [string, number][] => {
      const whole = series.filter((values) => back(date, step).every((day) => values.has(day)));
      return whole.length > 0
        ? [[date, sum(whole.flatMap((values) => back(date, step).map((day) => values.get(day)!)))]]
        : [];
    });
    return [area, new Map(counts)];
  });
}

/** `alerts` with `method=ears`, `show=all` and a `from`. */
export function earsAnswer(ledger: Ledger, options: BatchOptions) {
  const scope = new Scope(ledger, options);
  return areaCounts(scope).flatMap(([area, counts]) =>
    scope.kept(counts).map(([date, value]) => {
      const baseline = back(date, 10, stepOf(scope))
        .slice(3)
        .map((day) => counts.get(day)!);
      if (baseline.includes(undefined!)) return { area, date, value, expected: null, threshold: null };
      return {
        area,
        date,
        value,
        expected: mean(baseline),
        threshold: mean(baseline) + 3.090232306167813 * standardDeviation(baseline)!,
      };
    }),
  );
}

/** The posterior mean of R on a day, for a serial interval of 1 day plus an exponential delay of mean 2: `interval=3:2`. */
export function meanReproduction(ledger: Ledger, options: BatchOptions): (area: string, date: string) => number {
  const counts = new Map(areaCounts(new Scope(ledger, options)));
  const rate = 1 / 2;
  // The density, weighted by each delay's nearness to the whole day, has a closed form for the exponential.
  const weightOf = (days: number) =>
    days === 1 ? 1 - (1 - Math.exp(-rate)) / rate : (Math.exp(-rate * (days - 1)) * (2 * Math.cosh(rate) - 2)) / rate;
  return (area, date) => {
    const casesOn = (day: string) => Math.max(0, counts.get(area)!.get(day) ?? 0);
    const window = back(date, Number(options.window ?? 7));
    const infectious = window.flatMap((day) =>
      back(plusDays(day, -1), 60).map((earlier, i) => casesOn(earlier) * weightOf(i + 1)),
    );
    return (1 + sum(window.map(casesOn))) / (1 / 5 + sum(infectious));
  };
}

/** The textbook chain ladder, for weekly counts above 0 of which every ingestion brings one more week. */
export function ladderAnswer(ledger: Ledger, options: BatchOptions) {
  const scope = new Scope(ledger, options);
  const areas = scope.areas(options.by ?? 'location');
  const vintages = Array.from({ length: scope.ingestion }, (_, i) => {
    const then = new Scope(ledger, { ...options, 'as-of': i + 1 });
    return { last: then.lastDate()!, counts: new Map(areaCounts(then, areas)) };
  });
  return areas.flatMap(([area]) => {
    const atAge = (age: number) => vintages.map(({ last, counts }) => counts.get(area)!.get(plusDays(last, -7 * age))!);
    const factors = Array.from({ length: 10 }, (_, age) => sum(atAge(age + 1).slice(1)) / sum(atAge(age).slice(0, -1)));
    const rows = back(scope.lastDate()!, 10, 7).map((date, age) => {
      const reported = atAge(age).at(-1)!;
      return {
        area,
        date,
        reported,
        estimate: factors.slice(age).reduce((product, factor) => product * factor, reported),
      };
    });
    return rows.reverse().filter(({ date }) => scope.keeps(date));
  });
}
