import {
  type Cell,
  codesOf,
  type DatasetSummary,
  firstTermsOf,
  formatCount,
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
  type Snapshot,
  snapshotOf,
  statusAt,
  summarise,
  type VersionMetadata,
} from '@epistream/store';
import { noteAggregates } from './aggregate-notes';
import { parseLevel } from './areas';
import { pastVersion } from './as-of';
import { findQuery } from './catalogue';
import { COMMON_OPTIONS, isLevelOption } from './common-options';
import { POPULATION } from './own-populations';
import { type PAGE_OPTIONS, parsePaging } from './page-options';
import { pageOf, pinnedVersion } from './paging';
import type { Answer, Query, QueryContext, QueryOutput, QueryRequest } from './query';
import { collect } from './render';
import { joinPieces, parseSplit, piecesOf } from './split';
import { type ChosenMetric } from './strata';
import { suppress } from './suppress';
import { View } from './view';
import { noteWithheld } from './withheld-note';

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
function metricsIn(metadata: VersionMetadata, latest: VersionMetadata): readonly MetricExtent[] {
  if (metadata.version === latest.version) return metadata.metrics;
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

type MeaningMeta = Pick<ResultMeta, 'period' | 'measure' | 'title' | 'unit' | 'strata' | 'labels'>;

/** A figure per something else has not its metric's unit. */
function unitOf({ meaning, quotient }: ChosenMetric, { per, scale = 1 }: QueryRequest['options']): string | undefined {
  if (typeof per !== 'string') return scale === 1 ? meaning.unit : undefined;
  if (quotient?.per && scale === 100) return '%';
  if (quotient?.per === 'total' && scale === 1) return undefined;
  const what = quotient?.per === 'total' ? '' : ` ${per === POPULATION ? (scale === 1 ? 'person' : 'people') : per}`;
  return `per${scale === 1 ? '' : ` ${formatCount(scale as number)}`}${what}`;
}

/** What all the answer's series have in common. That is nothing for an answer about several metrics, or none. */
function meaningOf(chosen: readonly ChosenMetric[], options: QueryRequest['options']): MeaningMeta {
  const [first] = chosen;
  if (!first || chosen.some((metric) => publicNameOf(metric) !== publicNameOf(first))) return {};
  const shared = <Value>(valueOf: (metric: ChosenMetric) => Value): Value | undefined =>
    chosen.every((metric) => valueOf(metric) === valueOf(first)) ? valueOf(first) : undefined;
  const strata = strataColumnsOf(chosen.flatMap(({ sum }) => firstTermsOf(sum)));
  const labels = [...first.labels].filter(
    ([column]) => shared((metric) => metric.labels.get(column)?.join('\0')) !== undefined,
  );
  const meaning = {
    period: shared(periodOf),
    measure: shared(measureOf),
    title: shared(({ meaning }) => meaning.title),
    unit: shared((metric) => unitOf(metric, options)),
    strata: strata.length > 0 ? strata : undefined,
    labels: labels.length > 0 ? labels.map(([column, values]) => ({ column, values })) : undefined,
  };
  return Object.fromEntries(Object.entries(meaning).filter(([, value]) => value !== undefined));
}

/** Runs the query, once for each label if it is split, and gives the notes that any query may need. */
async function outputOf(
  view: View,
  { query, options: given }: QueryRequest,
  context: QueryContext,
): Promise<QueryOutput> {
  const by = isLevelOption(query.options.by) ? parseLevel(given.by as string, view.schema.places) : undefined;
  const options = by === undefined ? given : { ...given, by };
  const run = async (own: View): Promise<QueryOutput> => {
    const output = await query.run(own, options, context);
    for (const metric of new Set(own.chosen)) await noteWithheld(own, metric);
    const [metric] = own.chosen;
    if (metric && by !== undefined) await noteAggregates(own, metric, by, !output.counted);
    return output;
  };
  const columns = parseSplit(view, (given.split as readonly string[] | undefined) ?? []);
  const isOfSeveral = Array.isArray(given.metric) || 'x' in given;
  const metric = isOfSeveral ? undefined : ((given.metric as string | undefined) ?? view.metricNames()[0]);
  const pieces =
    columns.length > 0 ? await piecesOf(view, columns, metric, run) : [{ labels: {}, view, output: await run(view) }];
  const counted = pieces.flatMap(({ labels, output }) => (output.counted ? { labels, table: output.counted } : []));
  if (counted.length > 0) await suppress(view, counted);
  return columns.length > 0 ? joinPieces(view, query, columns, pieces) : pieces[0]!.output;
}

/** Under a producer that never pauses an answer is never complete, so it says how far it reaches instead. */
export function reachOf(
  { updatedAt }: VersionMetadata,
  complete: boolean,
): Pick<ResultMeta, 'complete' | 'receivedThrough'> {
  return complete || updatedAt === null ? { complete } : { complete, receivedThrough: updatedAt };
}

/** Answers from one version of the dataset, so a result never mixes two. */
export async function answer(
  status: DatasetStatus,
  request: QueryRequest,
  snapshotAt = (metadata: VersionMetadata): Snapshot => snapshotOf(status.daily, metadata),
): Promise<Answer> {
  const { query, options } = request;
  const asOf = options['as-of'];
  const past = asOf === undefined ? undefined : await pastVersion(status, asOf);
  const latest = past?.metadata ?? status.applied[query.processor];
  const metadata = (await pinnedVersion(status, request, past?.metadata)) ?? latest;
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
  const table: QueryOutput = hasData ? await outputOf(view, request, context) : { rows: [] };

  const named = typeof options.metric === 'string' ? options.metric : undefined;
  // Also refuses an unknown metric or stratum in a query that has no use for either.
  const stored = hasData && view.chosen.length === 0 ? view.storedMetrics(named) : metrics;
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
    ...reachOf(metadata, metadata.version === latest.version && (past?.isFinal ?? isComplete(status, query.processor))),
    generated: (hasData ? metadata : status.applied.daily).generated,
    columns: [...Object.keys(query.columns), ...(table.moreColumns ?? [])],
    options: inForce,
    ...meaningOf(view.chosen, options),
    notes: textsOf(notes),
    noteCodes: codesOf(notes),
    ...table.meta,
  };
  return pageOf(request, metadata, meta, table.rows);
}
