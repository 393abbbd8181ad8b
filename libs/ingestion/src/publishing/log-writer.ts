import {
  codesOf,
  isGuardWarning,
  type Note,
  textsOf,
  PermanentError,
  type Refusal,
  UnavailableError,
} from '@epistream/model';
import {
  type Addressed,
  type Barrier,
  type IngestionLabel,
  type ObservationLog,
  partitionOf,
  type IngestionFacts,
  type Statement,
  statementToParts,
  type Store,
} from '@epistream/store';
import { DatasetHead } from './dataset-head';
import type { LocationMessage } from './differences';

/** One attempt at one job. It may be made again after any failure, and the job ends as if it had run once. */
export interface Attempt {
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly signal: AbortSignal;
  /** The job deletes the dataset. */
  readonly deletes?: boolean;
  /** Throws if the store has lost state since the attempt began, as what was read from it may then be wrong. */
  assertIntact(): Promise<void>;
}

/** A store that is lost at the wrong moment costs one try, so this many can only be a fault that lasts. */
const MAX_SENT_IN_VAIN = 10;

/** Warnings as an ingestion's barrier carries them. */
export function warningFacts(warnings: readonly Note[]): Pick<IngestionFacts, 'warnings' | 'warningCodes' | 'suspect'> {
  return {
    warnings: textsOf(warnings),
    ...(warnings.length > 0 && { warningCodes: codesOf(warnings) }),
    ...(warnings.some(isGuardWarning) && { suspect: true }),
  };
}

/** The steps in which any job writes to the log: begin, send messages, and close a version or record a refusal. */
export class LogWriter {
  /** By job: how often its barriers have been sent and applied, and left the partitions at different versions. */
  private readonly sentInVain = new Map<string, number>();

  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
  ) {}

  /** The dataset with all of the log applied; undefined when that shows the job to be done already. */
  async begin(attempt: Attempt): Promise<DatasetHead | undefined> {
    await this.log.settle(attempt.signal);
    const head = await this.readHead(attempt);
    const missing = head.missingBarriers(attempt.deletes);
    if (missing.length === 0) return head.states[0]!.lastJob === attempt.label.job ? undefined : head;
    await this.sendBarriers(attempt, missing, ({ states }) =>
      states.every(({ version }) => version === head.openVersion - 1),
    );
    return this.begin(attempt);
  }

  async send({ dataset, signal }: Attempt, messages: readonly LocationMessage[]): Promise<void> {
    signal.throwIfAborted();
    const { partitions } = this.log;
    await this.log.append(
      messages.map((message) => ({ partition: partitionOf(dataset, message.location, partitions), message })),
    );
  }

  /** Gives the number of parts, which the ingestion's barrier has to name. */
  async state({ dataset }: Attempt, ingestion: number, statement: Statement): Promise<number> {
    const parts = statementToParts(statement);
    await this.log.append(
      parts.map((text, part) => ({ partition: 0, message: { type: 'statement', dataset, ingestion, part, text } })),
    );
    return parts.length;
  }

  /** Gives the dataset as the barrier leaves it. */
  async close(attempt: Attempt, head: DatasetHead, barrier: Barrier): Promise<DatasetHead> {
    const barriers = head.toEveryPartition({ type: 'marker', dataset: attempt.dataset, marker: barrier });
    return this.sendBarriers(attempt, barriers, ({ states }) =>
      states.every((state) => state.version === barrier.version && state.marker?.job === barrier.job),
    );
  }

  async refuse({ dataset, label, signal }: Attempt, error: Refusal): Promise<void> {
    await this.log.append([{ partition: 0, message: { type: 'refusal', dataset, label, error } }]);
    await this.log.settleOwn(signal);
  }

  /** A job is tried for ever, so this is where a fault that lasts is kept from filling the log. */
  private async sendBarriers(
    attempt: Attempt,
    barriers: readonly Addressed[],
    haveClosed: (head: DatasetHead) => boolean,
  ): Promise<DatasetHead> {
    const { dataset, signal } = attempt;
    const key = attempt.label.job;
    const tries = this.sentInVain.get(key) ?? 0;
    const fault = `a version of ${dataset} did not close on every partition`;
    if (tries >= MAX_SENT_IN_VAIN) {
      throw new PermanentError(`${fault} in ${tries} tries: run \`epistream doctor\`, and then restart the ingestor`);
    }
    await attempt.assertIntact();
    await this.log.append(barriers);
    await this.log.settleOwn(signal);
    const after = await this.readHead(attempt);
    if (haveClosed(after)) {
      this.sentInVain.delete(key);
      return after;
    }
    this.sentInVain.set(key, tries + 1);
    throw new UnavailableError(fault);
  }

  private readHead({ dataset }: Attempt): Promise<DatasetHead> {
    return DatasetHead.read(this.store, dataset, this.log.partitions);
  }
}
