import { weeksOf, type WeekUnderReview } from '@epistream/signals';
import { POPULATION } from '../own-populations';
import type { View } from '../view';
import { weighAreas } from '../weights';
import type { SignalSource } from './source';

const PER_HEAD = 100_000;
/** The weeks before the one under review say how many days make a full one. */
const DAYS_READ = 28;

/** Turns an area's figure for the week, which a nowcast may have moved from the one reported, into one per 100,000. */
export type PerHead = (area: string, figure: number, reported: number) => number;

/** Gives NaN for a rate, and for an area without a population, which is noted. */
export async function perHeadOf(view: View, source: SignalSource, { end, measure }: WeekUnderReview): Promise<PerHead> {
  if (measure === 'rate') return () => NaN;
  const areas = await weighAreas(view, source.metric, source.areas, { per: POPULATION });
  const rules = new Map<string, (figure: number, reported: number) => number>();
  const sums = areas.filter((_, i) => source.areas[i]!.locations.length > 1);
  for (const { name, locations, values } of areas) {
    rules.set(name, (figure) => figure / (values.weightOf(locations[0]!).divisor || NaN));
  }
  // Cases and people must come from the same locations: those with a population that have reported.
  for await (const [{ name }, series] of source.figures(source.lastDay - end + DAYS_READ, sums)) {
    const share = weeksOf(series, end, measure).values.at(-1) ?? NaN;
    rules.set(name, (figure, reported) => (figure === reported ? share : (share * figure) / reported));
  }
  return (area, figure, reported) => PER_HEAD * rules.get(area)!(figure, reported);
}
