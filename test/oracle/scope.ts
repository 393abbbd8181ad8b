import type { Location, Metric } from '@epistream/model';
import { byCodePoint, sortedGroups, sum } from './arithmetic';
import { datesFrom } from './calendar';
import type { Ledger, State } from './ledger';
import { addedUp, dailyValues, type Dated, meetsWhere, strataToUse } from './meaning';

/** Named as the flags. Locations and countries go by their own names, in any case. */
export type BatchOptions = Readonly<Record<string, string | number | readonly string[] | undefined>>;

const sameName = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

/** A dataset seen through the options that every query has. */
export class Scope {
  readonly ingestion: number;
  readonly state: State;
  readonly metric: string;
  private readonly partsByMetric = new Map<string, Metric[]>();

  constructor(
    readonly ledger: Ledger,
    readonly options: BatchOptions,
  ) {
    this.ingestion = Number(options['as-of'] ?? ledger.ingestion);
    this.state = ledger.stateAfter(this.ingestion);
    this.metric = this.list('metric')[0] ?? this.metricNames()[0];
  }

  metricNames(): string[] {
    return [...new Set([...this.state.metrics.values()].map(({ name, stratum }) => stratum?.metric ?? name))];
  }

  /** As stored. A condition on a column that the metric lacks is passed over. */
  strataWhere(metric: string): Metric[] {
    const all = [...this.state.metrics.values()].filter(({ name, stratum }) => (stratum?.metric ?? name) === metric);
    const where = this.list('where').filter((text) => text.split('=')[0] in (all[0].stratum?.labels ?? {}));
    return all.filter((stratum) => meetsWhere(stratum, where));
  }

  /** The stored strata that make up the metric. Empty ones count only when all are. */
  parts(metric = this.metric): Metric[] {
    if (!this.partsByMetric.has(metric)) {
      const strata = this.strataWhere(metric);
      const filled = strata.filter(({ name }) => [...this.state.cells.get(name)!.values()].some(({ size }) => size));
      this.partsByMetric.set(metric, strataToUse(filled.length > 0 ? filled : strata));
    }
    return this.partsByMetric.get(metric)!;
  }

  meaning(metric = this.metric): Metric {
    return this.parts(metric)[0];
  }

  /** The last day on which any location reported the metric. */
  lastDate(): string | undefined {
    return [...this.state.locations.keys()]
      .flatMap((id) => [...this.reports(id).keys()].slice(-1))
      .sort()
      .at(-1);
  }

  /** A location's attribute, or the population of the strata in use where they have their own. */
  sizeOf({ attributes }: Location, attribute: string): number | undefined {
    const own = this.parts().map(({ stratum }) => stratum?.population);
    const names = attribute === 'population' && own.every(Boolean) ? own : [attribute];
    return names.every((name) => name! in attributes) ? sum(names.map((name) => attributes[name!])) : undefined;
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
    return this.meaning(metric).kind === 'cumulative';
  }

  reports(id: string, metric = this.metric): Dated {
    const strata = this.parts(metric).map(({ name }) => {
      const reports = this.state.cells.get(name)?.get(id) ?? new Map();
      return new Map([...reports.keys()].sort().map((date) => [date, reports.get(date)]));
    });
    return strata.length === 1 ? strata[0] : addedUp(this.meaning(metric), strata);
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
    return dailyValues(this.meaning(metric), this.reports(id, metric), this.options.first === 'total');
  }

  areas(by: unknown, locations = this.locations()): [name: string, members: Location[]][] {
    return sortedGroups(locations, ({ id, country, continent }): string => {
      const province = id.split('/').slice(0, 2).join('/');
      return { location: id, province, country, continent: continent ?? 'Other', world: 'World' }[String(by)]!;
    });
  }
}
