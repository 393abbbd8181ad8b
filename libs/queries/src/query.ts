import type {
  Cell,
  OptionSet,
  OptionValues,
  ProcessorName,
  QueryResult,
  RawOptions,
  ResultMeta,
} from '@epistream/model';
import type { DatasetStatus } from '@epistream/store';
import { COMMON_OPTIONS, type CommonOptions, SPLIT_OPTION } from './common-options';
import { PAGE_OPTIONS, type Paging } from './page-options';
import { type CountedTable } from './suppress';
import type { View } from './view';

export type Row = readonly Cell[];

/** Rows in batches, so that a long result is never held whole. */
export type Batches = Iterable<readonly Row[]> | AsyncIterable<readonly Row[]>;

/** A batch from a numbered part of a result. The numbers never fall, and may skip. */
export interface Section {
  readonly number: number;
  readonly rows: readonly Row[];
}

export interface QueryOutput {
  /**
   * Bad options are refused before the first batch. A query that can begin part way gives a function of the first
   * section wanted, and then a late page costs no more than an early one.
   */
  readonly rows: Batches | ((first: number) => AsyncIterable<Section>);
  /** Columns that follow the query's own. */
  readonly moreColumns?: readonly string[];
  readonly meta?: Pick<ResultMeta, 'inertia' | 'r' | 'items' | 'hasPopulation'>;
  /** With option `suppress`, the counts behind the rows. `answer` marks what to blank before it asks for any row. */
  readonly counted?: CountedTable | undefined;
  /** Options whose default depends on the data or on other options, as they were settled. */
  readonly settled?: ResultMeta['options'];
}

/** For a query that builds on other queries, or on how the dataset is watched. */
export interface QueryContext {
  readonly status: DatasetStatus;
  /** The options as the user gave them. */
  readonly given: RawOptions;
  /** Another query's answer, from the same version as the view's. */
  ask(query: string, options: RawOptions): Promise<QueryResult>;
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
  /** False where its rows are not one series' by area, so that it has no option `split`. */
  readonly splits?: false;
  /** The columns in order, with the JSON types that each may hold besides null. */
  readonly columns: Readonly<Record<string, ColumnType | readonly ColumnType[]>>;
  /** Columns of numbers that the programs which read this query's Parquet expect as text. */
  readonly textInParquet?: readonly string[];
  readonly options: Options;
}

export interface Query extends Declaration<OptionSet> {
  /** The options that the query has beyond, or in place of, the common ones. */
  readonly ownOptions: OptionSet;
  run(view: View, options: OptionValues<OptionSet>, context: QueryContext): Promise<QueryOutput>;
}

export interface QueryRequest {
  readonly query: Query;
  readonly options: OptionValues<OptionSet> & CommonOptions;
  readonly given: RawOptions;
  readonly paging: Paging;
}

export interface Answer {
  readonly meta: ResultMeta;
  /** Can be gone through once. */
  readonly rows: Batches;
}

type AllOptions<Own extends OptionSet> = OptionValues<Omit<typeof COMMON_OPTIONS, keyof Own>> & OptionValues<Own>;

/** Declares a query once, for routes, OpenAPI, flags, help and the manual. */
export function defineQuery<Own extends OptionSet>(
  query: Declaration<Own> & { run(view: View, options: AllOptions<Own>, context: QueryContext): Promise<QueryOutput> },
): Query {
  return {
    ...query,
    ownOptions: query.options,
    options: { ...COMMON_OPTIONS, ...((query.splits ?? true) && SPLIT_OPTION), ...query.options, ...PAGE_OPTIONS },
    run: (view, options, context) => query.run(view, options as AllOptions<Own>, context),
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
