import type { Location, Metric } from '@epistream/model';
import { byCodePoint, mean, sortedGroups, sum } from './arithmetic';
import { datesFrom, plusDays } from './calendar';
import { peopleIn, strataOfPlace } from './dimensions';
import type { Ledger, State } from './ledger';
import { addedUp, dailyValues, type Dated, meetsWhere, restartsBetween, strataToUse } from './meaning';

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

  strataOf(metric: string): Metric[] {
    return [...this.state.metrics.values()].filter(({ name, stratum }) => (stratum?.metric ?? name) === metric);
  }

  /** As stored. A condition on a column that the metric lacks is passed over. */
  strataWhere(metric: string): Metric[] {
    const all = this.strataOf(metric);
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
    if (!this.ledger.schema) return this.parts(metric)[0];
    return { ...this.strataOf(metric)[0], ...(this.dividesByFigures() && { measure: 'ratio' }) };
  }

  /** Whether option `per` names a metric or a total, and not an attribute. */
  dividesByFigures(): boolean {
    const [per = ''] = this.list('per');
    return per.startsWith('total') || this.metricNames().includes(per);
  }

  /** What a ratio is multiplied by. Undefined for any other metric. */
  ratioScale(metric = this.metric): number | undefined {
    return this.dividesByFigures() ? 1 : this.ledger.schema?.metrics.find(({ name }) => name === metric)?.ratio?.scale;
  }

  /** The stored strata that make up one place's figures. */
  partsIn(id: string, metric: string, where = this.list('where')): Metric[] {
    const has = ({ name }: Metric) => Boolean(this.state.cells.get(name)?.get(id)?.size);
    if (this.ledger.schema) return strataOfPlace(this.ledger.schema.dimensions, this.strataOf(metric), where, has);
    const parts = this.parts(metric);
    const { age, target } = parts[0].stratum?.labels ?? {};
    if (age !== 'all' || has(parts[0])) return parts;
    return this.strataOf(metric).filter(({ stratum }) => stratum!.labels.target === target);
  }

  /** By the date of each report, a ratio's numerator and denominator, from the cells that have both. */
  sideReports(id: string, metric = this.metric): [Dated, Dated] {
    const [per] = this.list('per');
    const { ratio } = this.ledger.schema!.metrics.find(({ name }) => name === metric)!;
    const [above, below] = ratio ? [ratio.numerator.metric, ratio.denominator.metric] : [metric, per];
    const lifted = this.list('where').filter((text) => !text.startsWith(`${per?.split(':')[1] ?? 'outcome'}=`));
    const pairs = below.startsWith('total')
      ? [[this.added(id, this.partsIn(id, above)), this.added(id, this.partsIn(id, above, lifted))]]
      : this.partsIn(id, above).map((part) =>
          [part, { ...part, name: part.name.replace(above, below) }].map((side) => this.added(id, [side])),
        );
    const whole = pairs.map((pair) =>
      pair.map((side) => new Map([...side].filter(([date]) => pair.every((other) => other.has(date))))),
    );
    return [0, 1].map((side) =>
      addedUp(
        this.strataOf(above)[0],
        whole.map((pair) => pair[side]),
      ),
    ) as [Dated, Dated];
  }

  /** The same, by day. Undefined unless the metric is a ratio. */
  sides(id: string, metric = this.metric): Dated[] | undefined {
    if (this.ratioScale(metric) === undefined) return undefined;
    return this.sideReports(id, metric).map((side) =>
      dailyValues({ ...this.meaning(metric), measure: 'count' }, side, false),
    );
  }

  /** A ratio over all the days that are kept. Null where it has no cell with both sides. */
  pooled(id: string, metric = this.metric): number | null {
    const [above, below] = this.sides(id, metric)!.map((side) => sum(this.kept(side).map(([, figure]) => figure)));
    return below === 0 ? null : (this.ratioScale(metric)! * above) / below;
  }

  /** The first day on which any location reported the metric. */
  firstDate(): string | undefined {
    return [...this.state.locations.keys()].flatMap((id) => [...this.reports(id).keys()].slice(0, 1)).sort()[0];
  }

  /** The last day on which any location reported a stratum that some location's figures come from. */
  lastDate(): string | undefined {
    const used = new Set([...this.state.locations.keys()].flatMap((id) => this.partsIn(id, this.metric)));
    const series = [...used].flatMap(({ name }) => [...this.state.cells.get(name)!.values()]);
    return series
      .flatMap((reports) => [...reports.keys()].sort().slice(-1))
      .sort()
      .at(-1);
  }

  /** A location's attribute, or the population of the strata in use where they have their own. */
  sizeOf(location: Location, attribute: string, dates: readonly string[] = ['2020']): number | undefined {
    const { attributes } = location;
    if (this.ledger.schema && attribute === 'population') {
      // A week has the population of its last day, and a longer period the mean over its days.
      const years = (dates.length <= 7 ? dates.slice(-1) : dates).map((date) => Number(date.slice(0, 4)));
      const sizes = new Map([...new Set(years)].map((year) => [year, peopleIn(location, this.list('where'), year)]));
      return sizes.get(years[0]) === undefined ? undefined : mean(years.map((year) => sizes.get(year)!));
    }
    const own = this.parts().map(({ stratum }) => stratum?.population);
    // Some ages are never divided by all.
    const isSubgroup = this.list('where').some((text) => text.startsWith('age=')) && this.parts()[0].stratum;
    if (attribute === 'population' && isSubgroup && this.options.per !== undefined && !own.every(Boolean))
      return undefined;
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
    const parts = this.partsIn(id, metric);
    const scale = this.ratioScale(metric);
    if (scale === undefined) return this.added(id, parts);
    const [above, below] = this.sideReports(id, metric);
    const worked = [...above].map(([date, figure]) => [date, (scale * figure) / below.get(date)!] as const);
    const published = parts.length === 1 && !this.dividesByFigures() ? this.added(id, parts) : [];
    return new Map([...new Map([...worked, ...published])].sort(([a], [b]) => byCodePoint(a, b)));
  }

  private added(id: string, parts: readonly Metric[]): Dated {
    const strata = parts.map(({ name }) => {
      const reports = this.state.cells.get(name)?.get(id) ?? new Map();
      return new Map([...reports.keys()].sort().map((date) => [date, reports.get(date)]));
    });
    return strata.length === 1 ? strata[0] : addedUp(parts[0], strata);
  }

  /** The latest total on each day from the first report to the last. Empty for a daily metric. */
  totals(id: string, metric = this.metric): Dated {
    const reports = this.reports(id, metric);
    if (!this.isCumulative(metric) || reports.size === 0) return new Map();
    const dates = [...reports.keys()];
    let latest = 0;
    const carried = (date: string) => (restartsBetween(this.meaning(metric), plusDays(date, -1), date) ? 0 : latest);
    return new Map(
      datesFrom(dates[0], dates.at(-1)!).map((date) => [date, (latest = reports.get(date) ?? carried(date))]),
    );
  }

  values(id: string, metric = this.metric): Dated {
    return dailyValues(this.meaning(metric), this.reports(id, metric), this.options.first === 'total');
  }

  areas(by: unknown, locations = this.locations()): [name: string, members: Location[]][] {
    return sortedGroups(locations, ({ id, country, continent, within }): string => {
      const province = id.split('/').slice(0, 2).join('/');
      const usual = { location: id, province, country, continent: continent ?? 'Other', world: 'World' }[String(by)];
      return usual ?? within?.[String(by)] ?? 'Other';
    });
  }
}
