import { copyFloats } from '@epistream/model';
import {
  MIN_POOLED_AREAS,
  type Nowcast,
  type PeriodSeries,
  soundWeeksOf,
  TRAINING_WEEKS,
  type WeeklyFigures,
  type WeekUnderReview,
} from '@epistream/signals';
import type { SignalSource } from '../signals/source';
import type { WeightedArea } from '../weights';

/** The days of history that a forecast reads. The first few weeks only show how many days make a full one. */
export const HISTORY_DAYS = 7 * (TRAINING_WEEKS + 4);

/** What a forecast from that week may use: the full weeks, less the recent ones that `situation` does not believe. */
export function weeklyFiguresOf(
  series: PeriodSeries,
  nowcasts: readonly Nowcast[],
  week: WeekUnderReview,
  sound = soundWeeksOf(series, week),
): WeeklyFigures {
  const values = copyFloats(sound.reported.values);
  const weeks = { ...sound.reported, values };
  // A level or a rate that can fall below 0 is no count of anything, so the rules for counts do not apply to it.
  if (week.measure !== 'count' && values.some((value) => value < 0)) return { weeks, nowcasts };

  // A 0 that the next vintages have always filled in is a week that is not yet known.
  const isPending = nowcasts.some(({ date, lower }) => date === week.end && lower > 0);
  const wasZero = values.at(-1) === 0 && !isPending;
  values.set(sound.weeks.values, values.length - sound.weeks.values.length);
  const isBlank = Number.isNaN(values.at(-1));
  // A running total that has stood still for months has zeros that are sound by now, and yet is no longer kept up.
  if (!sound.isReporting && !isBlank) values.fill(NaN, values.findLastIndex((value) => value > 0) + 1);
  const left = sound.reported.values.subarray(values.findLastIndex((value) => !Number.isNaN(value)) + 1);
  const doubted = left.reduce((highest, value) => (value > highest ? value : highest), 0);
  return { weeks, nowcasts, endsInZeros: wasZero && isBlank && !week.isCumulative, doubted };
}

/**
 * The areas that the model learns from: all that the dataset has at this level, whatever the filters keep. So a place
 * has the same forecast alone as in the whole table. Where that level has too few, it learns from the locations, so the
 * sum of a nation's states has the forecast of the nation's own row. Those that the source has too are its own objects.
 */
export async function poolOf(source: SignalSource): Promise<WeightedArea[]> {
  const chosen = new Map(source.areas.map((area) => [area.name, area]));
  const alike = await source.unfilteredAreas();
  return (alike.length < MIN_POOLED_AREAS ? await source.unfilteredAreas('location') : alike).map((area) => {
    const same = chosen.get(area.name);
    const isSame =
      same?.locations.length === area.locations.length &&
      same.locations.every(({ id }, i) => id === area.locations[i]!.id);
    return isSame ? same : area;
  });
}
