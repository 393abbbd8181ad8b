import type { Location } from '@epistream/model';
import { byCodePoint, sortedGroups, sum } from './arithmetic';
import { datesFrom } from './calendar';
import type { Ledger, State } from './ledger';

/** Named as the flags. Locations and countries go by their own names, in any case. */
export type BatchOptions = Readonly<Record<string, string | number | readonly string[] | undefined>>;

/** In date order. */
export type Dated = Map<string, number>;

export interface AreaDay {
  readonly date: string;
  /** One for each location that has a value. */
  readonly values: number[];
  readonly total: number | null;
}

const sameName = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

/** A dataset seen through the options that every query has. */
export class Scope {
  readonly ingestion: number;
  readonly state: State;
  readonly metric: string;

  constructor(
    readonly ledger: Ledger,
    readonly options: BatchOptions,
  ) {
    this.ingestion = Number(options['as-of'] ?? ledger.ingestion);
    this.state = ledger.stateAfter(this.ingestion);
    this.metric = this.list('metric')[0] ?? [...this.state.metrics.keys()][0];
  }

  list(option: string): string[] {
    return [this.options[option] ?? []].flat().map(String);
  }

  keeps(date: string): boolean {
    return date >= (this.options.from ?? date) && date <= (this.options.to ?? date);
  }

  kept(series: Dated): [date: string, figure: number][] {
    return [...series].filter(([date]) => this.keeps(date));
  }

  /** In id order. */
  locations({ aggregates = false, removed = false } = {}): Location[] {
    const all = [...(removed ? this.state.everLocated : this.state.locations).values()];
    // A country that has no row of its own stands for its provinces.
    const isCalled = ({ id, country }: Location, name: string) =>
      sameName(id, name) || (sameName(country, name) && !all.some((other) => sameName(other.id, name)));
    const isIn = (option: string, location: Location) => this.list(option).some((name) => isCalled(location, name));
    const everywhere = ['location', 'country', 'continent'].every((option) => this.list(option).length === 0);
    return all
      .map((location) => {
        const moves = this.list('assign').map((text) => text.split(':'));
        const continent = moves.findLast(([name]) => isCalled(location, name))?.[1];
        return continent
          ? ({ ...location, continent: continent === 'Other' ? null : continent } as Location)
          : location;
      })
      .filter((location) => !isIn('exclude', location))
      .filter((location) => aggregates || !location.aggregate || isIn('location', location))
      .filter(
        (location) =>
          everywhere ||
          isIn('location', location) ||
          this.list('country').some((name) => sameName(name, location.country)) ||
          this.list('continent').some((name) => sameName(name, location.continent ?? 'Other')),
      )
      .sort((a, b) => byCodePoint(a.id, b.id));
  }

  isCumulative(metric = this.metric): boolean {
    return this.state.metrics.get(metric) === 'cumulative';
  }

  reports(id: string, metric = this.metric): Dated {
    const reports = this.state.cells.get(metric)?.get(id) ?? new Map();
    return new Map([...reports.keys()].sort().map((date) => [date, reports.get(date)]));
  }

  /** The latest total on each day from the first report to the last. Empty for a daily metric. */
  totals(id: string, metric = this.metric): Dated {
    const reports = this.reports(id, metric);
    if (!this.isCumulative(metric) || reports.size === 0) return new Map();
    const dates = [...reports.keys()];
    let latest = 0;
    return new Map(datesFrom(dates[0], dates.at(-1)!).map((date) => [date, (latest = reports.get(date) ?? latest)]));
  }

  values(id: string, metric = this.metric): Dated {
    if (!this.isCumulative(metric)) return this.reports(id, metric);
    const totals = [...this.totals(id, metric)];
    const beforeFirst = this.options.first === 'total' ? 0 : totals[0]?.[1];
    return new Map(totals.map(([date, total], i) => [date, total - (i === 0 ? beforeFirst : totals[i - 1][1])]));
  }

  areas(by: unknown, locations = this.locations()): [name: string, members: Location[]][] {
    return sortedGroups(locations, ({ id, country, continent }): string => {
      return { location: id, country, continent: continent ?? 'Other', world: 'World' }[String(by)]!;
    });
  }

  /** Every day on which any member has a value, whatever `from` and `to` say. */
  areaDays(members: readonly Location[]): AreaDay[] {
    const values = members.map(({ id }) => this.values(id));
    const totals = members.map(({ id }) => this.totals(id));
    const latest = members.map(() => 0);
    return [...new Set(values.flatMap((series) => [...series.keys()]))].sort().map((date) => {
      totals.forEach((series, i) => (latest[i] = series.get(date) ?? latest[i]));
      const total = this.isCumulative() ? sum(latest) : null;
      return { date, values: values.flatMap((series) => series.get(date) ?? []), total };
    });
  }

  /** The figure over the members' sum of the attribute `per`, if that is given. */
  per(members: readonly Location[], figure: number | null): number | null {
    const { per } = this.options;
    if (per === undefined || figure === null) return figure;
    const divisor = sum(members.map(({ attributes }) => attributes[String(per)] ?? 0));
    return divisor === 0 ? null : figure / divisor;
  }
}
