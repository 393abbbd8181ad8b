import {
  type Cell,
  codesOf,
  type DatasetSummary,
  formatDay,
  InputError,
  measureOf,
  noteOf,
  type OptionValues,
  periodOf,
  publicNameOf,
  type RawOptions,
  readOptions,
  type ResultMeta,
  strataColumnsOf,
  textsOf,
} from '@epistream/model';
import {
  type DatasetStatus,
  daySpanOf,
  describeLoss,
  formatOptionalDay,
  isComplete,
  type MetricExtent,
  readIngestionEntries,
  Snapshot,
  statusAt,
  summarise,
  type VersionMetadata,
} from '@epistream/store';
import { noteAggregates } from './aggregate-notes';
import { pastVersion } from './as-of';
import { findQuery } from './catalogue';
import { COMMON_OPTIONS } from './common-options';
import { type PAGE_OPTIONS, parsePaging } from './page-options';
import { pageOf, pinnedVersion } from './paging';
import type { Answer, Query, QueryContext, QueryOutput, QueryRequest } from './query';
import { collect } from './render';
import { type ChosenMetric, partsOf } from './strata';
import { View } from './view';

/** Refuses what is wrong whatever the data, so that this can be done before any is read. */
export function parseRequest(query: Query, raw: RawOptions): QueryRequest {
  type Given = QueryRequest['options'] & OptionValues<typeof PAGE_OPTIONS>;
  const { limit, cursor, ...options } = readOptions(query.options, raw) as Given;
  if (options.from !== undefined && options.to !== undefined && options.from > options.to) {
    throw new InputError(`option from (${formatDay(options.from)}) is after option to (${formatDay(options.to)})`);
  }
  return { query, options, given: raw, paging: parsePaging({ limit, cursor }) };
}

export const SUMMARY_OPTIONS = { 'as-of': COMMON_OPTIONS['as-of'] };

/** The dataset now, or as it stood after an ingestion. Sources have no history, so their status is always today's. */
export async function describeDataset(status: DatasetStatus, raw: RawOptions): Promise<DatasetSummary> {
  const { 'as-of': asOf } = readOptions(SUMMARY_OPTIONS, raw);
  if (asOf === undefined) return summarise(status);
  const { metadata } = await pastVersion(status, asOf);
  return summarise(statusAt(status, metadata));
}

/** A metric that a lagging processor has not reached is empty there, not unknown. */
function metricsIn(metadata: VersionMetadata, latest: VersionMetadata): MetricExtent[] {
  const empty = { cells: 0, locations: 0, firstDay: null, lastDay: null };
  const reached = new Map(metadata.metrics.map((metric) => [metric.name, metric]));
  return latest.metrics.map((metric) => reached.get(metric.name) ?? { ...metric, ...empty });
}

function optionsInForce({ query, options }: QueryRequest): ResultMeta['options'] {
  const entries = Object.keys(options).map((name) => {
    const { schema } = query.options[name]!;
    const value = options[name] as Cell | readonly string[] | undefined;
    return [name, schema.format === 'date' && typeof value === 'number' ? formatDay(value) : (value ?? null)] as const;
  });
  return Object.fromEntries(entries);
}

/** Nothing for an answer that is about several metrics, or none. */
function meaningOf(chosen: readonly ChosenMetric[]): Pick<ResultMeta, 'period' | 'measure' | 'strata'> {
  const [metric] = chosen;
  if (!metric || chosen.some(({ name }) => name !== metric.name)) return {};
  const strata = strataColumnsOf(partsOf(metric));
  return { period: periodOf(metric), measure: measureOf(metric), ...(strata.length > 0 && { strata }) };
}

/** Answers from one version of the dataset, so a result never mixes two. */
export async function answer(
  status: DatasetStatus,
  request: QueryRequest,
  snapshotAt = (metadata: VersionMetadata): Snapshot => new Snapshot(status.daily, metadata),
): Promise<Answer> {
  const { query, options } = request;
  const asOf = options['as-of'];
  const past = asOf === undefined ? undefined : await pastVersion(status, asOf);
  const latest = past?.metadata ?? status.applied[query.processor];
  const metadata = (await pinnedVersion(status, request)) ?? latest;
  const metrics = metricsIn(metadata, asOf === undefined ? status.applied.daily : metadata);
  const view = new View(snapshotAt(metadata), metrics, () => readIngestionEntries(status), options);
  for (const note of past?.notes ?? []) view.note(note);
  if (status.loss) {
    const { lastWhole, lastKnown } = status.loss;
    view.note(noteOf('ingestions-lost', { lastWhole, lastKnown }, describeLoss(status.id, status.loss)));
  }
  const hasData = metadata.ingestion > 0 || metadata.partial;
  const context: QueryContext = {
    status,
    given: request.given,
    ask: async (name, raw) =>
      collect(await answer(statusAt(status, metadata), parseRequest(findQuery(name), raw), () => view.snapshot)),
  };
  const table: QueryOutput = hasData ? await query.run(view, options, context) : { rows: [] };

  const [metric] = view.chosen;
  if (metric && typeof options.by === 'string') await noteAggregates(view, metric, options.by);

  const named = typeof options.metric === 'string' ? options.metric : undefined;
  // Also refuses an unknown metric or stratum in a query that has no use for either.
  const stored = hasData ? view.storedMetrics(named) : metrics;
  const inForce = { ...optionsInForce(request), metric: named ?? view.metricNames()[0] ?? null, ...table.settled };
  const isInForce = (metric: MetricExtent): boolean =>
    inForce.metric === null ||
    [metric.name, publicNameOf(metric)].some((name) => [inForce.metric].flat().includes(name));
  const used = view.chosen.length > 0 ? view.chosen : stored.filter(isInForce);
  const notes = view.settleNotes();
  const meta: ResultMeta = {
    dataset: status.id,
    query: query.name,
    ingestion: metadata.ingestion,
    lastDate: formatOptionalDay(daySpanOf(used).lastDay),
    complete: metadata.version === latest.version && (past?.isFinal ?? isComplete(status, query.processor)),
    generated: (hasData ? metadata : status.applied.daily).generated,
    columns: [...Object.keys(query.columns), ...(table.moreColumns ?? [])],
    options: inForce,
    ...meaningOf(view.chosen),
    notes: textsOf(notes),
    noteCodes: codesOf(notes),
    ...table.meta,
  };
  return pageOf(request, metadata, meta, table.rows);
}
