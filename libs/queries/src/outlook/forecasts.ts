import { type Day, type FirstWeekday, formatDay, noteOf, noteWithAdvice, type OptionValues } from '@epistream/model';
import {
  type Forecast,
  forecastWeeks,
  HUB_LEVELS,
  MAX_LAG,
  memoised,
  MIN_POOLED_AREAS,
  type Outlook,
  type OutlookSettings,
  until,
  type WeeklyFigures,
  type WeekUnderReview,
} from '@epistream/signals';
import { AreaNotes } from '../signals/area-notes';
import { ceilingOf } from '../signals/ceiling';
import { noteWeakBasis, nowcastBasisOf, weekNowcastsOf } from '../signals/nowcast';
import { panelsOf } from '../signals/panels';
import type { SignalSource } from '../signals/source';
import { weekUnderReview } from '../signals/week-under-review';
import type { View } from '../view';
import type { WeightedArea } from '../weights';
import { type FORECAST_OPTIONS, parseLevels } from './options';
import { HISTORY_DAYS, poolOf, weeklyFiguresOf } from './weekly-figures';

const REMARKS = {
  silent: `no forecast, with no sound figure in the last ${MAX_LAG + 1} weeks`,
  'too short': 'no forecast, with too few weeks of figures',
  'sudden jump': 'no forecast, since a jump after quiet weeks may be a backlog or the start of an outbreak',
  'mostly missing': 'no forecast, since locations with most of the recent figures have no sound one for the last week',
  'partly missing': 'some locations missed recent reports or had a backlog, and the forecast carries that forward',
  behind:
    'the last week is missing, incomplete or distorted, so the forecast starts from an earlier one and is less sure',
  'sudden zeros': 'a sudden fall to 0 may be a stop in reporting, so the forecast allows for both',
  'rare counts': 'mostly zeros, so the forecast is a simpler one: a negative binomial around the recent mean',
  'random walk': 'too little history for the regression, so the forecast is a simpler one: a random walk',
  unprecedented:
    'the last change is far beyond any that the regression learned from, so the forecast is a simpler one: a random walk',
  baseline: 'mostly zeros or partly negative, so the forecast is the baseline',
};

type Request = Pick<OutlookSettings, 'model' | 'horizons' | 'levels'>;

/** Each result has a forecast for every area, so few are kept. */
const rememberedForecast = memoised(forecastWeeks, 4);

/** Adds those of the areas that are not yet among the figures. */
async function readFigures(
  view: View,
  source: SignalSource,
  week: WeekUnderReview,
  wanted: readonly WeightedArea[],
  figures: Map<WeightedArea, WeeklyFigures>,
): Promise<void> {
  const areas = [...new Set(wanted)].filter((area) => !figures.has(area));
  if (areas.length === 0) return;
  const nowcastsOf = await weekNowcastsOf(view, source, week, { areas });
  for await (const [area, series] of source.figures(source.lastDay - week.end + HISTORY_DAYS, areas)) {
    figures.set(area, weeklyFiguresOf(until(series, view.window.end - 1), nowcastsOf(area), week));
  }
}

/** One forecast for each of the source's areas. `figures` has those that the caller has already read. */
async function forecastAreas(
  view: View,
  source: SignalSource,
  week: WeekUnderReview,
  request: Request,
  figures = new Map<WeightedArea, WeeklyFigures>(),
): Promise<Outlook> {
  const pool = request.model === 'auto' ? await poolOf(source) : [];
  await readFigures(view, source, week, [...source.areas, ...pool], figures);
  const figuresOf = (area: WeightedArea): WeeklyFigures => figures.get(area)!;
  const settings = { ...request, origin: week.end, measure: week.measure, ceiling: ceilingOf(source.metric) };
  return rememberedForecast(pool.map(figuresOf), source.areas.map(figuresOf), settings);
}

/** The median that `outlook` gives each area for the week after that one, or NaN. */
export async function nextWeekMedians(
  view: View,
  source: SignalSource,
  week: WeekUnderReview,
  figures: Map<WeightedArea, WeeklyFigures>,
): Promise<Map<WeightedArea, number>> {
  const { forecasts } = await forecastAreas(view, source, week, { model: 'auto', horizons: 1, levels: [0.5] }, figures);
  return new Map(source.areas.map((area, i) => [area, forecasts[i]!.quantiles[0]?.[0] ?? NaN]));
}

/** The forecasts that a query shows, all from one origin. */
export interface AreaForecasts {
  readonly origin: Day;
  readonly levels: readonly number[];
  readonly areas: readonly (readonly [WeightedArea, Forecast])[];
}

export type ForecastOptions = Pick<OptionValues<typeof FORECAST_OPTIONS>, 'horizons' | 'model'> & {
  readonly weeks: FirstWeekday;
  readonly quantiles: string;
};

/** Forecasts from the last full week that the view keeps, and notes each fallback. Undefined when there is no such week. */
export async function outlookOf(
  view: View,
  source: SignalSource,
  options: ForecastOptions,
): Promise<AreaForecasts | undefined> {
  const { model, horizons } = options;
  const week = weekUnderReview(view, source, options.weeks);
  if (!week) return undefined;
  const asked = parseLevels([options.quantiles]);
  const levels = asked === 'hub' ? HUB_LEVELS : asked;
  const { forecasts, isPooled, isSeasonal } = await forecastAreas(view, source, week, { model, horizons, levels });

  if (week.end + 7 <= source.lastDay) {
    view.note(
      noteWithAdvice(
        'forecast-uses-later-revisions',
        { origin: formatDay(week.end) },
        `the forecast starts from ${formatDay(week.end)} but uses later revisions`,
        '; as-of gives what was known then',
      ),
    );
  } else if (model === 'auto') {
    const basis = await nowcastBasisOf(source);
    if (basis.lack)
      view.note(
        noteOf(
          'forecast-without-nowcast',
          {},
          'the dataset has too few vintages to show late reports, so the latest weeks are taken as complete',
        ),
      );
    noteWeakBasis(view, basis, source.step);
  }
  if (forecasts.some(({ method }) => method === 'regression')) {
    if (!isPooled)
      view.note(
        noteOf(
          'forecast-unpooled',
          { areas: MIN_POOLED_AREAS },
          `with fewer than ${MIN_POOLED_AREAS} areas to learn from, the model is a simpler one, without their shared trend`,
        ),
      );
    if (!isSeasonal)
      view.note(
        noteOf(
          'forecast-unseasonal',
          {},
          'with under a year of history, the model is a simpler one, which half follows the trend; a new outbreak can leave its intervals',
        ),
      );
  }

  if (2 * forecasts.filter(({ method }) => method === 'silent').length > forecasts.length) {
    view.note(
      noteWithAdvice(
        'most-areas-stop-early',
        { origin: formatDay(week.end) },
        `most areas stop well before ${formatDay(week.end)}`,
        '; option to forecasts from an earlier week',
      ),
    );
  }

  const panels = await panelsOf(source, week);
  const notes = new AreaNotes(view, 'forecast', REMARKS);
  const areas = source.areas.flatMap((area, i) => {
    const forecast = forecasts[i]!;
    const { method, lag, quantiles } = forecast;
    const panel = panels.get(area);
    if (quantiles.length > 0 && lag === 0 && panel) {
      notes.add(panel.area ? 'partly missing' : 'mostly missing', area);
      if (!panel.area) return [];
    }
    if (quantiles.length > 0 && lag > 0 && method !== 'sudden zeros') notes.add('behind', area);
    if (method !== 'regression' && method !== model) notes.add(method, area);
    return quantiles.length > 0 ? [[area, forecast] as const] : [];
  });
  notes.give();
  return { origin: week.end, levels, areas };
}
