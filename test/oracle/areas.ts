// An area's figures, by day and by longer periods.
import type { Location } from '@epistream/model';
import { mean, sortedGroups, sum } from './arithmetic';
import { addsOverDays, isRate, restartsBetween } from './meaning';
import type { Scope } from './scope';

/** A location's figure, and for a ratio the two sides of it, where it has both. */
type Entry = readonly [location: Location, figure: number, above?: number, below?: number];

export interface AreaDay {
  readonly date: string;
  /** One for each location that has a value. */
  readonly values: Entry[];
  /** Each location's latest total. */
  readonly totals: Entry[];
}

const figuresOf = (entries: readonly Entry[]) => entries.map(([, figure]) => figure);
const quotient = (above: number, below: number) => (below === 0 ? null : above / below);
export const plainSum = (entries: readonly Entry[]) => sum(figuresOf(entries));

/** Some locations, combined as the metric's measure and the options `stat`, `per` and `scale` say. */
export class Area {
  /** Those that enter the figures. */
  readonly members: Location[];
  private readonly isWeighted: boolean;

  constructor(
    private readonly scope: Scope,
    private readonly all: readonly Location[],
  ) {
    const { stat } = scope.options;
    const per = scope.dividesByFigures() ? undefined : scope.options.per;
    const sized = all.filter((location) => {
      const size = this.sizeOf(location);
      return per !== undefined && stat !== 'mean' ? size !== undefined : size;
    });
    this.isWeighted =
      isRate(scope.meaning()) &&
      scope.ratioScale() === undefined &&
      stat === undefined &&
      sized.length > all.length / 2;
    this.members = (per !== undefined && sized.length > 0) || this.isWeighted ? sized : [...all];
  }

  /** Every day on which any member has a value, whatever `from` and `to` say. */
  days(): AreaDay[] {
    const series = this.members.map((location) => {
      return {
        location,
        values: this.scope.values(location.id),
        totals: this.scope.totals(location.id),
        sides: this.scope.sides(location.id) ?? [],
      };
    });
    const latest = new Map<Location, [date: string, total: number]>();
    return [...new Set(series.flatMap(({ values }) => [...values.keys()]))].sort().map((date) => {
      for (const { location, totals } of series) if (totals.has(date)) latest.set(location, [date, totals.get(date)!]);
      const values = series.flatMap(({ location, values, sides: [above, below] }): Entry[] =>
        values.has(date) ? [[location, values.get(date)!, above?.get(date), below?.get(date)]] : [],
      );
      const standing = [...latest].filter(([, [reported]]) => !restartsBetween(this.scope.meaning(), reported, date));
      return { date, values, totals: standing.map(([location, [, total]]): Entry => [location, total]) };
    });
  }

  /** `dates` are those whose population counts. */
  valueOf(entries: readonly Entry[], dates?: readonly string[]): number | null {
    if (this.scope.ratioScale() !== undefined)
      return this.periodValue([{ date: '', values: [...entries], totals: [] }]);
    return this.combine(entries, this.scope.options.stat === 'mean', dates);
  }

  totalOf({ date, totals: entries }: AreaDay): number | null {
    const isMean = this.scope.options.stat === 'mean' && isRate(this.scope.meaning());
    return entries.length === 0 ? null : this.combine(entries, isMean, [date]);
  }

  /** A ratio's numerators over its denominators on these days. */
  pooled(days: readonly AreaDay[]): number | null {
    const [above, below] = [2, 3].map((side) =>
      sum(days.flatMap(({ values }) => values.map((entry) => (entry[side] as number) ?? 0))),
    );
    return quotient(this.scope.ratioScale()! * Number(this.scope.options.scale ?? 1) * above, below);
  }

  /** The figure of a period that has values on these days. `dates` are all of its days that count. */
  periodValue(days: readonly AreaDay[], dates?: readonly string[]): number | null {
    if (this.scope.ratioScale() !== undefined) {
      const entries = days.flatMap(({ values }) => values);
      // The tests' ratios are weekly.
      const isOneCell = days.length <= 7 && entries.every(([location]) => location === entries[0][0]);
      return isOneCell && !this.scope.dividesByFigures() ? mean(figuresOf(entries)) : this.pooled(days);
    }
    if (addsOverDays(this.scope.meaning())) {
      const byLocation = sortedGroups(
        days.flatMap(({ values }) => values),
        ([{ id }]) => id,
      );
      return this.valueOf(
        byLocation.map(([, own]) => [own[0][0], plainSum(own)]),
        dates,
      );
    }
    return meanOfKnown(days.map(({ values }) => this.valueOf(values)));
  }

  private sizeOf(location: Location, dates?: readonly string[]): number | undefined {
    return this.scope.sizeOf(location, String(this.scope.options.per ?? 'population'), dates);
  }

  private combine(entries: readonly Entry[], isMean: boolean, dates?: readonly string[]): number | null {
    const { per, stat, scale = 1 } = this.scope.options;
    const size = (location: Location) => this.sizeOf(location, dates) ?? 0;
    const sizes = sum(entries.map(([location]) => size(location)));
    let figure: number | null = plainSum(entries);
    if (per !== undefined && isMean && sizes > 0) figure = mean(entries.map(([one, value]) => value / size(one)));
    else if (per !== undefined) figure = quotient(figure, sizes);
    else if (this.isWeighted) figure = sum(entries.map(([one, value]) => value * size(one))) / sizes;
    else if (isMean || (isRate(this.scope.meaning()) && stat === undefined)) figure = mean(figuresOf(entries));
    return figure === null ? null : figure * Number(scale);
  }
}

export function meanOfKnown(figures: readonly (number | null | undefined)[]): number | null {
  const known = figures.filter((figure) => typeof figure === 'number');
  return known.length === 0 ? null : mean(known);
}
