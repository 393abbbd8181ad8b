import { type Logger, PermanentError, untilAvailable } from '@epistream/model';
import { DamageError } from '@epistream/store';

const STALL_HOLDS_MS = 10_000;

/** Retries the ingestor's work, and remembers the failures that waiting may not mend, so that readiness can name them. */
export class Stalls {
  /** By the job, or other owner, of the work: why its last attempt failed. */
  private readonly causes = new Map<object, string>();

  constructor(private readonly logger: Logger) {}

  get first(): string | undefined {
    return [...this.causes.values()][0];
  }

  /** Tries the work until it succeeds. */
  persist<Result>(owner: object, work: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
    const attempt = async (): Promise<Result> => {
      // An attempt that lasts has got past what stopped the one before.
      const forgetting = setTimeout(() => this.causes.delete(owner), STALL_HOLDS_MS);
      try {
        return await work();
      } catch (error) {
        if (error instanceof PermanentError || error instanceof DamageError) this.causes.set(owner, error.message);
        else this.causes.delete(owner);
        throw error;
      } finally {
        clearTimeout(forgetting);
      }
    };
    return untilAvailable(attempt, this.logger, signal).finally(() => this.causes.delete(owner));
  }
}
