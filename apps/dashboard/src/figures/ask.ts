import { getOrCreate, type PlaceLevel, type QueryResult, type RawOptions, type ResultMeta } from '@epistream/model';

/** The rows of each query. */
export interface Rows {
  'monthly-means': { area: string; month: string; days: number; sum: number | null; mean: number | null };
  'weekly-stats': {
    continent: string;
    week: string | number;
    count: number;
    mean: number;
    stddev: number | null;
    min: number;
    max: number;
  };
  clusters: { month: string; rank: number; location: string; slope: number; cluster: number; centroid: number };
  trends: {
    rank: number;
    location: string;
    continent: string | null;
    slope: number | null;
    sum: number | null;
    peak: number;
    mean?: number;
  };
  daily: { area: string; date: string; value: number | null; total: number | null };
  forecasts: { metric: string; date: string; rank: number; location: string; forecast: number };
  thresholds: { rank: number; area: string; date: string; total: number };
  compare: { location: string; continent: string | null; x: number; y: number };
  locations: {
    location: string;
    country: string;
    continent: string | null;
    latitude: number | null;
    longitude: number | null;
    aggregate: boolean;
  };
  places: {
    area: string;
    by: string;
    name: string;
    level: PlaceLevel;
    country: string;
    province: string | null;
    code: string | null;
    numeric: string | null;
    locations: number;
    aggregate: boolean;
    filter: string;
    keys: string;
  };
  series: {
    area: string;
    date: string;
    value: number | null;
    total: number | null;
    days: number;
    reporting: number;
    /** With option `ci`. */
    lower?: number | null;
    upper?: number | null;
  };
  situation: {
    area: string;
    date: string;
    value: number | null;
    estimate: number | null;
    rate: number | null;
    growth: number | null;
    growth_lower: number | null;
    growth_upper: number | null;
    /** No query gives `withheld`: a bulletin puts it in place of a direction that rests on suppressed counts. */
    direction: 'rising' | 'falling' | 'steady' | 'uncertain' | 'withheld' | 'not reporting';
    alarm: boolean | null;
    next: number | null;
  };
  alerts: {
    area: string;
    date: string;
    value: number;
    expected: number | null;
    threshold: number | null;
    alarm: boolean;
    method: string;
  };
  activity: {
    area: string;
    date: string;
    value: number;
    level: 'baseline' | 'low' | 'medium' | 'high' | 'very high';
    onset: number;
    medium: number;
    high: number;
    very_high: number;
    seasons: number;
  };
  shapes: { area: string; shape: string };
  /** `meta.items` has each item whole. */
  watchlist: { rank: number; id: string };
  rt: {
    area: string;
    date: string;
    cases: number;
    mean: number | null;
    median: number | null;
    lower: number | null;
    upper: number | null;
  };
  nowcast: {
    area: string;
    date: string;
    reported: number | null;
    estimate: number | null;
    lower: number | null;
    upper: number | null;
  };
  outlook: { area: string; origin: string; horizon: number; date: string; quantile: number; value: number };
  backtest: {
    horizon: number;
    forecasts: number;
    wis: number | null;
    baseline_wis: number | null;
    relative_wis: number | null;
    within50: number | null;
    within95: number | null;
  };
  revisions: {
    ingestion: number;
    location: string;
    metric: string;
    date: string;
    old: number;
    new: number | null;
    published: string;
  };
  'revision-summary': {
    ingestion: number | null;
    published: string | null;
    location: string | null;
    metric: string | null;
    date: string | null;
    old: number | null;
    new: number | null;
    changes: number;
    up: number;
    down: number;
    withdrawn: number;
    locations: number;
    first: string | null;
    last: string | null;
  };
  anomalies: { location: string; date: string; kind: string; value: number };
}

export interface Answer<Row = unknown> {
  readonly meta: ResultMeta;
  readonly data: readonly Row[];
  /** As they were asked. */
  readonly options: RawOptions;
}

export type RunQuery = (name: string, options: RawOptions) => Promise<QueryResult>;
export type Ask = <Name extends keyof Rows>(name: Name, options?: RawOptions) => Promise<Answer<Rows[Name]>>;

/** Options as a query string: a repeated option repeats, and an undefined one is left out. */
export function searchOf(options: RawOptions): URLSearchParams {
  const pairs = Object.entries(options).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
  return new URLSearchParams(pairs);
}

/** Relative to the page, so that it works under a proxy's prefix. */
export function datasetPath(id: string): string {
  return `v1/datasets/${encodeURIComponent(id)}`;
}

export function queryPath(dataset: string, query: string, options: RawOptions): string {
  const search = searchOf(options).toString();
  return `${datasetPath(dataset)}/${query}${search && `?${search}`}`;
}

const REMEMBERED = 100;

/** Runs each distinct query once. Failures are not remembered. */
export function remembering<Result>(
  run: (name: string, options: RawOptions) => Promise<Result>,
): (name: string, options: RawOptions) => Promise<Result> {
  const results = new Map<string, Promise<Result>>();
  return (name, options) => {
    const key = `${name}?${searchOf(options).toString()}`;
    if (results.size > REMEMBERED) results.delete(results.keys().next().value!);
    return getOrCreate(results, key, () =>
      run(name, options).catch((error: unknown) => {
        results.delete(key);
        throw error;
      }),
    );
  };
}

/** Adds the shared options to each query's own. */
export function asking(run: RunQuery, shared: RawOptions): Ask {
  return async <Name extends keyof Rows>(name: Name, own: RawOptions = {}) => {
    const options = { ...shared, ...own };
    const { meta, data } = await run(name, options);
    return { meta, options, data: data as unknown as Rows[Name][] };
  };
}
