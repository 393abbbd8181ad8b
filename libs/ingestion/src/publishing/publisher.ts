import {
  type DatasetOutline,
  formatDay,
  type IngestionProgress,
  InputError,
  type Location,
  pause,
  type Publication,
  refusalOf,
  textsOf,
} from '@epistream/model';
import { type DatasetFacts, LocationIndex, type ObservationLog, type Store } from '@epistream/store';
import { checkContinues, checkPublication, mixingWarnings } from './check-publication';
import type { DatasetHead } from './dataset-head';
import { Differences, type LocationMessage } from './differences';
import { type EditionPlan, planEditions } from './editions';
import { type Attempt, LogWriter } from './log-writer';
import { placeOutsideLocations } from './outside-locations';
import { pace } from './pacing';
import { surveyOf } from './survey';

export interface Delivery extends Omit<DatasetFacts, 'reading'> {
  read(outline: DatasetOutline): Promise<Publication>;
  readonly replace: boolean;
  readonly daysPerSecond?: number | undefined;
  /** The file is a later edition of a followed source that has filled the dataset. */
  readonly continues?: boolean | undefined;
  /** Asked after `read`. When the caller keeps the file's locations and reports itself, only the rest is published. */
  keepsCells?(): boolean;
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
  private readonly writer: LogWriter;

  constructor(
    store: Store,
    private readonly log: ObservationLog,
  ) {
    this.writer = new LogWriter(store, log);
  }

  /**
   * Publishes what the file changes, whole or not at all, as one ingestion for each new vintage. Gives the refusal, when
   * the file has just been refused.
   */
  async publish(attempt: Attempt, delivery: Delivery): Promise<InputError | undefined> {
    const head = await this.writer.begin(attempt);
    if (!head) return undefined;
    const baseline = await baselineOf(head);
    const outline = await head.outline(baseline.locationIndex, delivery.replace);
    await attempt.assertIntact();

    let file: SoundFile;
    try {
      const publication = await delivery.read(outline);
      if (delivery.continues) checkContinues(publication, head);
      checkPublication(publication, head, baseline.stored);
      file = { publication, ...(await planEditions(publication, attempt.label, () => head.ingestions())) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      await this.writer.refuse(attempt, refusalOf(error));
      return error;
    }
    await this.publishEditions(attempt, delivery, file, baseline);
    return undefined;
  }

  /** Makes an ingestion of the records that other producers have sent since the last one. */
  async closeOutsideRecords(attempt: Attempt): Promise<void> {
    const head = await this.writer.begin(attempt);
    if (!head) return;
    const { messages, warnings } = await placeOutsideLocations(head);
    if (messages.length > 0) await this.writer.send(attempt, messages);
    await this.writer.close(attempt, head, {
      ...attempt.label,
      version: head.openVersion,
      closes: 'ingestion',
      warnings,
    });
  }

  async delete(attempt: Attempt): Promise<void> {
    const head = await this.writer.begin(attempt);
    if (!head) return;
    await this.writer.close(attempt, head, { version: head.openVersion, closes: 'deletion', job: attempt.label.job });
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
    const warnings = [
      ...textsOf(publication.warnings),
      ...file.warnings,
      ...mixingWarnings(publication, dataset, start.stored),
    ];
    for (const warning of warnings) delivery.onWarning?.(warning);

    const isOneOfSeveral = last > label.ingestion;
    // The first look at this clock loads a dozen of Node's modules, and only a paced replay needs it.
    const began = daysPerSecond ? performance.now() : 0;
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
      const sent = delivery.keepsCells?.() ? [] : locations;
      const differences = new Differences({ ...publication, locations: sent }, head, locationIndex, stored, replace);
      const { cells } = surveyOf({ ...publication, locations });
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
      head = await this.writer.close(attempt, head, { ...facts, version, closes: 'ingestion' });
    }
  }

  /** Sends every difference at once. Like `sendPaced`, it gives the version that is left open. */
  private async sendAll(
    attempt: Attempt,
    head: DatasetHead,
    differences: Differences,
    report: (share: number) => void,
  ): Promise<number> {
    for await (const { messages, share } of differences.messages()) {
      await this.writer.send(attempt, messages);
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
      await this.writer.send(attempt, messages);
      if (share === 1) break;
      await this.writer.close(attempt, head, { version: version++, closes: 'step', job: attempt.label.job });
      report(share, formatDay(day));
    }
    return version;
  }
}
