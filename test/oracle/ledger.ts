import type { Location, Metric, Publication, Schema } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { dateOf } from './calendar';

/** One change to one cell. Null stands for no report. */
export interface Edit {
  readonly ingestion: number;
  readonly location: string;
  readonly metric: string;
  readonly date: string;
  readonly old: number | null;
  readonly new: number | null;
}

/** A dataset as it stood after one ingestion. */
export interface State {
  readonly metrics: Map<string, Metric>;
  readonly locations: Map<string, Location>;
  /** Also those that a replacement has done away with, as they were last described. */
  readonly everLocated: Map<string, Location>;
  /** By metric, location and date. */
  readonly cells: Map<string, Map<string, Map<string, number>>>;
}

/** Every cell of one dataset, with its history. Await `ingest` and `closeIngestion`: they look up continents. */
export class Ledger {
  readonly edits: Edit[] = [];
  /** That of the last file that had one. Without it, the oracle goes by the names of the tests' own strata. */
  schema: Schema | undefined;
  private readonly closed: State[] = [];
  private readonly open: State = { metrics: new Map(), locations: new Map(), everLocated: new Map(), cells: new Map() };
  /** Series that the open ingestion has its own copy of. The others are shared with closed states. */
  private readonly touched = new Set<Map<string, number>>();

  /** The number of the latest ingestion. */
  get ingestion(): number {
    return this.closed.length;
  }

  stateAfter(ingestion = this.ingestion): State {
    const state = this.closed[ingestion - 1];
    if (!state) throw new Error(`the ledger has no ingestion ${ingestion}`);
    return state;
  }

  /** Applies a file as the next ingestion. */
  async ingest(publication: Publication, { replace = false } = {}): Promise<void> {
    const { metrics, locations, cells } = this.open;
    this.schema = publication.schema ?? this.schema;
    for (const metric of publication.metrics) metrics.set(metric.name, metric);
    // A replacement is the whole truth for its metrics, with all their strata.
    const publicName = ({ name, stratum }: Metric) => stratum?.metric ?? name;
    const replaced = replace ? publication.metrics.map(publicName) : [];
    for (const [name, metric] of metrics) {
      if (replaced.includes(publicName(metric)) || !cells.has(name)) cells.set(name, new Map());
    }
    for (const { location, reports } of publication.locations) {
      locations.set(location.id, describeLocation(location, locations.get(location.id)));
      for (const [metric, { start, values }] of reports) {
        values.forEach((value, i) => Number.isNaN(value) || this.report(location.id, metric, dateOf(start + i), value));
      }
    }
    if (replace && publication.metrics.length > 0) {
      const named = new Set(publication.locations.map(({ location }) => location.id));
      for (const id of [...locations.keys()]) {
        if (!named.has(id) && ![...cells.values()].some((series) => series.get(id)?.size)) locations.delete(id);
      }
    }
    await this.closeIngestion();
  }

  /** An outside record, or with null a withdrawal. It shows once its ingestion is closed. */
  report(location: string, metric: string, date: string, value: number | null): void {
    const byLocation = this.open.cells.get(metric);
    if (!byLocation) throw new Error(`the ledger has no metric ${metric}`);
    let series = byLocation.get(location);
    if (!series || !this.touched.has(series)) {
      series = new Map(series);
      byLocation.set(location, series);
      this.touched.add(series);
    }
    if (value === null) series.delete(date);
    else series.set(date, value);
  }

  /** Gives the next number to all that was reported since the last one. A refused file is an empty ingestion. */
  async closeIngestion(): Promise<void> {
    const { metrics, locations, everLocated, cells } = this.open;
    for (const [id, series] of [...cells.values()].flatMap((byLocation) => [...byLocation])) {
      if (series.size === 0 || locations.has(id)) continue;
      locations.set(id, describeLocation({ id, country: id.split('/')[0], aggregate: id === 'World' }));
    }
    for (const [id, location] of locations) everLocated.set(id, location);
    this.noteEdits();
    this.touched.clear();
    this.closed.push({
      metrics: new Map(metrics),
      locations: new Map(locations),
      everLocated: new Map(everLocated),
      cells: new Map([...cells].map(([metric, byLocation]) => [metric, new Map(byLocation)])),
    });
  }

  /** What an ingestion did, in cells. */
  counts(ingestion = this.ingestion): { added: number; revised: number; withdrawn: number } {
    const edits = this.edits.filter((edit) => edit.ingestion === ingestion);
    const added = edits.filter((edit) => edit.old === null).length;
    const withdrawn = edits.filter((edit) => edit.new === null).length;
    return { added, revised: edits.length - added - withdrawn, withdrawn };
  }

  private noteEdits(): void {
    for (const [metric, byLocation] of this.open.cells) {
      for (const location of this.open.everLocated.keys()) {
        const before = this.closed.at(-1)?.cells.get(metric)?.get(location);
        const after = byLocation.get(location);
        if (before === after) continue;
        for (const date of new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])])) {
          const [old, now] = [before?.get(date) ?? null, after?.get(date) ?? null];
          if (old !== now) this.edits.push({ ingestion: this.ingestion + 1, location, metric, date, old, new: now });
        }
      }
    }
  }
}
