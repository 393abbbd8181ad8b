// What `series` and `daily` have in common: a table of areas by periods, with its notes, limits and blanks.
import { addsOverTime, formatCount, InputError, noteOf } from '@epistream/model';
import { type AreaFigures, areaFigures, type FigureOptions, type FigureTable } from './area-figures';
import { countedTable, countsBehind } from './counts-behind';
import { surveyed, surveyHistory } from './coverage';
import { noteSpreading } from './period-notes';
import { periodRows } from './period-rows';
import type { QueryOutput } from './query';
import type { ChosenMetric } from './strata';
import type { View } from './view';

/** Areas times periods. Limits and suppression depend on the whole table, so it is held. */
const MAX_HELD_WHOLE = 5_000_000;

interface PeriodOptions extends FigureOptions {
  readonly smooth: number;
  readonly ci: boolean;
  /** Adds the columns `days` and `reporting`. */
  readonly coverage: boolean;
  readonly cumulate?: boolean;
  readonly suppress?: number | undefined;
}

async function heldWhole(
  table: FigureTable,
  figures: Iterable<AreaFigures> | AsyncIterable<AreaFigures>,
): Promise<AreaFigures[]> {
  if (table.areas.length * table.periods.length > MAX_HELD_WHOLE) {
    throw new InputError(
      `options ci and suppress take at most ${formatCount(MAX_HELD_WHOLE)} figures: choose fewer places or longer periods`,
    );
  }
  const held: AreaFigures[] = [];
  for await (const one of figures) held.push(one);
  return held;
}

/** A pooled ratio has a total so far when both its sides do. One that was published of running totals is that already. */
function canCumulate(metric: ChosenMetric, isPooled: boolean): boolean {
  const { quotient } = metric;
  if (!quotient || !isPooled) return addsOverTime(metric);
  return [quotient.numerator, quotient.denominator].every(
    (side) => addsOverTime(side) && (!!quotient.per || side.kind !== 'cumulative'),
  );
}

export async function periodAnswer(
  view: View,
  metric: ChosenMetric,
  options: PeriodOptions,
): Promise<QueryOutput & Pick<FigureTable, 'every'>> {
  const { smooth, ci, coverage, suppress: least } = options;
  const figureOptions = { ...options, history: surveyHistory(options) };
  const table = await areaFigures(view, metric, figureOptions);
  noteSpreading(view, metric, table.every);
  const needsCounts = ci || least !== undefined;
  const countsOf = needsCounts || metric.quotient ? await countsBehind(view, metric, table, figureOptions) : undefined;
  const pooled = metric.quotient && countsOf;
  const cumulate = !!options.cumulate && canCumulate(metric, !!pooled);
  if (options.cumulate && !cumulate) {
    view.note(noteOf('no-total-over-time', {}, 'a level or a rate does not add up over time, so it has no total'));
  }
  const figures = await surveyed(view, metric, table);
  const held = needsCounts ? await heldWhole(table, figures) : [];
  const limits = ci ? (await import('./intervals')).limitsFor(view, metric, table, held, countsOf) : undefined;
  const counted =
    least === undefined ? undefined : countedTable(metric, table, held, countsOf, { least, smooth, cumulate, ci });
  const interval = limits && { limits, countsOf };
  const rows = periodRows(table, needsCounts ? held : figures, {
    smooth,
    coverage,
    cumulate,
    pooled,
    interval,
    suppressed: counted?.areas,
  });
  return { rows, counted, moreColumns: ci ? ['lower', 'upper'] : [], every: table.every };
}
