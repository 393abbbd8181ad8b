// An area's figures, by day and by longer periods.
import type { Location } from '@epistream/model';
import { mean, sortedGroups, sum } from './arithmetic';
import { addsOverDays, isRate } from './meaning';
import type { Scope } from './scope';

/** A location's figure. */
type Entry = readonly [location: Location, figure: number];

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
    const { per, stat } = scope.options;
    const sized = all.filter((location) => {
      const size = this.sizeOf(location);
      return per !== undefined && stat !== 'mean' ? size !== undefined : size;
    });
    this.isWeighted = isRate(scope.meaning()) && stat === undefined && sized.length > all.length / 2;
    this.members = (per !== undefined && sized.length > 0) || this.isWeighted ? sized : [...all];
  }

  /** Every day on which any member has a value, whatever `from` and `to` say. */
  days(): AreaDay[] {
    const series = this.members.map((location) => {
      return { location, values: this.scope.values(location.id), totals: this.scope.totals(location.id) };
    });
    const latest = new Map<Location, number>();
    return [...new Set(series.flatMap(({ values }) => [...values.keys()]))].sort().map((date) => {
      for (const { location, totals } of series) if (totals.has(date)) latest.set(location, totals.get(date)!);
      const values = series.flatMap(({ location, values }): Entry[] =>
        values.has(date) ? [[location, values.get(date)!]] : [],
      );
      return { date, values, totals: [...latest] };
    });
  }

  valueOf(entries: readonly Entry[]): number | null {
    return this.combine(entries, this.scope.options.stat === 'mean');
  }

  totalOf(entries: readonly Entry[]): number | null {
    const isMean = this.scope.options.stat === 'mean' && isRate(this.scope.meaning());
    return entries.length === 0 ? null : this.combine(entries, isMean);
  }

  /** The figure of a period that has these days. */
  periodValue(days: readonly AreaDay[]): number | null {
    if (addsOverDays(this.scope.meaning())) {
      const byLocation = sortedGroups(
        days.flatMap(({ values }) => values),
        ([{ id }]) => id,
      );
      return this.valueOf(byLocation.map(([, own]) => [own[0][0], plainSum(own)]));
    }
    return meanOfKnown(days.map(({ values }) => this.valueOf(values)));
  }

  private sizeOf(location: Location): number | undefined {
    return this.scope.sizeOf(location, String(this.scope.options.per ?? 'population'));
  }

  private combine(entries: readonly Entry[], isMean: boolean): number | null {
    const { per, stat, scale = 1 } = this.scope.options;
    const size = (location: Location) => this.sizeOf(location) ?? 0;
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
