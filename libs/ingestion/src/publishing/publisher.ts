import { formatDay, type IngestionProgress, InputError, type Note, pause, refusalOf } from '@epistream/model';
import { type Caption, type ObservationLog, runStartAfter, type Store } from '@epistream/store';
import { type Baseline, baselineOf, outlineOf } from './baseline';
import type { DatasetHead } from './dataset-head';
import { redefinition } from './definitions';
import { Differences, type LocationMessage } from './differences';
import { type Attempt, LogWriter, warningFacts } from './log-writer';
import { placeOutsideLocations } from './outside-locations';
import { pace } from './pacing';
import { type IngestionPlan, type Offer, planIngestion } from './plan';
import { metricsOfFile } from './replacement';
import { surveyOf } from './survey';
import type { UndoRequest } from './undo-target';

export interface Delivery extends Offer, Caption {
  readonly daysPerSecond?: number | undefined;
  /** Asked after `read`. When the caller keeps the file's locations and reports itself, only the rest is published. */
  keepsCells?(): boolean;
  /** Called once the file is accepted, before anything is published, with the last number that it takes. */
  onAccepted?(last: number, plan: IngestionPlan): Promise<void>;
  onWarning?(warning: string): void;
  onProgress(progress: IngestionProgress): void;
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
    const outline = await outlineOf(baseline, delivery.replace);
    await attempt.assertIntact();
    const plan = await this.orRefusal(attempt, planIngestion(attempt.label, delivery, baseline, outline));
    if (plan instanceof InputError) return plan;
    await this.publishEditions(attempt, delivery, plan, baseline);
    return undefined;
  }

  /** Publishes what makes the dataset as it would be had that ingestion never come. Gives a refusal as `publish` does. */
  async undo(attempt: Attempt, request: UndoRequest): Promise<InputError | undefined> {
    const head = await this.writer.begin(attempt);
    if (!head) return undefined;
    const { planUndo } = await import('./undo');
    const plan = await this.orRefusal(attempt, planUndo(attempt.label, request, await baselineOf(head)));
    if (plan instanceof InputError) return plan;
    await head.assertNotLost();
    await attempt.assertIntact();
    await this.log.append(plan.opening);
    for (const messages of plan.batches) await this.writer.send(attempt, messages);
    await this.log.append(plan.closing);
    const statementParts = await this.writer.state(attempt, attempt.label.ingestion, plan.statement);
    const facts = { ...attempt.label, ...plan.facts, statementParts };
    await this.writer.close(attempt, head, { ...facts, version: head.openVersion, closes: 'ingestion' });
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
      runFrom: runStartAfter(head.states[0]!.marker, attempt.label),
      ...warningFacts(warnings),
    });
  }

  async delete(attempt: Attempt): Promise<void> {
    const head = await this.writer.begin(attempt);
    if (!head) return;
    await this.writer.close(attempt, head, { version: head.openVersion, closes: 'deletion', job: attempt.label.job });
  }

  /** A refusal is put on the log, and given in place of the plan. */
  private async orRefusal<Plan>(attempt: Attempt, planning: Promise<Plan>): Promise<Plan | InputError> {
    try {
      return await planning;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // It may rest on stored figures, which must have been whole.
      await attempt.assertIntact();
      await this.writer.refuse(attempt, refusalOf(error));
      return error;
    }
  }

  private async publishEditions(
    attempt: Attempt,
    delivery: Delivery,
    plan: IngestionPlan,
    start: Baseline,
  ): Promise<void> {
    const { publication, editions } = plan;
    const { holds } = start.head.states[0]!;
    const given = { title: delivery.title, credit: delivery.credit };
    const offered = { title: publication.title, credit: publication.credit };
    const title = given.title ?? holds.title ?? offered.title;
    const credit = given.credit ?? holds.credit ?? offered.credit;
    const { daysPerSecond } = delivery;
    const { label, signal } = attempt;
    // The numbers below this one were closed by an earlier attempt.
    const first = Math.max(label.ingestion, start.head.lastIngestion + 1);
    const last = first + editions.length - 1;
    await delivery.onAccepted?.(last, plan);
    const warn = (warnings: readonly Note[]): void => warnings.forEach(({ text }) => delivery.onWarning?.(text));
    warn(plan.warnings);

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
      const baseline = i === 0 ? start : await baselineOf(head);
      const locations = edition.locations();
      const anew = plan.anew && ingestion === label.ingestion;
      const replaces = anew ? 'all' : plan.replaces && isWhole ? metricsOfFile(publication) : undefined;
      const { opening, closing, said } = redefinition(publication, baseline, replaces);
      const sent = delivery.keepsCells?.() ? [] : locations;
      const differences = new Differences({ ...publication, locations: sent }, baseline, replaces);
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
      warn(ownWarnings);

      await this.log.append(opening);
      const version =
        daysPerSecond && !isOneOfSeveral
          ? await this.sendPaced(attempt, head, differences, daysPerSecond, report)
          : await this.sendAll(attempt, head, differences, report);
      await this.log.append(closing);
      // Each vintage gives the title, so that it outlasts the undoing of any one of them.
      const statement = { ...differences.statement(), ...said, given, offered, generated: publication.generated };
      const statementParts = sent === locations ? await this.writer.state(attempt, ingestion, statement) : undefined;
      if (ingestion === last) delivery.onProgress({ phase: 'applying', done: 0, total: 0 });
      // What is said of the whole file goes with the ingestions that a client sees: the first, and the last.
      const ofFile =
        ingestion === label.ingestion || ingestion === last
          ? { title, credit, reading: publication.reading, ...warningFacts([...plan.warnings, ...ownWarnings]) }
          : { warnings: [] };
      head = await this.writer.close(attempt, head, {
        ...label,
        ...ofFile,
        ...{ ingestion, published, cells, statementParts, version, closes: 'ingestion' },
        ...(isOneOfSeveral && { last }),
        ...(anew && { anew }),
      });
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
