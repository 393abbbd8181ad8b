import { backoffMs, type Logger, messageOf, UnavailableError } from '@epistream/model';
import { ConflictError } from '@epistream/store';

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 5 * 60_000;

/** One dataset's failure, even from a bug, must stop neither the others nor an embedded server. It is tried again. */
export class Attempts {
  /** By dataset, for those that are failing. The work on no one dataset is under the empty name. */
  private readonly retries = new Map<string, { failures: number; at: number }>();

  constructor(
    private readonly task: string,
    private readonly logger: Logger,
    private readonly signal: AbortSignal,
  ) {}

  /** False when the work has failed, or is not due again yet. */
  async make(dataset: string | undefined, work: () => Promise<void>): Promise<boolean> {
    const { task, logger, retries } = this;
    const { failures, at } = retries.get(dataset ?? '') ?? { failures: 0, at: 0 };
    if (Date.now() < at) return false;
    try {
      await work();
      retries.delete(dataset ?? '');
      return true;
    } catch (error) {
      if (this.signal.aborted || error instanceof ConflictError) return false;
      // A pass fails as a whole only while the store is out of reach, and must go on as soon as it is back.
      const delayMs = dataset === undefined ? 0 : backoffMs(failures + 1, FIRST_RETRY_MS, MAX_RETRY_MS);
      retries.set(dataset ?? '', { failures: failures + 1, at: Date.now() + delayMs });
      if (!(error instanceof UnavailableError))
        logger.error({ task, dataset, err: error }, 'failed, and will try again');
      else if (failures === 0) logger.warn({ task, dataset, cause: messageOf(error) }, 'waiting to try again');
      return false;
    }
  }
}
