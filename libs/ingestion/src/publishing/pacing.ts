import { type Day, pause, sliceRun, spanOf, trimRun } from '@epistream/model';
import type { LocationMessage } from './differences';

export interface Step {
  readonly messages: LocationMessage[];
  /** The last day that this step covers. */
  readonly day: Day;
  readonly share: number;
}

function reportsBetween(messages: readonly LocationMessage[], start: Day, end: Day): LocationMessage[] {
  return messages.flatMap((message) => {
    if (message.type !== 'reports') return [];
    const runs = [...message.runs]
      .map(([metric, run]) => [metric, trimRun(sliceRun(run, start, end))] as const)
      .filter(([, run]) => run.values.length > 0);
    return runs.length > 0 ? { ...message, runs: new Map(runs) } : [];
  });
}

/**
 * Hands the messages out a day at a time. A step holds every day that has come due, so the pace holds even when steps
 * are slow. New locations go with the first step, and withdrawals with the last, whose share is 1.
 */
export async function* pace(
  messages: readonly LocationMessage[],
  daysPerSecond: number,
  signal: AbortSignal,
): AsyncGenerator<Step> {
  const { start, end } = spanOf(messages.flatMap((item) => (item.type === 'reports' ? [...item.runs.values()] : [])));
  const opening = messages.filter((message) => message.type === 'location' && message.description);
  const closing = messages.filter(
    (item) => item.type === 'withdrawal' || (item.type === 'location' && !item.description),
  );
  const began = performance.now();
  const elapsedDays = (): number => ((performance.now() - began) / 1000) * daysPerSecond;

  let next = start;
  do {
    await pause(Math.max(0, ((next - start - elapsedDays()) / daysPerSecond) * 1000), signal);
    signal.throwIfAborted();
    const until = Math.min(end, Math.max(next + 1, start + 1 + Math.floor(elapsedDays())));
    yield {
      messages: [
        ...(next === start ? opening : []),
        ...reportsBetween(messages, next, until),
        ...(until === end ? closing : []),
      ],
      day: until - 1,
      share: until === end ? 1 : (until - start) / (end - start),
    };
    next = until;
  } while (next < end);
}
