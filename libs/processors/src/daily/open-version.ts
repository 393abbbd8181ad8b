import { createHash } from 'node:crypto';
import {
  countValues,
  LIMITS,
  type Metric,
  offPeriodFault,
  type Run,
  trimRun,
  weekdayOf,
  spanOf,
  yearOf,
  yearSpanFault,
} from '@epistream/model';
import { describeLocation } from '@epistream/places';
import {
  type Barrier,
  type DailyState,
  type Definition,
  emptyDailyState,
  type Entry,
  type IngestionEntry,
  type Observation,
  putWatchChange,
  putDefinition,
  readDefinition,
  type Rejection,
  type Reports,
  statementField,
  tables,
  type Transaction,
  withSettledWeeks,
} from '@epistream/store';
import { DefinitionEdits } from './definition-edits';
import { LocationEdits } from './location-edits';
import { ReportEdits } from './report-edits';

/**
 * Stores messages of one dataset in the version that the next barrier will close. Nothing is published yet. Whether a
 * message is accepted follows from the log before it, never from where a batch ends, so a replay decides alike.
 */
export class OpenVersion {
  private readonly edits: ReportEdits;
  private readonly series: DefinitionEdits;

  private constructor(
    private readonly transaction: Transaction,
    private readonly dataset: string,
    private readonly state: DailyState,
    private readonly locations: LocationEdits,
    private readonly maxLocations: number,
    definition: Definition,
  ) {
    this.edits = new ReportEdits(dataset);
    this.series = new DefinitionEdits(definition, this.version);
  }

  /** A barrier may only be the last entry. `closing` is the dataset's state when that barrier now has to be closed. */
  static async apply(
    transaction: Transaction,
    dataset: string,
    entries: readonly Entry<Observation>[],
    partitions: number,
  ): Promise<{ rejections: Rejection<Observation>[]; closing: DailyState | undefined }> {
    const ids = [...new Set(entries.flatMap(({ message }) => ('location' in message ? message.location : [])))];
    const [stored, ordinals] = await Promise.all([
      transaction.readJson<DailyState>(tables.datasets, dataset),
      transaction.read(tables.ordinals(dataset), ids),
    ]);
    const state = stored ?? emptyDailyState();
    const locations = new LocationEdits(transaction, dataset, state, ids, ordinals);
    // Twice an even share, so that an uneven spread never refuses a dataset that is within the limit.
    const maxLocations = Math.min(LIMITS.locations, (2 * LIMITS.locations) / partitions);
    const { holds } = state;
    const definition = await readDefinition(transaction.store, transaction.scope, dataset, holds.definition);
    const open = new OpenVersion(transaction, dataset, state, locations, maxLocations, definition);

    const rejections: Rejection<Observation>[] = [];
    for (const entry of entries) {
      const { message } = entry;
      const reason = open.faultOf(message);
      if (reason !== undefined) {
        rejections.push({ entry, reason });
        continue;
      }
      if (message.type === 'reports' && !locations.has(message.location)) {
        const { location: id } = message;
        locations.describe(id, describeLocation({ id, country: id.split('/')[0]! }));
      }
      open.accept(message);
    }
    if (rejections.length < entries.length) {
      await Promise.all([locations.write(), open.edits.write(transaction, open.version)]);
      holds.definition = putDefinition(transaction, dataset, open.series.finish(), holds.definition);
      transaction.putJson(tables.datasets, dataset, state);
    }
    return { rejections, closing: state.closing ? state : undefined };
  }

  private get version(): number {
    return this.state.version + 1;
  }

  private faultOf(message: Observation): string | undefined {
    if (message.type === 'marker') {
      const { version } = message.marker;
      return version > this.version ? `version ${version} cannot be closed before version ${this.version}` : undefined;
    }
    if (message.type !== 'reports' && message.type !== 'withdrawal') return undefined;
    const named = message.type === 'reports' ? [...message.runs.keys()] : [message.metric];
    const unknown = named.find((name) => !this.series.find(name));
    if (unknown !== undefined) return this.series.faultOf(unknown, this.dataset);
    if (message.type === 'withdrawal') return undefined;
    for (const [name, run] of message.runs) {
      const fault = offPeriodFault(withSettledWeeks(this.series.find(name)!, this.state.holds), [run]);
      if (fault) return fault;
    }
    if (!this.locations.has(message.location) && this.state.holds.locations >= this.maxLocations) {
      return `the dataset has reached the limit of ${LIMITS.locations} locations`;
    }
    return yearSpanFault(...this.yearsWith(message));
  }

  private yearsWith({ runs }: Reports): [number, number] {
    const { start, end } = spanOf(runs.values());
    const [first, last] = this.state.years ?? [Infinity, -Infinity];
    return [Math.min(first, yearOf(start)), Math.max(last, yearOf(end - 1))];
  }

  private accept(message: Observation): void {
    switch (message.type) {
      case 'reports':
        this.state.years = this.yearsWith(message);
        for (const [metric, run] of message.runs) {
          this.noteSeries(this.series.find(metric)!, run);
          this.edits.report(this.locations.ordinalOf(message.location)!, metric, run);
          this.state.received += countValues(run);
        }
        return;
      case 'withdrawal': {
        const ordinal = this.locations.ordinalOf(message.location);
        this.series.admit(this.series.find(message.metric)!);
        return ordinal === undefined ? undefined : this.edits.withdraw(ordinal, message.metric, message.days);
      }
      case 'location':
        return this.locations.describe(message.location, message.description);
      case 'metrics':
      case 'schema':
      case 'removal': {
        const { dataset, ...change } = message;
        if (change.type === 'metrics') this.state.holds.generated ||= change.generated;
        return this.series.change(change);
      }
      case 'refusal': {
        const entry: IngestionEntry = { ...message.label, warnings: [], error: message.error };
        return recordIngestion(this.transaction, this.dataset, this.state, entry);
      }
      case 'statement': {
        const field = statementField(message.ingestion, message.part);
        return this.transaction.putJson(tables.statements(this.dataset), field, message.text);
      }
      case 'watch':
        // One that a deletion has overtaken must not hold for the next dataset of that name.
        if (this.state.lastIngestion === 0 && !this.state.holds.definition) return;
        this.state.watchChangedAt = message.at;
        return putWatchChange(this.transaction, this.dataset, message.change);
      case 'marker':
        return this.noteBarrier(message.marker);
    }
  }

  private noteSeries(series: Metric, reports: Run): void {
    const { holds } = this.state;
    this.series.admit(series);
    if (series.period !== 'week' || withSettledWeeks(series, holds).weekEnds || countValues(reports) === 0) return;
    (holds.weekEnds ??= {})[series.name] = weekdayOf(trimRun(reports).start);
  }

  /** A barrier of a version that is closed already is a repeat, and means nothing. */
  private noteBarrier(barrier: Barrier): void {
    if (barrier.version !== this.version) return;
    this.state.closing = barrier;
    if (barrier.closes !== 'ingestion') return;
    const { ingestion, undoes, resets, title, credit } = barrier;
    if (undoes !== undefined) this.state.holds.lastUndo = ingestion;
    if (resets) Object.assign(this.state.holds, { ...resets, attributes: [...resets.attributes], title, credit });
  }
}

export function recordIngestion(
  transaction: Transaction,
  dataset: string,
  state: DailyState,
  entry: IngestionEntry,
): void {
  transaction.putJson(tables.ingestions(dataset), String(entry.ingestion), entry);
  if (entry.anew) transaction.drop(tables.readings(dataset));
  if (entry.reading) {
    const header = createHash('sha256').update(JSON.stringify(entry.reading.header)).digest('hex');
    transaction.putJson(tables.readings(dataset), header, entry.ingestion);
  }
  if (entry.ingestion === (entry.lastImported ?? entry.last ?? entry.ingestion)) state.lastJob = entry.job;
  state.lastIngestion = Math.max(state.lastIngestion, entry.ingestion);
}
