import { AWAITED_PROCESSORS, VERSION } from '@epistream/model';
import type { DatasetStatus } from '@epistream/store';

const stamps = new WeakMap<DatasetStatus, string>();

/** Differs whenever any result of the dataset's figures could, and is the same on every gateway. */
function figuresStampOf(status: DatasetStatus): string {
  let stamp = stamps.get(status);
  if (stamp === undefined) {
    const { applied, settled, lastIngestion, queue } = status;
    const versions = AWAITED_PROCESSORS.map((processor) => applied[processor].version);
    stamp = [VERSION, ...versions, settled, lastIngestion, applied.daily.updatedAt ?? queue[0]?.job].join();
    stamps.set(status, stamp);
  }
  return stamp;
}

/** The watchlist also follows the rules and marks, what the signals withdraw, the sources, and the day, which ends mutes. */
export function watchStampOf(status: DatasetStatus): string {
  const { watchChangedAt, applied, sources } = status;
  const today = new Date().toISOString().slice(0, 10);
  return [
    figuresStampOf(status),
    watchChangedAt,
    applied.signals.version,
    sources.map(({ stale }) => stale),
    today,
  ].join();
}

export function stampOf(status: DatasetStatus, query: string): string {
  return query === 'watchlist' ? watchStampOf(status) : figuresStampOf(status);
}
