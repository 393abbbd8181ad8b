// Fits a daily report's rows to a dataset's locations. The publisher renamed countries, moved territories in and out of
// them, and split them into provinces, from one day to the next.
import {
  blankRun,
  countOf,
  type DatasetOutline,
  type Day,
  getOrCreate,
  groupBy,
  listSome,
  type LocationFacts,
  type LocationReports,
  nameKey,
  noteOf,
  partsBelowCountry,
  type Run,
  trimRun,
  valueOn,
} from '@epistream/model';
import { countryNamed, countyKey, lineageOf, territoryCode } from '@epistream/places';
import type { Warnings } from '../warnings';

type Located = Pick<LocationFacts, 'id' | 'country'>;

/** A location's names in a form that spelling does not change. */
interface Address {
  readonly id: string;
  /** The country, then the province and the county. */
  readonly chain: readonly string[];
  /** The code of the territory that it is as a whole, under whichever country it is filed. */
  readonly territory: string | undefined;
}

/** Ships moved between the two columns, so those under no real country go by their own names. */
function addressOf({ id, country }: Located): Address {
  const lineage = lineageOf({ id, country });
  const code = lineage.country?.code;
  if (!code)
    return {
      id,
      chain: [nameKey((lineage.names[0] ?? id).replace(/\b(cruise )?ship$/i, '')) || id],
      territory: undefined,
    };
  const [first, second] = lineage.names;
  if (first === undefined || (second === undefined && (territoryCode(first) === code || first === 'None'))) {
    return { id, chain: [code], territory: code };
  }
  const top = lineage.dependency ?? (second === undefined ? lineage.place : lineage.province);
  const chain = [code, top?.code ?? nameKey(first), ...(second === undefined ? [] : [countyKey(second)])];
  return { id, chain, territory: second === undefined ? lineage.dependency?.code : undefined };
}

const keyOf = (chain: readonly string[]): string => chain.join('/');

/** The dataset's locations, by the addresses that rows are looked up under. */
class Directory {
  readonly addresses: readonly Address[];
  private readonly byKey: Map<string, Address[]>;
  private readonly byTerritory: Map<string | undefined, Address[]>;

  constructor(readonly locations: readonly Located[]) {
    this.addresses = locations.map(addressOf);
    this.byKey = groupBy(this.addresses, ({ chain }) => keyOf(chain));
    this.byTerritory = groupBy(this.addresses, ({ territory }) => territory);
  }

  /** The stored locations that the row is or lies in, the most specific first. */
  homesOf({ id, chain, territory }: Address): Address[] {
    const at = (depth: number): Address[] => this.byKey.get(keyOf(chain.slice(0, depth))) ?? [];
    const same = at(chain.length).toSorted((a, b) => Number(b.id === id) - Number(a.id === id));
    const elsewhere = territory === undefined ? [] : (this.byTerritory.get(territory) ?? []);
    if (chain.length === 1) return [...same, ...elsewhere];
    // A territory that has had a location of its own is no part of the mainland, and `France/France` holds no other row.
    const country = elsewhere.length > 0 ? [] : at(1).filter((whole) => !whole.id.includes('/'));
    return [...same, ...(chain.length > 2 ? at(2) : []), ...country];
  }
}

/** One spelling for each country: the dataset's, or else the publisher's last, or else the report's first. */
function countrySpellings(stored: readonly Located[], rows: readonly Located[]): (country: string) => string {
  const spellings = new Map<string | undefined, string>();
  const latest = rows.filter(({ country }) => countryNamed(country)?.name === country);
  for (const { country } of [...stored, ...latest, ...rows])
    getOrCreate(spellings, territoryCode(country), () => country);
  spellings.delete(undefined);
  return (country) => spellings.get(territoryCode(country)) ?? country;
}

/** One metric's totals on the report's day, and the zeros around them, by location id. */
class Totals {
  readonly cells = new Map<string, Map<Day, number>>();

  add(id: string, day: Day, value: number): void {
    const days = getOrCreate(this.cells, id, () => new Map<Day, number>());
    days.set(day, (days.get(day) ?? 0) + value);
  }

  runOf(id: string): Run | undefined {
    const days = this.cells.get(id);
    if (!days) return undefined;
    const run = blankRun(Math.min(...days.keys()), Math.max(...days.keys()) + 1);
    for (const [day, value] of days) run.values[day - run.start] = value;
    return run;
  }
}

const hasAny = (run: Run): boolean => trimRun(run).values.length > 0;

/**
 * Keeps each country's total equal to the sum of its rows. A stored location that no row goes to would carry its last
 * total on beside the rows that now hold its cases, so it is set to 0. The locations that take its cases over start
 * from 0 on the day before, so that the country's figure for the day is the rise of its total. Gives the ids of those
 * whose totals fell.
 */
async function balance(
  totals: Totals,
  {
    metric,
    day,
    targets,
    holders,
  }: { metric: string; day: Day; targets: readonly Address[]; holders: readonly Address[] },
  reportsOf: NonNullable<DatasetOutline['reportsOf']>,
): Promise<string[]> {
  const read = async (addresses: readonly Address[], start: Day, end: Day): Promise<Map<Address, Run>> => {
    const runs = await reportsOf(
      metric,
      addresses.map(({ id }) => id),
      { start, end },
    );
    return new Map(addresses.map((address, i) => [address, trimRun(runs[i]!)]));
  };
  const countriesOf = ({ chain, territory }: Address): string[] => [chain[0]!, ...(territory ? [territory] : [])];
  const reported = new Set(targets.flatMap(countriesOf));
  const left = holders.filter(
    (holder) => !totals.cells.has(holder.id) && countriesOf(holder).some((code) => reported.has(code)),
  );
  if (left.length === 0) return [];

  const [before, after] = await Promise.all([read(left, -Infinity, day + 1), read(left, day + 1, Infinity)]);
  const fallen = left.filter((holder) => before.get(holder)!.values.at(-1));
  const reshaped = new Set(fallen.flatMap(countriesOf));
  for (const holder of left) if (hasAny(before.get(holder)!)) totals.add(holder.id, day, 0);
  const heirs = targets.filter((target) => countriesOf(target).some((code) => reshaped.has(code)));
  for (const [heir, run] of await read(heirs, -Infinity, day)) if (!hasAny(run)) totals.add(heir.id, day - 1, 0);

  // A report that arrives after later ones hands its totals on to the locations that those have.
  const successors = left.filter((holder) => after.get(holder)!.values.some(Boolean));
  const later = groupBy(
    successors.flatMap((holder) => countriesOf(holder).map((code) => ({ code, holder }))),
    ({ code }) => code,
  );
  const handing = targets.filter((target) => countriesOf(target).some((code) => later.has(code)));
  for (const [target, run] of await read(handing, day + 1, Infinity)) {
    if (hasAny(run)) continue;
    const next = countriesOf(target)
      .flatMap((code) => later.get(code) ?? [])
      .map(({ holder }) => holder);
    totals.add(
      target.id,
      next.reduce((first, holder) => Math.min(first, after.get(holder)!.start), Infinity),
      0,
    );
    for (const holder of next) totals.add(holder.id, day, 0);
  }
  return fallen.map(({ id }) => id);
}

/** Adds each row into the most specific location that the dataset has, and gives the locations that the report changes. */
export async function fitReport(
  rows: readonly LocationReports[],
  { day, metrics }: { readonly day: Day; readonly metrics: readonly string[] },
  outline: DatasetOutline | undefined,
  warnings: Warnings,
): Promise<LocationReports[]> {
  const stored = outline?.locations ?? [];
  const directory = new Directory(stored);
  const spell = countrySpellings(
    stored,
    rows.map(({ location }) => location),
  );
  const facts = new Map<string, LocationFacts>(stored.map(({ id, country }) => [id, { id, country }]));
  const added: string[] = [];
  const fitted = rows.map(({ location, reports }) => {
    const address = addressOf(location);
    const homes = directory.homesOf(address);
    if (homes.length > 0) return { address, homes, reports };
    const country = spell(location.country);
    const id = [country, ...partsBelowCountry(location)].join('/');
    if (!facts.has(id)) added.push(id);
    getOrCreate(facts, id, () => ({ ...location, id, country }));
    return { address, homes: [{ ...address, id }], reports };
  });

  const named = new Set(fitted.map(({ homes }) => homes[0]!.id));
  const byMetric = new Map<string, Totals>();
  const fallen = new Set<string>();
  for (const metric of metrics) {
    const held = (await outline?.holdersOf?.(metric)) ?? new Set<string>();
    const totals = getOrCreate(byMetric, metric, () => new Totals());
    const targets = new Map<string, Address>();
    for (const { homes, reports } of fitted) {
      const value = reports.has(metric) ? valueOn(reports.get(metric)!, day) : NaN;
      if (Number.isNaN(value)) continue;
      // The publisher's series of recoveries has Canada whole, and that of cases has its provinces.
      const home = homes.find(({ id }, i) => held.has(id) && (i === 0 || !named.has(id))) ?? homes[0]!;
      totals.add(home.id, day, value);
      targets.set(home.id, home);
    }
    // As in the time series, no recoveries means that nobody counted them.
    for (const id of metric === 'recovered' ? targets.keys() : []) {
      if (totals.cells.get(id)!.get(day) !== 0) continue;
      totals.cells.delete(id);
      targets.delete(id);
    }
    if (!outline?.reportsOf || outline.replace) continue;
    const holders = directory.addresses.filter(({ id }) => held.has(id));
    for (const id of await balance(totals, { metric, day, targets: [...targets.values()], holders }, outline.reportsOf))
      fallen.add(id);
  }

  if (stored.length > 0 && added.length > 0) {
    warnings.add(
      noteOf(
        'locations-added',
        { count: added.length },
        `the report adds ${countOf(added.length, 'location')} to the dataset: ${listSome(added)}`,
      ),
    );
  }
  if (fallen.size > 0) {
    const count = countOf(fallen.size, 'stored location');
    warnings.add(
      noteOf(
        'totals-fall',
        { count: fallen.size },
        `the report has no figure for ${count} in countries that it covers, so to count no case twice their totals fall to 0: ${listSome([...fallen])}`,
      ),
    );
  }
  const ids = new Set([...named, ...[...byMetric.values()].flatMap(({ cells }) => [...cells.keys()])]);
  return [...ids].map((id) => ({
    location: facts.get(id)!,
    reports: new Map(
      [...byMetric].flatMap(([metric, totals]) => (totals.cells.has(id) ? [[metric, totals.runOf(id)!] as const] : [])),
    ),
  }));
}
