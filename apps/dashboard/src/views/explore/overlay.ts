import { formatDay } from '@epistream/model';
import { askActivity, levelBands } from '../../figures/activity';
import type { LegendEntry, Line } from '../../figures/drawing';
import { type Figure, figure, type RefusedFigure, type FigureTable } from '../../figures/figure';
import { dayFrom, showDate, showMonthName } from '../../figures/format';
import { type Every, firstDayOf, isPartial, seriesLine, STEPS } from '../../figures/periods';
import type { Scope } from '../../figures/scope';
import { overlay, seasonsOf } from '../../figures/seasons';
import { askSeries, type Curve, datesOf, longTable, methodOf, type Showing, unitOf } from './curves';
import { againstEarlierSeasons } from './earlier-seasons';

/** The colours of the latest seasons, newest first. Earlier ones are grey. */
const COLOURS = [1, 0, 2, 3, 4, 6];
const MAX_SEASONS = 16;

interface Options {
  readonly id: string;
  readonly width: Figure['width'];
  readonly log: boolean;
  readonly firstMonth: number;
  /** How many seasons are drawn. */
  readonly most?: number;
}

function tableOfLines(lines: readonly Line[], every: Every): FigureTable {
  const values = lines.map(({ points }) => new Map(points));
  const xs = [...new Set(values.flatMap((own) => [...own.keys()]))].sort((a, b) => a - b);
  const label = (x: number): string => showDate(x).slice(every === 'month' ? 2 : 0, -5);
  const partialIn = (x: number): string =>
    lines
      .filter(({ partial }) => partial?.includes(x))
      .map(({ name }) => name)
      .join('; ');
  const hasPartial = xs.some(partialIn);
  return {
    columns: [
      every === 'week' ? 'week ending, or nearest' : every,
      ...lines.map(({ name }) => name),
      ...(hasPartial ? ['partial'] : []),
    ],
    rows: xs.map((x) => [label(x), ...values.map((own) => own.get(x) ?? null), ...(hasPartial ? [partialIn(x)] : [])]),
  };
}

/** One place's seasons on one axis. A running total starts afresh with each, so it takes a query for each. */
export function seasonsOverlaid(
  scope: Scope,
  curve: Curve,
  showing: Showing,
  { id, width, log, firstMonth, most = MAX_SEASONS }: Options,
): Promise<Figure | RefusedFigure> {
  const { every, totals } = showing;
  return figure(
    { id, width, title: `${unitOf(scope, showing)}, season by season: ${curve.subject.name}` },
    async () => {
      const all = seasonsOf(curve.answer.data, firstMonth);
      const kept = all.slice(-most).reverse();
      const sums = await Promise.all(
        (totals ? kept : []).map(({ rows }) => {
          const [first, last] = [formatDay(firstDayOf(dayFrom(rows[0]!.date), every)), rows.at(-1)!.date];
          const { from, to } = curve.answer.options;
          const span = {
            from: typeof from === 'string' && from > first ? from : first,
            to: typeof to === 'string' && to < last ? to : last,
          };
          return askSeries(scope, curve, showing, { cumulate: true, ...span });
        }),
      );
      const seasons = kept.map((season, i) => ({ ...season, rows: sums[i]?.data ?? season.rows }));
      const lines = seasons.map((season, i): Line => ({
        name: season.name,
        colour: COLOURS[i] ?? 'muted',
        style: i === 0 ? 'bold' : 'thin',
        ...seriesLine(season.rows, every, totals ? 'total' : 'value', overlay(season, seasons[0]!, every)),
      }));
      const grey = seasons.slice(COLOURS.length).map(({ name }) => name);
      const legend = lines.slice(0, COLOURS.length + 1).map(({ name, colour }): LegendEntry => ({
        name: colour === 'muted' && grey.length > 1 ? `${grey.at(-1)} to ${name}` : name,
        colour,
        shape: 'line',
      }));
      const oldest = seasons.at(-1);
      const startsLate = totals && oldest && firstDayOf(dayFrom(oldest.rows[0]!.date), every) > oldest.start + 6;
      // The thresholds are of weekly figures as they were reported.
      const last = curve.answer.data.findLast((row) => row.value !== null && !isPartial(row, every));
      const isGraded = last && every === 'week' && !totals && !showing.perHead;
      const activity = isGraded ? await askActivity(scope, curve.subject.options, last.date) : undefined;
      const graded = activity?.data[0];
      const compared = await againstEarlierSeasons(scope, curve, showing, startsLate ? seasons.slice(0, -1) : seasons);
      return {
        subtitle: [compared, methodOf(scope, showing)].filter(Boolean).join(' '),
        hasDisplayNames: true,
        dates: datesOf(
          [{ ...curve, answer: { ...curve.answer, data: kept.toReversed().flatMap(({ rows }) => rows) } }],
          every,
          scope.metric.firstDate,
        ),
        drawing: {
          kind: 'time',
          step: STEPS[every],
          yearless: true,
          height: width === 'full' ? 420 : 300,
          log,
          lines,
          levels: graded && levelBands(graded),
        },
        legend,
        note: [
          `Seasons start in ${showMonthName(firstMonth)}.`,
          graded && `The bands are the levels of activity, learnt from ${graded.seasons} earlier seasons.`,
          seasons.length === 1 && 'These days hold only one.',
          all.length > seasons.length && `The last ${most} of ${all.length} are shown.`,
          startsLate && `The total of ${oldest.name} lacks the start of its season.`,
          'Earlier seasons have had their late reports, which the latest figures may still lack.',
        ]
          .filter(Boolean)
          .join(' '),
        table: tableOfLines(lines, every),
        exported: longTable('season', seasons.toReversed()),
        from: sums[0] ? [sums[0], ...sums.slice(1)] : [curve.answer, ...(graded ? [activity] : [])],
      };
    },
  );
}
