import { getOrCreate, groupBy } from '@epistream/model';
import {
  type Batch,
  ChangedDatasets,
  type ChangeSink,
  type DailyState,
  type Entry,
  type Observation,
  type Processor,
  readAllJson,
  tables,
  type Transaction,
} from '@epistream/store';
import { closeVersion } from './close-version';
import { OpenVersion } from './open-version';

/** Splits a batch after each barrier, so that each segment closes at most one version. */
function segmentsOf(entries: readonly Entry<Observation>[]): Entry<Observation>[][] {
  const segments: Entry<Observation>[][] = [[]];
  for (const [i, entry] of entries.entries()) {
    segments.at(-1)!.push(entry);
    if (entry.message.type === 'marker' && i < entries.length - 1) segments.push([]);
  }
  return segments;
}

/** A record may be sent on twice, and its second coming must not undo a correction made in between. */
async function withoutRepeats(transaction: Transaction, entries: Entry<Observation>[]): Promise<Entry<Observation>[]> {
  if (!entries.some(({ origin }) => origin)) return entries;
  const lastOffsets = await readAllJson<number>(transaction.store, transaction.scope, tables.forwarded);
  return entries.filter(({ origin }) => {
    if (!origin) return true;
    const field = String(origin.partition);
    if (origin.offset <= (lastOffsets.get(field) ?? -1)) return false;
    lastOffsets.set(field, origin.offset);
    transaction.putJson(tables.forwarded, field, origin.offset);
    return true;
  });
}

/**
 * The first processor, and the only reader of the observations. It stores each location's reports with their history
 * (`OpenVersion`), and at each barrier publishes the daily values that changed (`closeVersion`).
 */
export class DailyProcessor implements Processor<Observation> {
  readonly name = 'daily';
  /** By partition: what `recover` has yet to look at. */
  private readonly changed = new Map<number, ChangedDatasets>();

  constructor(
    private readonly partitions: number,
    /** Undefined where no processor follows, and daily values then need not be derived. */
    private readonly sink: ChangeSink | undefined,
  ) {}

  async process(transaction: Transaction, batch: Batch<Observation>): Promise<void> {
    const { partition } = batch;
    const segments = segmentsOf(batch.entries);
    for (const [i, segment] of segments.entries()) {
      const byDataset = groupBy(await withoutRepeats(transaction, segment), ({ message }) => message.dataset);
      const outcomes = await Promise.all(
        [...byDataset].map(async ([dataset, entries]) => ({
          dataset,
          ...(await OpenVersion.apply(transaction, dataset, entries, this.partitions)),
        })),
      );
      const rejections = outcomes.flatMap((outcome) => outcome.rejections);
      if (rejections.length > 0) await batch.reject(rejections);

      for (const { dataset, closing: state } of outcomes) {
        if (!state?.closing) continue;
        // The offset stays on the barrier until its changes are out, so after a crash the barrier comes again.
        await transaction.commit(segment.at(-1)!.offset);
        await closeVersion({ transaction, partition, dataset, state }, state.closing, this.sink);
      }
      await transaction.commit(segments[i + 1]?.[0]?.offset ?? batch.end);
    }
  }

  recover(transaction: Transaction, partition: number): Promise<void> {
    const { store, scope } = transaction;
    const changed = getOrCreate(this.changed, partition, () => new ChangedDatasets([scope]));
    return changed.visit(store, async (datasets) => {
      for (const dataset of datasets) {
        const state = await transaction.readJson<DailyState>(tables.datasets, dataset);
        if (!state?.closing) continue;
        await closeVersion({ transaction, partition, dataset, state }, state.closing, this.sink);
        await transaction.commit();
      }
    });
  }
}
