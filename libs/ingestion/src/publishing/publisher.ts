import {
  countValues,
  type DatasetOutline,
  formatDay,
  type IngestionProgress,
  InputError,
  type Publication,
  refusalOf,
  sumOf,
  UnavailableError,
} from '@epistream/model';
import {
  type Barrier,
  type IngestionLabel,
  LocationIndex,
  type ObservationLog,
  partitionOf,
  type Store,
} from '@epistream/store';
import { checkPublication, mixingWarnings } from './check-publication';
import { DatasetHead } from './dataset-head';
import { Differences, type LocationMessage } from './differences';
import { pace } from './pacing';

/** One attempt at one job. Each method may be tried again after any failure, and ends as if it had run once. */
export interface Attempt {
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly signal: AbortSignal;
  /** Throws if the store has lost state since the attempt began, as what was read from it may then be wrong. */
  assertIntact(): Promise<void>;
}

export interface Delivery {
  read(outline: DatasetOutline): Promise<Publication>;
  readonly replace: boolean;
  readonly daysPerSecond?: number | undefined;
  /** Called once the file has been found sound, before anything is published. */
  onAccepted?(): Promise<void>;
  onWarning?(warning: string): void;
  onProgress(progress: IngestionProgress): void;
}

/** Writes ingestions to the log. Jobs of one dataset must not overlap. */
export class Publisher {
  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
  ) {}

  /** Publishes what the file changes, whole or not at all. Gives the refusal, when the file has just been refused. */
  async publish(attempt: Attempt, delivery: Delivery): Promise<InputError | undefined> {
    const head = await this.begin(attempt);
    if (!head) return undefined;
    const locationIndex = await LocationIndex.read(head.daily);
    const stored = head.locations(locationIndex);
    await attempt.assertIntact();

    let publication: Publication;
    try {
      publication = await delivery.read(head.outline(locationIndex, delivery.replace));
      checkPublication(publication, head, stored);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { dataset, label } = attempt;
      await this.log.append([{ partition: 0, message: { type: 'refusal', dataset, label, error: refusalOf(error) } }]);
      await this.log.settleOwn(attempt.signal);
      return error;
    }
    await delivery.onAccepted?.();

    await this.log.append(head.missingMetrics(publication));
    const differences = new Differences(publication, head, locationIndex, stored, delivery.replace);
    const cells = sumOf(publication.locations, ({ reports }) => sumOf(reports.values(), countValues));
    const report = (share: number, date?: string): void =>
      delivery.onProgress({ phase: 'publishing', done: Math.round(share * cells), total: cells, date });
    const mixing = mixingWarnings(publication, attempt.dataset, stored);
    const warnings = [...publication.warnings, ...mixing, ...(await differences.warnings())];
    for (const warning of warnings) delivery.onWarning?.(warning);
    const version = delivery.daysPerSecond
      ? await this.sendPaced(attempt, head, differences, delivery.daysPerSecond, report)
      : await this.sendAll(attempt, head, differences, report);
    delivery.onProgress({ phase: 'applying', done: 0, total: 0 });
    await this.close(attempt, head, { ...attempt.label, version, closes: 'ingestion', warnings, cells });
    return undefined;
  }

  /** Makes an ingestion of the records that other producers have sent since the last one. */
  async closeOutsideRecords(attempt: Attempt): Promise<void> {
    const head = await this.begin(attempt);
    if (!head) return;
    await this.close(attempt, head, { ...attempt.label, version: head.openVersion, closes: 'ingestion', warnings: [] });
  }

  async delete(attempt: Attempt): Promise<void> {
    const head = await this.begin(attempt);
    if (!head) return;
    await this.close(attempt, head, { version: head.openVersion, closes: 'deletion', job: attempt.label.job });
  }

  /** The dataset with all of the log applied; undefined when that shows the job to be done already. */
  private async begin(attempt: Attempt): Promise<DatasetHead | undefined> {
    await this.log.settle(attempt.signal);
    const head = await this.readHead(attempt);
    const missing = head.missingBarriers();
    if (missing.length === 0) return head.states[0]!.lastJob === attempt.label.job ? undefined : head;
    await attempt.assertIntact();
    await this.log.append(missing);
    return this.begin(attempt);
  }

  private readHead({ dataset }: Attempt): Promise<DatasetHead> {
    return DatasetHead.read(this.store, dataset, this.log.partitions);
  }

  private async send({ dataset, signal }: Attempt, messages: readonly LocationMessage[]): Promise<void> {
    signal.throwIfAborted();
    const { partitions } = this.log;
    await this.log.append(
      messages.map((message) => ({ partition: partitionOf(dataset, message.location, partitions), message })),
    );
  }

  /** Both ways of sending give the version that is left open. */
  private async sendAll(
    attempt: Attempt,
    head: DatasetHead,
    differences: Differences,
    report: (share: number) => void,
  ): Promise<number> {
    for await (const { messages, share } of differences.messages()) {
      await this.send(attempt, messages);
      report(share);
    }
    return head.openVersion;
  }

  private async sendPaced(
    attempt: Attempt,
    head: DatasetHead,
    differences: Differences,
    daysPerSecond: number,
    report: (share: number, date: string) => void,
  ): Promise<number> {
    const all: LocationMessage[] = [];
    for await (const { messages } of differences.messages()) for (const message of messages) all.push(message);
    let version = head.openVersion;
    for await (const { messages, day, share } of pace(all, daysPerSecond, attempt.signal)) {
      await this.send(attempt, messages);
      if (share === 1) break;
      await this.close(attempt, head, { version: version++, closes: 'step', job: attempt.label.job });
      report(share, formatDay(day));
    }
    return version;
  }

  private async close(attempt: Attempt, head: DatasetHead, marker: Barrier): Promise<void> {
    await attempt.assertIntact();
    await this.log.append(head.toEveryPartition({ type: 'marker', dataset: attempt.dataset, marker }));
    await this.log.settleOwn(attempt.signal);
    const { states } = await this.readHead(attempt);
    if (states.every((state) => state.version === marker.version && state.marker?.job === marker.job)) return;
    throw new UnavailableError(`version ${marker.version} of ${attempt.dataset} did not close on every partition`);
  }
}
