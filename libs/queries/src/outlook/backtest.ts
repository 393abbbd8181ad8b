import { setImmediate as otherWork } from 'node:timers/promises';
import {
  countOf,
  type Day,
  type FirstWeekday,
  formatCount,
  formatDay,
  noteOf,
  noteWithAdvice,
  range,
} from '@epistream/model';
import {
  forecastWeeks,
  HUB_LEVELS,
  indexAt,
  lastFullWeek,
  lastOf,
  type Nowcast,
  nowcastWeeks,
  type OutlookSettings,
  type PeriodSeries,
  Scorecard,
  until,
  type WeeklyFigures,
  weeksOf,
} from '@epistream/signals';
import { valueSpanOf } from '@epistream/store';
import { orNull, type Row } from '../query';
import { ceilingOf } from '../signals/ceiling';
import { nowcastBasisIn } from '../signals/nowcast';
import type { SignalSource } from '../signals/source';
import type { DatasetVintage } from '../signals/vintages';
import { weekEnding } from '../signals/week-under-review';
import type { View } from '../view';
import type { WeightedArea } from '../weights';
import { BACKTEST_LIMITS } from './options';
import { HISTORY_DAYS, poolOf, weeklyFiguresOf } from './weekly-figures';

/** With fewer origins, scores say more about those weeks than about the model. */
const FEW_ORIGINS = 12;
/** The first weeks of a series are no fair test, since no model has anything to learn from. */
const WARM_UP_WEEKS = 3;

export interface BacktestOptions extends Pick<OutlookSettings, 'model' | 'horizons'> {
  readonly weeks: FirstWeekday;
  readonly replay: 'auto' | 'final';
}

/** A week from which forecasts are made again, and what was known of each area then. */
interface Round {
  readonly origin: Day;
  /** The vintages up to the first that had the week. Empty when the final data is cut instead. */
  readonly vintages: readonly DatasetVintage[];
  readonly figures: Map<WeightedArea, WeeklyFigures>;
}

function roundsOfVintages(vintages: readonly DatasetVintage[], originOf: (lastDay: Day) => Day): Round[] {
  const rounds: Round[] = [];
  vintages.forEach(({ lastDay }, v) => {
    const origin = originOf(lastDay);
    if (origin <= (rounds.at(-1)?.origin ?? -Infinity)) return;
    rounds.push({ origin, vintages: vintages.slice(0, v + 1), figures: new Map() });
  });
  return rounds;
}

function roundsOfCuts(firstDay: Day, lastWeekEnd: Day): Round[] {
  const count = Math.max(0, Math.floor((lastWeekEnd + 1 - firstDay) / 7) - WARM_UP_WEEKS);
  return range(0, count).map((i) => ({ origin: lastWeekEnd - 7 * (count - i), vintages: [], figures: new Map() }));
}

/** Gives each round the figures and nowcasts of its own vintage. */
async function readVintages(
  source: SignalSource,
  areas: readonly WeightedArea[],
  rounds: readonly Round[],
): Promise<void> {
  const bases = rounds.map(({ vintages }) => nowcastBasisIn(vintages, source.step));
  const usable = bases.filter(({ lack }) => !lack);
  const byVersion = new Map(usable.flatMap(({ vintages }) => vintages.map((vintage) => [vintage.version, vintage])));
  const needed = [...byVersion.values()].sort((a, b) => a.version - b.version);
  const positions = new Map(needed.map(({ version }, i) => [version, i]));

  const nowcasts = new Map<WeightedArea, Nowcast[][]>();
  const reach = Math.max(...usable.map(({ days }) => days));
  for await (const [area, history] of usable.length > 0 ? source.histories(needed, reach, { areas }) : []) {
    const byRound = bases.map(({ vintages, days, lack }, r) => {
      if (lack) return [];
      const known = vintages.map(({ version }) => history[positions.get(version)!]!);
      const recent = known.map(({ newest, figures }) => ({ newest, figures: lastOf(figures, days / source.step) }));
      return nowcastWeeks(recent, rounds[r]!.origin, source.measure);
    });
    nowcasts.set(area, byRound);
    await otherWork();
  }

  const own = rounds.map(({ vintages }) => vintages.at(-1)!);
  for await (const [area, history] of source.histories(own, HISTORY_DAYS, { areas })) {
    rounds.forEach(({ origin, figures }, r) => {
      figures.set(
        area,
        weeklyFiguresOf(history[r]!.figures, nowcasts.get(area)?.[r] ?? [], weekEnding(source, origin)),
      );
    });
    await otherWork();
  }
}

/** The rounds to replay, with a note on each way in which they fall short of a full replay. */
async function chooseRounds(
  view: View,
  source: SignalSource,
  options: BacktestOptions,
  areas: number,
): Promise<Round[]> {
  const originOf = (lastDay: Day): Day => lastFullWeek(lastDay, source.step, options.weeks);
  const lastWeekEnd = originOf(source.lastDay);
  const vintages = options.replay === 'auto' ? await source.vintages() : [];
  const dated = roundsOfVintages(vintages, originOf).filter(({ origin }) => origin < lastWeekEnd);
  if (dated.length === 0) {
    const why = options.replay === 'auto' ? 'the dataset has no earlier vintages, so ' : '';
    view.note(
      noteOf(
        'backtest-of-final-data',
        { replay: options.replay },
        `${why}the final data was cut at each week; this flatters the scores, since it hides late reports and revisions`,
      ),
    );
  }
  const all = dated.length > 0 ? dated : roundsOfCuts(valueSpanOf(source.metric).start, lastWeekEnd);
  const kept = all.filter(({ origin }) => origin >= view.window.start && origin < view.window.end);
  const most = Math.max(1, Math.min(BACKTEST_LIMITS.origins, Math.floor(BACKTEST_LIMITS.areaOrigins / areas)));
  const rounds = kept.slice(-most);
  if (rounds.length === 0) {
    view.note(
      noteOf(
        'backtest-without-weeks',
        {},
        'no week within these days has both a history to forecast from and a later week to score against',
      ),
    );
    return [];
  }

  const span = `${formatDay(rounds[0]!.origin)} to ${formatDay(rounds.at(-1)!.origin)}`;
  view.note(
    noteOf(
      'backtest-weeks',
      { weeks: rounds.length, from: formatDay(rounds[0]!.origin), to: formatDay(rounds.at(-1)!.origin) },
      `forecasts were made from ${countOf(rounds.length, 'week')}, ${span}`,
    ),
  );
  if (kept.length > most) {
    view.note(
      noteWithAdvice(
        'backtest-limited',
        { areas, weeks: most },
        `a backtest of ${countOf(areas, 'area')} replays at most ${formatCount(most)} weeks`,
        '; option to reaches earlier ones',
      ),
    );
  }
  if (rounds.length < FEW_ORIGINS) {
    const remedy =
      dated.length > 0 && dated.length < FEW_ORIGINS
        ? '; replay=final cuts the final data instead, which flatters'
        : '';
    view.note(noteWithAdvice('backtest-rough', { weeks: rounds.length }, 'scores from so few weeks are rough', remedy));
  }
  if (dated.length > 0)
    view.note(
      noteOf(
        'backtest-truth-open',
        {},
        'forecasts are scored against the latest figures, of which the newest may yet be revised',
      ),
    );
  return rounds;
}

/** The rows of `backtest`. */
export async function backtestRows(view: View, source: SignalSource, options: BacktestOptions): Promise<Row[]> {
  const { model, horizons } = options;
  const { measure } = source;
  const pool = model === 'auto' ? await poolOf(source) : [];
  const areas = [...new Set([...source.areas, ...pool])];
  const rounds = await chooseRounds(view, source, options, areas.length);
  if (rounds.length === 0) return [];

  const isCut = rounds[0]!.vintages.length === 0;
  if (!isCut) await readVintages(source, areas, rounds);
  const lastWeekEnd = lastFullWeek(source.lastDay, source.step, options.weeks);
  const outcomes = new Map<WeightedArea, PeriodSeries>();
  for await (const [area, series] of source.figures(
    source.lastDay - rounds[0]!.origin + HISTORY_DAYS,
    isCut ? areas : source.areas,
  )) {
    outcomes.set(area, weeksOf(series, lastWeekEnd, measure));
    for (const { origin, figures } of isCut ? rounds : []) {
      figures.set(area, weeklyFiguresOf(until(series, origin), [], weekEnding(source, origin)));
    }
    await otherWork();
  }

  const cards = range(0, horizons).map(() => new Scorecard());
  for (const { origin, figures } of rounds) {
    const settings = { origin, measure, model, horizons, levels: HUB_LEVELS, ceiling: ceilingOf(source.metric) };
    const wanted = source.areas.map((area) => figures.get(area)!);
    const { forecasts } = forecastWeeks(
      pool.map((area) => figures.get(area)!),
      wanted,
      settings,
    );
    const baselines =
      model === 'baseline' ? forecasts : forecastWeeks([], wanted, { ...settings, model: 'baseline' }).forecasts;
    source.areas.forEach((area, i) => {
      const weeks = outcomes.get(area)!;
      forecasts[i]!.quantiles.forEach((values, h) => {
        const observed = weeks.values[indexAt(weeks, origin) + h + 1] ?? NaN;
        const baseline = baselines[i]!.quantiles[h];
        // A negative count is a correction, and says nothing of its week.
        if (baseline && (measure === 'count' ? observed >= 0 : !Number.isNaN(observed)))
          cards[h]!.add(values, baseline, observed);
      });
    });
    figures.clear();
    await otherWork();
  }
  return cards.map((card, h) => {
    const { wis, baselineWis, relativeWis, within50, within95 } = card.summary();
    return [h + 1, card.forecasts, ...[wis, baselineWis, relativeWis, within50, within95].map(orNull)];
  });
}
