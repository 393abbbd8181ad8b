import { type DatasetSummary, matchesPattern, type RawOptions } from '@epistream/model';

export interface TablePlan {
  /** The file's name, without `.csv`. */
  readonly file: string;
  readonly query: string;
  /** The options that make it this table. They win over the user's. */
  readonly options: RawOptions;
}

export const MAIN_QUERIES = ['monthly-means', 'weekly-stats', 'clusters'];

interface Extra extends TablePlan {
  /** Metrics and attributes that the dataset must have; one may end in `*`. */
  readonly needs: readonly string[];
}

const EXTRAS: readonly Extra[] = [
  { file: 'thresholds', query: 'thresholds', needs: ['total_cases'], options: { metric: 'total_cases' } },
  { file: 'world-cases', query: 'daily', needs: ['total_cases'], options: { metric: 'total_cases', by: 'world' } },
  {
    file: 'world-vaccinations',
    query: 'daily',
    needs: ['new_vaccinations_smoothed'],
    options: { metric: 'new_vaccinations_smoothed', by: 'world' },
  },
  {
    file: 'deaths-by-median-age',
    query: 'compare',
    needs: ['median_age', 'total_deaths_per_million'],
    options: { x: 'median_age', y: 'total_deaths_per_million' },
  },
  { file: 'monthly-means-per-head', query: 'monthly-means', needs: ['population'], options: { per: 'population' } },
  {
    file: 'doses-per-centre',
    query: 'monthly-means',
    needs: ['doses', 'centres'],
    options: { metric: 'doses', by: 'location', per: 'centres' },
  },
  { file: 'forecasts', query: 'forecasts', needs: ['female.*', 'male.*'], options: { metric: ['female.*', 'male.*'] } },
];

/** The three main tables, the situation, then whichever others the dataset can feed. */
export function suitedTables({ metrics, attributes }: DatasetSummary): TablePlan[] {
  const names = [...metrics.filter(({ cells }) => cells > 0).map(({ name }) => name), ...attributes];
  const has = (need: string): boolean => names.some((name) => matchesPattern(name, need));
  return [
    ...MAIN_QUERIES.map((query) => ({ file: query, query, options: {} })),
    { file: 'situation', query: 'situation', options: {} },
    ...EXTRAS.filter(({ needs }) => needs.every(has)),
  ];
}
