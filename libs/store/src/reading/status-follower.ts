import { AWAITED_PROCESSORS, compareText, groupBy, PROCESSORS, range } from '@epistream/model';
import { scopes } from '../format/layout';
import type { Store } from '../ports/store';
import { ChangedDatasets, rotate } from './changed-datasets';
import { type DatasetStatus, isCaughtUp, readDatasetStatus } from './dataset-status';
import { entryOf, type IngestorStatus } from './ingestor-status';

/** A little under the time between the polls of an idle caller, so that each of those looks at one dataset. */
const SWEEP_MS = 900;
/** In case a notice was lost, one of the datasets whose results are behind is read again for each such stretch. */
const TRAILING_TURN_MS = 200;

/** By dataset: all that the ingestor's status says of it, as a text to compare. */
function postedFacts({ queue, sources, losses = {} }: IngestorStatus): Map<string, string> {
  const facts = [...queue, ...sources, ...Object.entries(losses).map(([dataset, loss]) => ({ dataset, loss }))];
  const byDataset = groupBy(facts, ({ dataset }) => dataset);
  return new Map(
    [...byDataset].flatMap(([dataset, own]) => (dataset === null ? [] : [[dataset, JSON.stringify(own)]])),
  );
}

function progressOf({ applied, settled, lastIngestion, watchChangedAt }: DatasetStatus): string {
  return [...PROCESSORS.map((processor) => applied[processor].version), settled, lastIngestion, watchChangedAt].join();
}

/**
 * Keeps every dataset's status, at a cost that follows the datasets that change and not their number. A status stays
 * the same object until something in it changes, so callers can pass over those that they have dealt with.
 */
export class StatusFollower {
  private statuses: ReadonlyMap<string, DatasetStatus> = new Map();
  private readonly deletedIds = new Set<string>();
  /** By dataset: the last version that every partition had closed. */
  private readonly closed = new Map<string, number>();
  private posted = new Map<string, string>();
  /** Those that only a processor which nothing waits for has yet to reach. It may not be running at all. */
  private readonly trailing = new Set<string>();
  private trailedAt = 0;
  private readonly changes: ChangedDatasets;

  constructor(
    private readonly store: Store,
    readonly partitions: number,
  ) {
    this.changes = new ChangedDatasets([...scopes.partitions('daily', partitions), scopes.repairs], SWEEP_MS);
  }

  /** The datasets that the store has had, and that had no status at the last reading. */
  get deleted(): ReadonlySet<string> {
    return this.deletedIds;
  }

  /** Pass on the store's notices, so that new results show at the next reading. Without them they show a little later. */
  hear(scope: string): void {
    const dataset = /^results:\w+:(.+)$/.exec(scope)?.[1];
    if (dataset !== undefined) this.changes.mark(dataset);
  }

  /** As `readStatuses`. Calls must not overlap. */
  read(ingestorStatus: IngestorStatus): Promise<ReadonlyMap<string, DatasetStatus>> {
    const posted = postedFacts(ingestorStatus);
    const reposted = new Set(
      [...posted.keys(), ...this.posted.keys()].filter((id) => posted.get(id) !== this.posted.get(id)),
    );
    // If the ingestor knows of a later version than was read here, the store has either moved on or lost it.
    const ahead = Object.entries(ingestorStatus.versions ?? {}).filter(
      ([id, version]) => version > (this.closed.get(id) ?? 0),
    );
    for (const id of [...reposted, ...ahead.map(([id]) => id), ...this.trailingDue()]) this.changes.mark(id);

    return this.changes.visit(this.store, async (datasets, afresh) => {
      const earlier = afresh ? new Map<string, DatasetStatus>() : this.statuses;
      const ids = afresh ? [...new Set([...datasets, ...posted.keys()])] : datasets;
      const found = await Promise.all(
        ids.map((id) => readDatasetStatus(this.store, ingestorStatus, id, earlier.get(id))),
      );
      const statuses = new Map(earlier);
      ids.forEach((id, i) => {
        const [status, before] = [found[i], earlier.get(id)];
        this.closed.set(id, status?.applied.daily.version ?? entryOf(ingestorStatus.versions, id) ?? 0);
        this.watchProgress(id, status);
        if (!status) statuses.delete(id);
        else if (!before || reposted.has(id) || progressOf(status) !== progressOf(before)) statuses.set(id, status);
      });
      this.posted = posted;
      const hasNew = ids.some((id) => statuses.has(id) && !earlier.has(id));
      return (this.statuses = hasNew ? new Map([...statuses].sort(([a], [b]) => compareText(a, b))) : statuses);
    });
  }

  private trailingDue(): string[] {
    const turns = Math.floor((Date.now() - this.trailedAt) / TRAILING_TURN_MS);
    if (turns > 0) this.trailedAt = Date.now();
    return range(0, Math.min(turns, this.trailing.size)).flatMap(() => rotate(this.trailing));
  }

  /** Results are not in the daily processor's scopes, so a dataset is read again until they have caught up. */
  private watchProgress(id: string, status: DatasetStatus | undefined): void {
    if (status) this.deletedIds.delete(id);
    else this.deletedIds.add(id);
    const behind = PROCESSORS.filter((processor) => status && !isCaughtUp(status, processor));
    if (behind.some((processor) => AWAITED_PROCESSORS.includes(processor))) this.changes.mark(id);
    if (behind.length > 0) this.trailing.add(id);
    else this.trailing.delete(id);
  }
}
