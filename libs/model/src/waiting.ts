import { getOrCreate } from './collections';
import { UnavailableError } from './errors';

/** Runs tasks one at a time, in the order given. A task that fails does not hold up the next. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();
  private readonly waiting = new Map<string, Promise<void>>();

  runExclusive<Result>(task: () => Promise<Result> | Result): Promise<Result> {
    const turn = this.last.then(task);
    this.last = turn.catch(() => undefined);
    return turn;
  }

  /** Joins the task of that name if one is waiting. Either way, the task that counts starts after this call. */
  share(name: string, task: () => Promise<void>): Promise<void> {
    return getOrCreate(this.waiting, name, () =>
      this.runExclusive(() => {
        this.waiting.delete(name);
        return task();
      }),
    );
  }
}

/** Wakes a loop early. A ring that comes while the loop is busy ends its next wait at once, so none is lost. */
export class WakeSignal {
  private notified = false;
  private wake: (() => void) | undefined;

  readonly notify = (): void => {
    this.notified = true;
    this.wake?.();
  };

  /** For one waiter at a time. Ends without an error on a ring, on the time-out or on the signal. */
  async wait(timeoutMs: number, signal?: AbortSignal): Promise<void> {
    if (!this.notified && !signal?.aborted) {
      const timer = timeoutMs === Infinity ? undefined : setTimeout(this.notify, timeoutMs);
      signal?.addEventListener('abort', this.notify);
      await new Promise<void>((resolve) => (this.wake = resolve));
      signal?.removeEventListener('abort', this.notify);
      clearTimeout(timer);
    }
    this.notified = false;
    this.wake = undefined;
  }
}

/** Ends early, without an error, on the signal. */
export function pause(durationMs: number, signal?: AbortSignal): Promise<void> {
  return new WakeSignal().wait(durationMs, signal);
}

/** The delay before another try. It doubles with each failure after the first. */
export function backoffMs(failures: number, firstMs: number, maxMs: number): number {
  return Math.min(maxMs, firstMs * 2 ** (failures - 1));
}

/** The work's outcome, unless it takes too long. The work itself goes on. */
export async function beforeDeadline<Result>(work: Promise<Result>, timeoutMs: number, cause: string): Promise<Result> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new UnavailableError(cause)), timeoutMs);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
