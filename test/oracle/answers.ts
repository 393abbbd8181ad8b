import type { Location } from '@epistream/model';
import { anomalies } from './anomalies';
import { byCodePoint, heightAt, least, mean, most, ranked } from './arithmetic';
import { slope, sortedGroups, standardDeviation, sum } from './arithmetic';
import { dayNumber, firstOfNextMonth, isoWeekOf, mondayOf, monthOf, plusDays, sundayOf } from './calendar';
import { clusters, pointsOf } from './clusters';
import type { Ledger } from './ledger';
import { type BatchOptions, Scope } from './scope';

export type { BatchOptions };
export type Row = Record<string, string | number | boolean | null>;

function monthlyMeans(scope: Scope): Row[] {
  const { by = 'country', of = 'value' } = scope.options;
  return scope.areas(by).flatMap(([area, members]) => {
    const kept = scope.areaDays(members).filter(({ date }) => scope.keeps(date));
    return sortedGroups(kept, ({ date }) => monthOf(date)).map(([month, days]) => {
      const figures = days.map(({ values, total }) => (of === 'total' ? total! : sum(values)));
      return { area, month, days: days.length, sum: sum(figures), mean: scope.per(members, mean(figures)) };
    });
  });
}

function rankByTrend(scope: Scope, locations: Location[], top: unknown) {
  const scored = locations.flatMap((location) => {
    const days = scope.kept(scope.values(location.id));
    const values = days.map(([, value]) => value);
    const measures = { slope: slope(pointsOf(days)), sum: sum(values), peak: most(values) };
    const score = measures[String(scope.options.order ?? 'slope')];
    return days.length > 0 ? { id: location.id, location, measures, score } : [];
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
    const kept = scope.areaDays(members).filter(({ date }) => scope.keeps(date));
    return sortedGroups(kept, ({ date }) => weekOf(date)).map(([week, days]) => {
      const sample = days.flatMap(({ values }) => (over === 'totals' ? sum(values) : values));
      const spread = { stddev: standardDeviation(sample), min: least(sample), max: most(sample) };
      return { continent, week, count: sample.length, mean: mean(sample), ...spread };
    });
  });
}

function daily(scope: Scope): Row[] {
  const { by = 'location', stat = 'sum', smooth = 1 } = scope.options;
  return scope.areas(by).flatMap(([area, members]) => {
    const days = scope.areaDays(members);
    const figures = new Map(days.map(({ date, values }) => [date, (stat === 'mean' ? mean : sum)(values)]));
    return days
      .filter(({ date }) => scope.keeps(date))
      .map(({ date, total }) => {
        const window = Array.from({ length: Number(smooth) }, (_, back) => figures.get(plusDays(date, -back)) ?? []);
        return { area, date, value: scope.per(members, mean(window.flat())), total: scope.per(members, total) };
      });
  });
}

function forecasts(scope: Scope): Row[] {
  const patterns = [scope.metric, ...scope.list('metric')];
  const metrics = [...scope.state.metrics.keys()].filter((name) =>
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
    const day = scope.areaDays(members).find(({ date, total }) => scope.keeps(date) && total! > Number(above));
    return day ? { id, ...day, score: dayNumber(day.date) * (sort === 'latest' ? 1 : -1) } : [];
  });
  return ranked(passed, top).map(({ rank, id, date, total }) => ({ rank, area: id, date, total }));
}

function compare(scope: Scope): Row[] {
  const measure = ({ id, attributes }: Location, name: string): number | undefined => {
    if (!scope.state.metrics.has(name)) return attributes[name];
    if (scope.isCumulative(name)) {
      return [...scope.totals(id, name)].findLast(([date]) => date <= (scope.options.to ?? date))?.[1];
    }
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
  return scope.ledger.edits
    .filter(({ ingestion, old, location }) => ingestion <= scope.ingestion && old !== null && ids.has(location))
    .filter(({ metric, date }) => metric === (scope.options.metric ?? metric) && scope.keeps(date))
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
  ...{ clusters, trends, daily, forecasts, thresholds, compare, locations, revisions, anomalies },
};

/** The rows that the query must give, keyed by column. The options are taken to be valid. */
export function batchAnswer(ledger: Ledger, query: string, options: BatchOptions = {}): Row[] {
  if (!Object.hasOwn(ANSWERS, query)) throw new Error(`the oracle has no query ${query}`);
  return ANSWERS[query](new Scope(ledger, options));
}
