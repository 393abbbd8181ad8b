import { InputError } from '@epistream/model';
import { useEffect, useRef, useState } from 'preact/hooks';

const PAUSE_MS = 200;
const RETRY_MS = 3000;

export interface Loaded<Value> {
  /** The latest that loaded, which may be for an earlier key. */
  readonly value?: Value;
  readonly error?: Error;
  /** Nothing has come yet for this key. */
  readonly busy: boolean;
}

/**
 * Loads at once when `key` changes, dropping what was on its way. When only `revision` changes, a load that is on its
 * way finishes and shows first, so a fast stream of updates neither starves the screen nor floods the server.
 * A failure that is not a refusal is tried again.
 */
export function useLoad<Value>(key: string, revision: unknown, load: () => Promise<Value>): Loaded<Value> {
  const [state, setState] = useState<{ key?: string; value?: Value; error?: Error }>({});
  const latest = useRef({ load, revision, wake: (): void => undefined }).current;
  Object.assign(latest, { load, revision });

  useEffect(() => {
    let ended = false;
    const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
    const follow = async (): Promise<void> => {
      while (!ended) {
        const loaded = latest.revision;
        const outcome = await latest.load().then(
          (value) => ({ value, error: undefined }),
          (error: Error) => ({ error }),
        );
        if (ended) return;
        setState((before) => ({ ...before, ...outcome, key }));
        const passing = outcome.error && !(outcome.error instanceof InputError);
        await pause(passing ? RETRY_MS : PAUSE_MS);
        if (!passing && !ended && loaded === latest.revision)
          await new Promise<void>((resolve) => (latest.wake = resolve));
      }
    };
    void follow();
    return () => void (ended = true);
  }, [key]);
  useEffect(() => latest.wake(), [revision]);

  const busy = state.key !== key;
  return { value: state.value, error: busy ? undefined : state.error, busy };
}
