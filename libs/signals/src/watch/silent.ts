// Places that reported and have stopped. A place's own earlier gaps say how long a wait is usual for it.
import type { ExposedPanel } from './exposures';
import { sumEnding } from './panel';

/** A place whose last report is `periods` periods before the panel's last. */
export interface Stoppage {
  readonly place: number;
  readonly periods: number;
  /** The cases that those periods would have had at the rate of its last reports. */
  readonly missed: number;
}

/** It must have reported this many times within the year before it stopped. */
const MIN_REPORTS = 6;
/** A day or two more than the usual wait is a public holiday. */
const HOLIDAY_DAYS = 2;

/** After twice the cadence's patience a stoppage is old news, and is no longer given. */
export function stoppagesOf({ places, length, panel: { cadence } }: ExposedPanel): Stoppage[] {
  const lookBack = Math.max(2 * MIN_REPORTS, Math.ceil(1.1 * cadence.perYear));
  return places.flatMap(({ counts, exposures }, place) => {
    const last = exposures.findLastIndex(Boolean);
    const periods = length - 1 - last;
    if (periods === 0 || periods > 2 * cadence.patience) return [];
    const waits: number[] = [];
    for (let t = last - 1, wait = 0; t >= Math.max(0, last - lookBack); t--) {
      if (exposures[t] === 0) wait++;
      else [waits[waits.length], wait] = [wait, 0];
    }
    // One earlier gap was a lapse of its own. Two make a habit, and so does the long break of a seasonal reporter.
    const [longest = 0, second = 0] = waits.toSorted((a, b) => b - a);
    const usual = longest > 2 * cadence.patience ? longest : second + (cadence.cycle > 1 ? HOLIDAY_DAYS : 0);
    const rateOver = (cycles: number): number =>
      sumEnding(counts, last, cycles * cadence.cycle) / (cycles * cadence.cycle);
    const missed = periods * Math.min(rateOver(1), rateOver(3));
    return waits.length + 1 >= MIN_REPORTS && periods > usual ? [{ place, periods, missed }] : [];
  });
}
