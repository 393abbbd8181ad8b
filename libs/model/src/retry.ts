import { UnavailableError } from './errors';
import type { Logger } from './logger';
import { backoffMs, pause } from './waiting';

/** Tries again for as long as a dependency is unavailable. Throws any other error, or the signal's reason. */
export async function untilAvailable<Result>(
  attempt: () => Promise<Result>,
  logger: Logger,
  signal: AbortSignal,
): Promise<Result> {
  let lastCause: string | undefined;
  for (let failures = 1; ; failures++) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      if (error.message !== lastCause && !signal.aborted) logger.warn({ cause: error.message }, 'waiting to try again');
      lastCause = error.message;
    }
    await pause(backoffMs(failures, 100, 2000), signal);
  }
}
