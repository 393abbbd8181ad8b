import type { Location } from '@epistream/model';
import { anomalies } from './anomalies';
import { Area, meanOfKnown, plainSum } from './areas';
import { byCodePoint, heightAt, least, mean, most, ranked } from './arithmetic';
import { slope, sortedGroups, standardDeviation, sum } from './arithmetic';
import { dayNumber, firstOfNextMonth, isoWeekOf, mondayOf, monthOf, sundayOf } from './calendar';
import { clusters, pointsOf } from './clusters';
import type { Ledger } from './ledger';
import { addsOverDays, isRate, meetsWhere, restartsBetween } from './meaning';
import { type BatchOptions, Scope } from './scope';
import { daily, series } from './series';

export type { BatchOptions };
export type Row = Record<string, string | number | boolean | null>;

function monthlyMeans(scope: Scope): Row[] {
  const { by = 'country', of = 'value', scale = 1 } = scope.options;
  const metric = scope.meaning();
  return scope.areas(by).flatMap(([name, members]) => {
    const area = new Area(scope, members);
    const kept = area.days().filter(({ date, totals }) => scope.keeps(date) && (of === 'value' || totals.length > 0));
    return sortedGroups(kept, ({ date }) => monthOf(date)).map(([month, days]) => {
      const row = { area: name, month, days: days.length };
      if (of === 'total') {
        const total = isRate(metric) ? null : sum(days.map(({ totals }) => plainSum(totals)));
        return { ...row, sum: total, mean: meanOfKnown(days.map((day) => area.totalOf(day))) };
      }
      const value = area.periodValue(days, [days[0].date]);
      if (!addsOverDays(metric)) return { ...row, sum: null, mean: value };
      const total = isRate(metric) ? value! / Number(scale) : sum(days.map(({ values }) => plainSum(values)));
      return { ...row, sum: total, mean: value === null ? null : value / days.length };
    });
  });
}

function rankByTrend(scope: Scope, locations: Location[], top: unknown) {
  const { order = 'slope', per, scale = 1 } = scope.options;
  const hasSum = addsOverDays(scope.meaning());
  const scored = locations.flatMap((location) => {
    const sizeOn = (date?: string) =>
      per === undefined || scope.dividesByFigures()
        ? 1
        : scope.sizeOf(location, String(per), date ? [date] : undefined);
    // Where populations differ by year, each day is divided by its own.
    const size = scope.ledger.schema && sizeOn() ? 1 : sizeOn();
    const days = scope
      .kept(scope.values(location.id))
      .map(([date, value]): [string, number] => [date, scope.ledger.schema ? value / sizeOn(date)! : value]);
    const values = days.map(([, value]) => value);
    if (days.length === 0 || !size) return [];
    const shown = (figure: number | null) => (figure === null ? null : (figure / size) * Number(scale));
    const measures = {
      slope: shown(slope(pointsOf(days))),
      sum: hasSum ? shown(sum(values)) : null,
      peak: shown(most(values)),
      ...(!hasSum && { mean: shown(scope.ratioScale() === undefined ? mean(values) : scope.pooled(location.id)) }),
    };
    return {
      id: location.id,
      location,
      measures,
      score: measures[order === 'sum' && !hasSum ? 'mean' : String(order)],
    };
  });
  return ranked(scored, top);
}

function trends(scope: Scope): Row[] {
  return rankByTrend(scope, scope.locations(), scope.options.top ?? 'all').map(({ rank, location, measures }) => {
    return { rank, location: location.id, continent: location.continent, ...measures };
  });
}

function weeklyStats(scope: Scope): Row[] {
  const { top = 100, weeks = 'monday', over = 'locations' } = scope.options;
  const weekOf = { monday: mondayOf, sunday: sundayOf, pooled: isoWeekOf }[String(weeks)]!;
  const candidates = scope.locations().filter(({ continent }) => continent !== null);
  const cohort = rankByTrend(scope, candidates, top).map(({ location }) => location);
  return scope.areas('continent', cohort).flatMap(([continent, members]) => {
    const area = new Area(scope, members);
    const days = over === 'totals' ? area.days() : members.flatMap((one) => new Area(scope, [one]).days());
    const kept = days.filter(({ date }) => scope.keeps(date));
    return sortedGroups(kept, ({ date }) => weekOf(date))
      .map(([week, days]) => {
        const sample = days
          .map(({ values }) => (over === 'totals' ? area.valueOf(values) : plainSum(values)))
          .filter((value) => value !== null);
        if (sample.length === 0) return [];
        const spread = { stddev: standardDeviation(sample), min: least(sample), max: most(sample) };
        return {
          continent,
          week,
          count: sample.length,
          mean: scope.ratioScale() === undefined ? mean(sample) : area.pooled(days),
          ...spread,
        };
      })
      .flat();
  });
}

function forecasts(scope: Scope): Row[] {
  const patterns = [scope.metric, ...scope.list('metric')];
  const metrics = scope
    .metricNames()
    .filter((name) =>
      patterns.some((pattern) => (pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern)),
    );
  return metrics.sort(byCodePoint).flatMap((metric) => {
    const all = scope.locations().flatMap(({ id }) =>
      sortedGroups(scope.kept(scope.values(id, metric)), ([date]) => firstOfNextMonth(monthOf(date)))
        .filter(([, days]) => days.filter(([, value]) => value > 0).length >= 2)
        .map(([date, days]) => ({ id, date, score: heightAt(pointsOf(days), dayNumber(date)) })),
    );
    return sortedGroups(all, ({ date }) => date)
      .flatMap(([, scored]) => ranked(scored, scope.options.top ?? 5))
      .map(({ date, rank, id, score }) => ({ metric, date, rank, location: id, forecast: score }));
  });
}

function thresholds(scope: Scope): Row[] {
  const { above = 1000, by = 'country', sort = 'earliest', top = 'all' } = scope.options;
  const passed = scope.areas(by).flatMap(([id, members]) => {
    const area = new Area(scope, members);
    const days = area.days().map((day) => ({ date: day.date, total: area.totalOf(day) }));
    const counts = (date: string) => !restartsBetween(scope.meaning(), date, String(scope.options.from ?? date));
    const day = days.find(({ date, total }) => total !== null && total > Number(above) && counts(date));
    return day && scope.keeps(day.date)
      ? { id, ...day, score: dayNumber(day.date) * (sort === 'latest' ? 1 : -1) }
      : [];
  });
  return ranked(passed, top).map(({ rank, id, date, total }) => ({ rank, area: id, date, total }));
}

function compare(scope: Scope): Row[] {
  const measure = ({ id, attributes }: Location, name: string): number | undefined => {
    if (!scope.metricNames().includes(name)) return attributes[name];
    if (scope.isCumulative(name)) {
      return [...scope.totals(id, name)].findLast(([date]) => date <= (scope.options.to ?? date))?.[1];
    }
    if (scope.ratioScale(name) !== undefined) return scope.pooled(id, name) ?? undefined;
    const values = scope.kept(scope.values(id, name)).map(([, value]) => value);
    return values.length > 0 ? mean(values) : undefined;
  };
  return scope.locations().flatMap((location) => {
    const [x, y] = [scope.options.x, scope.options.y].map((name) => measure(location, String(name)));
    return x === undefined || y === undefined ? [] : { location: location.id, continent: location.continent, x, y };
  });
}

/** An attribute keeps its column even when the last location that had it is gone. */
function locations(scope: Scope): Row[] {
  const states = Array.from({ length: scope.ingestion }, (_, i) => scope.ledger.stateAfter(i + 1));
  const described = states.flatMap((state) => [...state.locations.values()]);
  const names = [...new Set(described.flatMap(({ attributes }) => Object.keys(attributes)))].sort(byCodePoint);
  return scope
    .locations({ aggregates: true })
    .map(({ id, country, continent, coordinates, aggregate, attributes }) => ({
      location: id,
      country,
      continent,
      latitude: coordinates?.latitude ?? null,
      longitude: coordinates?.longitude ?? null,
      aggregate,
      ...Object.fromEntries(names.map((name) => [name, attributes[name] ?? null])),
    }));
}

function revisions(scope: Scope): Row[] {
  const ids = new Set(scope.locations({ removed: true }).map(({ id }) => id));
  const names = scope.options.metric === undefined ? scope.metricNames() : [scope.metric];
  const strata = names.flatMap((name) => scope.strataWhere(name));
  const metrics = strata.filter((metric) => meetsWhere(metric, scope.list('where'))).map(({ name }) => name);
  return scope.ledger.edits
    .filter(({ ingestion, old, location }) => ingestion <= scope.ingestion && old !== null && ids.has(location))
    .filter(({ ingestion }) => ingestion > Number(scope.options.since ?? 0))
    .filter(({ ingestion }) => ingestion === Number(scope.options.ingestion ?? ingestion))
    .filter(({ metric, date }) => metrics.includes(metric) && scope.keeps(date))
    .map((edit) => ({ ...edit }))
    .sort(
      (a, b) =>
        a.ingestion - b.ingestion ||
        byCodePoint(a.location, b.location) ||
        byCodePoint(a.metric, b.metric) ||
        byCodePoint(a.date, b.date),
    );
}

const ANSWERS: Record<string, (scope: Scope) => Row[]> = {
  'monthly-means': monthlyMeans,
  'weekly-stats': weeklyStats,
  ...{ clusters, trends, daily, series, forecasts, thresholds, compare, locations, revisions, anomalies },
};

/** The descriptive queries. The methods behind the others are held to published figures instead. */
export const ORACLE_QUERIES = Object.keys(ANSWERS);

/** The rows that the query must give, keyed by column. The options are taken to be valid. */
export function batchAnswer(ledger: Ledger, query: string, options: BatchOptions = {}): Row[] {
  if (!Object.hasOwn(ANSWERS, query)) throw new Error(`the oracle has no query ${query}`);
  const scope = new Scope(ledger, options);
  const [column, ...split] = scope.list('split');
  if (column === undefined) return ANSWERS[query](scope);
  const labels = new Set(scope.strataWhere(scope.metric).map(({ stratum }) => stratum!.labels[column]));
  const where = scope.list('where').filter((text) => !text.startsWith(`${column}=`));
  return [...labels].sort(byCodePoint).flatMap((label) => {
    const rows = batchAnswer(ledger, query, { ...options, split, where: [...where, `${column}=${label}`] });
    const own = (row: Row) => Object.entries(row).filter(([name]) => !split.includes(name));
    return rows.map((row) => ({ ...Object.fromEntries(own(row)), [column]: label, ...row }));
  });
}
