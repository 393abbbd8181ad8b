import type { WatchChange } from '@epistream/model';
import type { ObservationLog } from '@epistream/store';

let lastMs = 0;

/** Resolves once the daily processor has stored the change. Its time tells it from the one before, so no two share one. */
export async function publishWatchChange(
  log: ObservationLog,
  dataset: string,
  change: WatchChange,
  signal: AbortSignal,
): Promise<void> {
  const at = new Date((lastMs = Math.max(Date.now(), lastMs + 1))).toISOString();
  await log.append([{ partition: 0, message: { type: 'watch', dataset, at, change } }]);
  await log.settleOwn(signal);
}
