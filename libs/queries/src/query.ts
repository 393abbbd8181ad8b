import type { Cell, OptionSet, OptionValues, ProcessorName, ResultMeta } from '@epistream/model';
import { COMMON_OPTIONS } from './common-options';
import type { View } from './view';

export type Row = readonly Cell[];

export interface QueryOutput {
  /** In batches, so that a long result is never held whole. Bad options are refused before the first. */
  readonly rows: Iterable<readonly Row[]> | AsyncIterable<readonly Row[]>;
  /** Columns that follow the query's own. */
  readonly moreColumns?: readonly string[];
  readonly meta?: Pick<ResultMeta, 'inertia' | 'r'>;
  /** Options whose default depends on the data or on other options, as they were settled. */
  readonly settled?: ResultMeta['options'];
}

export type ColumnType = 'string' | 'integer' | 'number' | 'boolean';

interface Declaration<Options extends OptionSet> {
  readonly name: string;
  readonly summary: string;
  readonly definition: string;
  /** The processor whose progress the answer follows. */
  readonly processor: ProcessorName;
  /** It fits models, which may take seconds without a break, so a server runs it on another thread. */
  readonly heavy?: boolean;
  /** In order, with the JSON types that each may hold besides null. */
  readonly columns: Readonly<Record<string, ColumnType | readonly ColumnType[]>>;
  readonly options: Options;
}

export interface Query extends Declaration<OptionSet> {
  /** Those that it has beyond, or in place of, the common ones. */
  readonly ownOptions: OptionSet;
  run(view: View, options: OptionValues<OptionSet>): Promise<QueryOutput>;
}

type AllOptions<Own extends OptionSet> = OptionValues<Omit<typeof COMMON_OPTIONS, keyof Own>> & OptionValues<Own>;

/** Declares a query once, for routes, OpenAPI, flags, help and the manual. */
export function defineQuery<Own extends OptionSet>(
  query: Declaration<Own> & { run(view: View, options: AllOptions<Own>): Promise<QueryOutput> },
): Query {
  return {
    ...query,
    ownOptions: query.options,
    options: { ...COMMON_OPTIONS, ...query.options },
    run: (view, options) => query.run(view, options as AllOptions<Own>),
  };
}

/** True when each of the defaults is what the options say. */
export function hasDefaults<Options extends object>(options: Options, defaults: Partial<Options>): boolean {
  return Object.entries(defaults).every(([name, value]) => options[name as keyof Options] === value);
}

export function orNull(number: number): number | null {
  return Number.isFinite(number) ? number : null;
}

const lastingBatches = new WeakSet<readonly Row[]>();

/** Marks a batch of rows that later answers will give again unchanged, so that it need be rendered only once. */
export function lasting<Batch extends readonly Row[]>(batch: Batch): Batch {
  lastingBatches.add(batch);
  return batch;
}

export function isLasting(batch: readonly Row[]): boolean {
  return lastingBatches.has(batch);
}
