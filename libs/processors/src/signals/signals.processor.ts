import { pause, WakeSignal } from '@epistream/model';
import {
  alertsOutbox,
  type Batch,
  type Change,
  partitionOf,
  type Processor,
  scopes,
  type Transaction,
  watchOutbox,
} from '@epistream/store';
import { Attempts } from './attempts';
import { Courier } from './courier';
import { Rounds, type SignalsParts } from './rounds';

/** A notice of a commit can be lost, so the store is also polled this often. */
const POLL_MS = 2000;
/** An ingestion sends a dozen notices. One look afterwards serves them all. */
const GATHERING_MS = 100;

/**
 * Keeps the watchlist and the default `situation`, `alerts` and `outlook` current, and announces what is new in them.
 *
 * Their methods need every location at once, so it works from the stored reports and not from one partition's changes.
 * The changes tell it when to look, and share the datasets among its replicas: each belongs to one partition. The work
 * is done in `run`, apart from the batches, so that nothing upstream ever waits for it. A backfill is the same work.
 */
export class SignalsProcessor implements Processor<Change> {
  readonly name = 'signals';
  private readonly roundDue = new WakeSignal();

  constructor(private readonly partitions: number) {}

  async process(transaction: Transaction, { entries, end }: Batch<Change>): Promise<void> {
    await transaction.commit(end);
    if (entries.some(({ message }) => message.last)) this.roundDue.notify();
  }

  /** `run` finds what is left to do from the store alone. */
  recover(): Promise<void> {
    return Promise.resolve();
  }

  /** Resolves after the signal. */
  async run(parts: SignalsParts, signal: AbortSignal): Promise<void> {
    const { store, logger, channels, topic, named } = parts;
    const owns = (dataset: string): boolean =>
      !signal.aborted && parts.holds(partitionOf(dataset, '', this.partitions));
    const couriers = [
      ...channels.map((channel) => new Courier(channel, alertsOutbox)),
      ...[...(topic ? [topic] : []), ...named.values()].map((channel) => new Courier(channel, watchOutbox)),
    ];
    const onCurrent = (dataset: string): void => couriers.forEach((courier) => courier.notify(dataset));
    const rounds = new Rounds(this.partitions, parts, { owns, onCurrent }, signal);
    const stopWatching = store.watch((scope) => {
      rounds.hear(scope);
      // The ingestor's status and the rollups' results are the last to change in an ingestion.
      if (!scopes.processorOf(scope)) this.roundDue.notify();
    });
    const makeRounds = async (): Promise<void> => {
      const attempts = new Attempts(this.name, logger, signal);
      while (!signal.aborted) {
        await attempts.make(undefined, () => rounds.make());
        await this.roundDue.wait(POLL_MS, signal);
        await pause(GATHERING_MS, signal);
      }
    };
    const delivering = couriers.map((courier) => courier.run(store, owns, logger, signal));
    await Promise.all([makeRounds(), ...delivering]).finally(stopWatching);
  }
}
