import {
  countValues,
  type DatasetOutline,
  formatDay,
  type IngestionProgress,
  InputError,
  type Location,
  pause,
  type Publication,
  type Refusal,
  refusalOf,
  sumOf,
  UnavailableError,
} from '@epistream/model';
import {
  type Barrier,
  type DatasetFacts,
  type IngestionLabel,
  LocationIndex,
  type ObservationLog,
  partitionOf,
  type Store,
} from '@epistream/store';
import { checkPublication, mixingWarnings } from './check-publication';
import { DatasetHead } from './dataset-head';
import { Differences, type LocationMessage } from './differences';
import { type EditionPlan, planEditions } from './editions';
import { placeOutsideLocations } from './outside-locations';
import { pace } from './pacing';

/** One attempt at one job. Each method may be tried again after any failure, and ends as if it had run once. */
export interface Attempt {
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly signal: AbortSignal;
  /** Throws if the store has lost state since the attempt began, as what was read from it may then be wrong. */
  assertIntact(): Promise<void>;
}

export interface Delivery extends Omit<DatasetFacts, 'reading'> {
  read(outline: DatasetOutline): Promise<Publication>;
  readonly replace: boolean;
  readonly daysPerSecond?: number | undefined;
  /** Called once the file has been found sound, before anything is published, with the last number that it takes. */
  onAccepted?(last: number): Promise<void>;
  onWarning?(warning: string): void;
  onProgress(progress: IngestionProgress): void;
}

/** A file that has been read and found to fit its dataset. */
interface SoundFile extends EditionPlan {
  readonly publication: Publication;
}

/** A dataset as it stands before an ingestion. */
interface Baseline {
  readonly head: DatasetHead;
  readonly locationIndex: LocationIndex;
  readonly stored: Map<string, Location>;
}

async function baselineOf(head: DatasetHead): Promise<Baseline> {
  const locationIndex = await LocationIndex.read(head.daily);
  return { head, locationIndex, stored: head.locations(locationIndex) };
}

/** Writes ingestions to the log. Jobs of one dataset must not overlap. */
export class Publisher {
  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
  ) {}

  /**
   * Publishes what the file changes, whole or not at all, as one ingestion for each new vintage. Gives the refusal, when
   * the file has just been refused.
   */
  async publish(attempt: Attempt, delivery: Delivery): Promise<InputError | undefined> {
    const head = await this.begin(attempt);
    if (!head) return undefined;
    const baseline = await baselineOf(head);
    const outline = await head.outline(baseline.locationIndex, delivery.replace);
    await attempt.assertIntact();

    let file: SoundFile;
    try {
      const publication = await delivery.read(outline);
      checkPublication(publication, head, baseline.stored);
      file = { publication, ...(await planEditions(publication, attempt.label, () => head.ingestions())) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      await this.refuse(attempt, refusalOf(error));
      return error;
    }
    await this.publishEditions(attempt, delivery, file, baseline);
    return undefined;
  }

  /** Makes an ingestion of the records that other producers have sent since the last one. */
  async closeOutsideRecords(attempt: Attempt): Promise<void> {
    const head = await this.begin(attempt);
    if (!head) return;
    const { messages, warnings } = await placeOutsideLocations(head);
    if (messages.length > 0) await this.send(attempt, messages);
    await this.close(attempt, head, { ...attempt.label, version: head.openVersion, closes: 'ingestion', warnings });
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

  private async refuse({ dataset, label, signal }: Attempt, error: Refusal): Promise<void> {
    await this.log.append([{ partition: 0, message: { type: 'refusal', dataset, label, error } }]);
    await this.log.settleOwn(signal);
  }

  private async publishEditions(attempt: Attempt, delivery: Delivery, file: SoundFile, start: Baseline): Promise<void> {
    const { publication, editions } = file;
    const { holds } = start.head.states[0]!;
    const title = delivery.title ?? holds.title ?? publication.title;
    const credit = delivery.credit ?? holds.credit ?? publication.credit;
    const { daysPerSecond } = delivery;
    const { label, dataset, signal } = attempt;
    // The numbers below this one were closed by an earlier attempt.
    const first = Math.max(label.ingestion, start.head.lastIngestion + 1);
    const last = first + editions.length - 1;
    await delivery.onAccepted?.(last);
    await this.log.append(start.head.missingMetrics(publication));
    const warnings = [...publication.warnings, ...file.warnings, ...mixingWarnings(publication, dataset, start.stored)];
    for (const warning of warnings) delivery.onWarning?.(warning);

    const isOneOfSeveral = last > label.ingestion;
    const began = performance.now();
    let { head } = start;
    for (const [i, edition] of editions.entries()) {
      const { published, isWhole } = edition;
      const ingestion = first + i;
      if (isOneOfSeveral && daysPerSecond) {
        const dueMs = ((published! - editions[0]!.published!) / daysPerSecond) * 1000;
        await pause(Math.max(0, began + dueMs - performance.now()), signal);
      }
      signal.throwIfAborted();
      const { locationIndex, stored } = i === 0 ? start : await baselineOf(head);
      const locations = edition.locations();
      const replace = delivery.replace && isWhole;
      const differences = new Differences({ ...publication, locations }, head, locationIndex, stored, replace);
      const cells = sumOf(locations, ({ reports }) => sumOf(reports.values(), countValues));
      const report = (share: number, date?: string): void =>
        delivery.onProgress(
          isOneOfSeveral
            ? {
                phase: 'publishing',
                done: ingestion - label.ingestion,
                total: last - label.ingestion + 1,
                date: formatDay(published!),
              }
            : { phase: 'publishing', done: Math.round(share * cells), total: cells, date },
        );
      const ownWarnings = isWhole ? await differences.warnings() : [];
      for (const warning of ownWarnings) delivery.onWarning?.(warning);
      const version =
        daysPerSecond && !isOneOfSeveral
          ? await this.sendPaced(attempt, head, differences, daysPerSecond, report)
          : await this.sendAll(attempt, head, differences, report);
      if (ingestion === last) delivery.onProgress({ phase: 'applying', done: 0, total: 0 });
      // What is said of the whole file goes with the ingestions that a client sees: the first, and the last.
      const ofFile =
        ingestion === label.ingestion || ingestion === last
          ? { title, credit, reading: publication.reading, warnings: [...warnings, ...ownWarnings] }
          : { warnings: [] };
      const facts = { ...label, ...ofFile, ingestion, published, cells, ...(isOneOfSeveral && { last }) };
      head = await this.close(attempt, head, { ...facts, version, closes: 'ingestion' });
    }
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

  /** Gives the dataset as the barrier leaves it. */
  private async close(attempt: Attempt, head: DatasetHead, marker: Barrier): Promise<DatasetHead> {
    await attempt.assertIntact();
    await this.log.append(head.toEveryPartition({ type: 'marker', dataset: attempt.dataset, marker }));
    await this.log.settleOwn(attempt.signal);
    const after = await this.readHead(attempt);
    if (after.states.every((state) => state.version === marker.version && state.marker?.job === marker.job))
      return after;
    throw new UnavailableError(`version ${marker.version} of ${attempt.dataset} did not close on every partition`);
  }
}
