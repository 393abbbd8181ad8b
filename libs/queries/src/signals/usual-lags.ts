// Some publishers list a period before its figure is in, as a blank or a 0. Earlier vintages show who does.
import { indexAt, type KnownFigures } from '@epistream/signals';
import { median } from 'simple-statistics';
import type { WeightedArea } from '../weights';
import { nowcastBasisOf } from './nowcast';
import type { SignalSource } from './source';

/** The latest vintages that say what is usual. */
const VINTAGES = 12;

/** The days at the end of a vintage for which it has nothing but blanks and zeros. */
function emptyDaysOf({ newest, figures }: KnownFigures): number {
  const last = figures.values.findLastIndex(Boolean);
  return last < 0 ? Infinity : (indexAt(figures, newest) - last) * figures.step;
}

/** Of those areas, each whose figures end no earlier than they usually do, with the days that it lacks. */
export async function usualLagsOf(
  source: SignalSource,
  areas: readonly WeightedArea[],
): Promise<Map<WeightedArea, number>> {
  const lags = new Map<WeightedArea, number>();
  if (areas.length === 0) return lags;
  const { vintages, days, lack } = await nowcastBasisOf(source);
  if (lack) return lags;
  for await (const [area, history] of source.histories(vintages.slice(-VINTAGES), days, { areas })) {
    const earlier = history.map(emptyDaysOf);
    const now = earlier.pop()!;
    // The lag of a place that has stopped grows with each vintage, and so is always above the usual one.
    if (now > 0 && now < Infinity && now <= median(earlier)) lags.set(area, now);
  }
  return lags;
}
