// Puts all that is known to scale a count, apart from the disease itself, into one exposure: a ratio's denominator, the
// day of the week, late reports, and which places reported.
import { range } from '@epistream/model';
import { type Exposed, type Panel, type Places, sumEnding } from './panel';

/** The weeks from which a place's pattern of weekdays is learned. */
const PATTERN_WEEKS = 12;
/** A weekday's factor is drawn towards 1 as if by this many more cases. */
const PATTERN_PRIOR = 10;
/** A weekday that has had next to nothing may still get its reports, as after a holiday. */
const LEAST_WEEKDAY = 0.15;
/** A run of zeros in which this many cases were due is a lapse in reporting. */
const LAPSE_CASES = 15;
const LAPSE_CYCLES = 4;
const BATCH_DAYS = 2;
/** Soon after a lapse, this many times the usual count is its backlog. */
const BACKLOG = 1.5;

/** Each week's weekdays are scaled by their shares in the weeks before it. */
function applyWeekdays({ counts, exposures }: Exposed, { cadence: { cycle }, origin }: Panel): void {
  const seen = new Float64Array(cycle);
  const due = new Float64Array(cycle);
  const plain = exposures.slice();
  const kept = 1 - 1 / PATTERN_WEEKS;
  for (let start = -(((origin % cycle) + cycle) % cycle); start < counts.length; start += cycle) {
    const end = Math.min(counts.length, start + cycle) - 1;
    const rate = sumEnding(counts, end, end + 1 - start) / sumEnding(plain, end, end + 1 - start) || 0;
    // A busy week teaches no more than an ordinary one, or one outbreak would set the pattern.
    const weight = 1 / (1 + (rate * sumEnding(plain, end, cycle)) / (50 * cycle));
    for (let t = Math.max(0, start); t <= end; t++) {
      // A batch is the work of several weekdays.
      if (plain[t]! >= BATCH_DAYS) continue;
      const day = t - start;
      exposures[t]! *= Math.max(LEAST_WEEKDAY, (seen[day]! + PATTERN_PRIOR) / (due[day]! + PATTERN_PRIOR));
      seen[day] = kept * seen[day]! + weight * counts[t]!;
      due[day] = kept * due[day]! + weight * rate * plain[t]!;
    }
  }
}

/** The count that a period usually has by the cycles before `start`. */
function usualBefore(
  { counts, exposures }: Exposed,
  start: number,
  { cadence: { cycle }, isCumulative }: Panel,
): number {
  const rates: number[] = [];
  for (let end = start - 1; end >= 0 && rates.length < LAPSE_CYCLES; end -= cycle) {
    rates.push(sumEnding(counts, end, cycle) / sumEnding(exposures, end, cycle) || 0);
  }
  // A running total also stands still when nobody updates it, so there one busy cycle is enough to doubt the zeros.
  if (isCumulative && cycle > 1) return rates[0]!;
  // The second highest is no single outbreak, and the last shows a decline.
  return Math.min(rates[0]!, rates.sort((a, b) => b - a)[1] ?? 0);
}

/**
 * Takes a sudden run of zeros for missed reports. The day that ends a run of under a week holds the cases of all of it.
 * After a longer run the backlog may come later or never, so its exposure goes to the highest of the next periods, if that looks like one.
 */
function excuseLapses(place: Exposed, panel: Panel): void {
  const { cycle, patience } = panel.cadence;
  const { counts, exposures } = place;
  let lastBatch = -Infinity;
  for (let start = 1; start < counts.length; start++) {
    if (counts[start]! > 0 || counts[start - 1] === 0) continue;
    // A place that reports in batches goes on doing so when its cases dwindle.
    const least = start - lastBatch <= 2 * cycle ? 1 : LAPSE_CASES;
    if (sumEnding(counts, start - 1, cycle) < least) continue;
    let end = start;
    while (end < counts.length && counts[end] === 0) end++;
    const rate = usualBefore(place, start, panel);
    // After mere blanks, a report holds its own period's cases.
    if (exposures[end - 1] === 0) continue;
    const owed = end - start;
    if (rate * Math.min(owed, panel.isCumulative ? patience : cycle) < least) continue;
    exposures.fill(0, start, Math.min(end, start + 2 * patience));
    if (end - start < cycle) {
      if (exposures[end]! > 0) exposures[end]! += owed;
      if (rate * owed >= LAPSE_CASES || end - start > 2) lastBatch = end;
    } else if (end - start <= 2 * patience) {
      const next = counts.subarray(end, end + cycle + 1);
      const most = Math.max(...next);
      if (most > BACKLOG * rate) exposures[end + next.indexOf(most)]! += owed;
    }
    start = end;
  }
}

/** A panel's places as counts with exposures, and the sums of any of them. */
export class ExposedPanel {
  readonly length: number;
  readonly places: readonly Exposed[];
  readonly everywhere: Places;
  /** Each place's usual count for a unit of exposure. */
  private readonly sizes: readonly number[];

  constructor(readonly panel: Panel) {
    const { counts, denominators, completeness = [], cadence } = panel;
    const length = (this.length = counts[0]?.length ?? 0);
    const memory = new Float64Array(2 * length * counts.length);
    this.everywhere = range(0, counts.length);
    this.places = counts.map((reported, i) => {
      const start = 2 * length * i;
      const place = {
        counts: memory.subarray(start, start + length),
        exposures: memory.subarray(start + length, start + 2 * length),
      };
      const outOf = denominators?.[i];
      for (let t = 0; t < length; t++) {
        const exposure = outOf ? outOf[t]! : 1;
        // A negative count is a correction, and says nothing of its own period.
        if (!(reported[t]! >= 0 && exposure > 0)) continue;
        place.counts[t] = reported[t]!;
        place.exposures[t] = exposure;
      }
      if (outOf) return place;
      completeness[i]
        ?.slice(-length)
        .forEach((share, age, all) => (place.exposures[length - all.length + age]! *= share));
      excuseLapses(place, panel);
      if (cadence.cycle > 1) applyWeekdays(place, panel);
      return place;
    });
    this.sizes = this.places.map(
      ({ counts, exposures }) =>
        (sumEnding(counts, length - 1, cadence.memory) + 0.5) /
        (sumEnding(exposures, length - 1, cadence.memory) || Infinity),
    );
  }

  /** A place that did not report is missing from the exposure too, in proportion to its size. */
  sumOver(places: Places): Exposed {
    const counts = new Float64Array(this.length);
    const exposures = new Float64Array(this.length);
    for (const i of places) {
      const place = this.places[i]!;
      const size = this.sizes[i]!;
      if (size === 0) continue;
      for (let t = 0; t < counts.length; t++) {
        counts[t]! += place.counts[t]!;
        exposures[t]! += size * place.exposures[t]!;
      }
    }
    return { counts, exposures };
  }

  /** The cases in those places, in the window that ends at `end`. */
  casesIn(places: Places, end: number, window: number): number {
    let sum = 0;
    for (const i of places) sum += sumEnding(this.places[i]!.counts, end, window);
    return sum;
  }
}
