// One area's recent course: its reports, what they will become, what is usual, and what comes next.
import { type Cell, formatDay, groupBy, isLonger, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import type { Band, Line, TimeDrawing } from '../../figures/drawing';
import { type Figure, figure, type Made, type RefusedFigure, type FigureTable, tableOf } from '../../figures/figure';
import { dayFrom, showDate, showNumber } from '../../figures/format';
import { type Every, periodEnds, periodPoints, seriesLine, STEPS } from '../../figures/periods';
import { AS_REPORTED, askSituation, type Scope } from '../../figures/scope';
import { figuresOf, isRelative } from '../../figures/wording';
import { withCeiling } from './ceiling';

const COLOURS = { reported: 0, nowcast: 2, forecast: 3, threshold: 4, alarm: 1, outcome: 5 } as const;
const HEIGHT = 400;

export interface Course {
  readonly id: string;
  readonly name: string;
  /** Those with which a query gives the area alone. */
  readonly options: RawOptions;
  readonly width: Figure['width'];
  /** Half a year, and no threshold, for a small chart. */
  readonly isBrief?: boolean;
  /** Holds a forecast from an earlier date against the latest figures. */
  readonly showsOutcome?: boolean;
  readonly note?: string | undefined;
  /** Without it, the chart has the reports alone, over the whole range. */
  readonly isAhead: boolean;
  /** The period of a chart of the reports alone, if not the week or the metric's own. */
  readonly every?: Every | undefined;
}

interface Forecast {
  readonly date: string;
  readonly at: (quantile: number) => number;
}

interface Signals {
  readonly reports: Answer<Rows['series']>;
  readonly nowcast: readonly Rows['nowcast'][];
  readonly alerts: readonly Rows['alerts'][];
  readonly forecasts: readonly Forecast[];
  readonly outcomes: readonly Rows['series'][];
}

const point = (date: string, value: number | null): Line['points'][number] => [dayFrom(date), value];

/** The nowcasts from the first that is still open to revision. */
export function provisionalOf(rows: readonly Rows['nowcast'][]): Rows['nowcast'][] {
  const first = rows.findIndex(
    ({ estimate, reported, lower, upper }) => estimate !== null && (lower !== upper || estimate !== reported),
  );
  return first < 0 ? [] : rows.slice(first);
}

export function nowcastParts(rows: readonly Rows['nowcast'][]): { lines: Line[]; bands: Band[] } {
  if (rows.length === 0) return { lines: [], bands: [] };
  const colour = COLOURS.nowcast;
  const edges = rows.flatMap(({ date, lower, upper }): Band['points'] =>
    lower === null || upper === null ? [] : [[dayFrom(date), lower, upper]],
  );
  return {
    lines: [{ name: 'Nowcast', colour, points: rows.map(({ date, estimate }) => point(date, estimate)) }],
    bands: edges.length > 1 ? [{ name: 'Nowcast, 95%', colour, opacity: 0.22, points: edges }] : [],
  };
}

function drawingOf(signals: Signals): TimeDrawing {
  const { reports, nowcast, alerts, forecasts, outcomes } = signals;
  const line = (name: string, colour: number, points: Line['points'], style?: Line['style']): Line[] =>
    points.some(([, y]) => y !== null) ? [{ name, colour, points, ...(style && { style }) }] : [];
  const band = (name: string, opacity: number, low: number, high: number): Band => ({
    name,
    opacity,
    colour: COLOURS.forecast,
    points: forecasts.map(({ date, at }) => [dayFrom(date), at(low), at(high)]),
  });
  const revised = nowcastParts(nowcast);
  const alarms = alerts.filter(({ alarm }) => alarm);
  return {
    kind: 'time',
    step: 'week-ending',
    height: HEIGHT,
    lines: [
      { name: 'Reported', colour: COLOURS.reported, style: 'area', ...seriesLine(reports.data, 'week') },
      ...revised.lines,
      ...line(
        'Forecast',
        COLOURS.forecast,
        forecasts.map(({ date, at }) => point(date, at(0.5))),
        'dotted',
      ),
      ...line(
        'Alert threshold',
        COLOURS.threshold,
        periodPoints(alerts, 'week', ({ threshold }) => threshold),
        'dashed',
      ),
      ...line(
        'What happened',
        COLOURS.outcome,
        periodPoints(outcomes, 'week', ({ value }) => value),
        'dotted',
      ),
    ],
    bands: [
      ...revised.bands,
      ...(forecasts.length > 0
        ? [band('Forecast, 50%', 0.3, 0.25, 0.75), band('Forecast, 95%', 0.16, 0.025, 0.975)]
        : []),
    ],
    marks:
      alarms.length > 0
        ? [
            {
              name: 'Alarm',
              colour: COLOURS.alarm,
              shape: 'triangle',
              points: alarms.map(({ date, value, expected }) => [
                dayFrom(date),
                value,
                expected === null ? 'above the threshold' : `${showNumber(expected)} expected`,
              ]),
            },
          ]
        : [],
    provisional: nowcast[0] && [dayFrom(nowcast[0].date) - 3.5, dayFrom(nowcast.at(-1)!.date) + 3.5],
  };
}

/** A row for each week, with a column for each figure that any week has. */
function courseTable({ reports, nowcast, alerts, forecasts, outcomes }: Signals): FigureTable {
  const column = <Row extends { date: string }>(rows: readonly Row[], cell: (row: Row) => Cell): Map<string, Cell> =>
    new Map(rows.map((row) => [row.date, cell(row)]));
  const columns = Object.entries({
    reported: column(reports.data, ({ value }) => value),
    nowcast: column(nowcast, ({ estimate }) => estimate),
    nowcast_lower: column(nowcast, ({ lower }) => lower),
    nowcast_upper: column(nowcast, ({ upper }) => upper),
    threshold: column(alerts, ({ threshold }) => threshold),
    alarm: column(alerts, ({ alarm }) => alarm),
    forecast: column(forecasts, ({ at }) => at(0.5)),
    forecast_lower: column(forecasts, ({ at }) => at(0.025)),
    forecast_upper: column(forecasts, ({ at }) => at(0.975)),
    happened: column(outcomes, ({ value }) => value),
  }).filter(([, cells]) => [...cells.values()].some((cell) => cell !== null));
  const dates = [...new Set(columns.flatMap(([, cells]) => [...cells.keys()]))].sort();
  return {
    columns: ['date', ...columns.map(([name]) => name)],
    rows: dates.map((date) => [date, ...columns.map(([, cells]) => cells.get(date) ?? null)]),
  };
}

async function weeksAhead(
  scope: Scope,
  { options, isBrief, showsOutcome, note }: Course,
  week: Rows['situation'],
): Promise<Made> {
  const { ask, settings, metric } = scope;
  const last = dayFrom(week.date);
  const asked = settings.params.get('from');
  const count = isBrief ? 26 : asked ? Math.max(1, Math.floor((last + 1 - dayFrom(asked)) / 7)) : 52;
  const first = periodEnds(last, 'week', count)[0]!;
  const weeks = { ...options, every: 'week', from: formatDay(first - 6), to: week.date };
  const isEarlier = !!(settings.params.get('as-of') || settings.params.get('to'));
  const [reports, outlook, nowcast, alerts, later] = await Promise.all([
    ask('series', { ...weeks, ...AS_REPORTED }),
    // With the same days as the situation, the fan is the forecast that the sentences quote.
    ask('outlook', { ...options, from: undefined }),
    periodOf(metric) === 'week' && week.estimate !== null
      ? ask('nowcast', { ...options, from: undefined, to: week.date })
      : undefined,
    isBrief || week.alarm === null ? undefined : ask('alerts', { ...weeks, show: 'all' }),
    isEarlier && showsOutcome
      ? ask('series', {
          ...weeks,
          ...AS_REPORTED,
          'as-of': undefined,
          from: formatDay(last - 27),
          to: formatDay(last + 28),
        })
      : undefined,
  ]);
  // The nowcast of daily figures is by the day, and only the situation has it for a whole week.
  const lastWeek = { ...week, reported: week.value, lower: null, upper: null };
  const signals: Signals = {
    reports,
    nowcast: provisionalOf(nowcast?.data ?? [lastWeek]).filter(({ date }) => dayFrom(date) >= first),
    alerts: alerts?.data ?? [],
    forecasts: [...groupBy(outlook.data, ({ date }) => date)].map(([date, rows]) => ({
      date,
      at: (level) => rows.find(({ quantile }) => quantile === level)!.value,
    })),
    outcomes: later?.data.some(({ date }) => date > week.date)
      ? later.data.filter(({ date, days }) => days === 7 && dayFrom(date) >= first)
      : [],
  };
  const { drawing, note: overflow } = withCeiling(drawingOf(signals), !isRelative(metric));
  const ahead =
    signals.forecasts.length > 0 ? `, and the forecast ${isEarlier ? 'made from there' : 'for four weeks'}` : '';
  return {
    subtitle: `To the week ending ${showDate(week.date)}${ahead}${signals.outcomes.length > 0 ? ', against what is known now' : ''}.`,
    drawing,
    note: [note, overflow].filter(Boolean).join(' '),
    table: courseTable(signals),
    from: [reports, outlook, ...[nowcast, alerts, later].filter((answer) => answer !== undefined)],
  };
}

async function reportsAlone({ ask }: Scope, { options }: Course, every: Every): Promise<Made> {
  const answer = await ask('series', { ...options, every, ...AS_REPORTED });
  return {
    subtitle: 'As reported.',
    drawing: {
      kind: 'time',
      step: STEPS[every],
      height: HEIGHT,
      lines: [{ name: 'Reported', colour: COLOURS.reported, style: 'area', ...seriesLine(answer.data, every) }],
    },
    table: tableOf(answer),
    from: [answer],
  };
}

export async function courseFigure(scope: Scope, course: Course): Promise<Figure | RefusedFigure> {
  const { id, name, width, options, isAhead } = course;
  const own = periodOf(scope.metric);
  const week = isLonger(own, 'week') || course.every ? undefined : (await askSituation(scope, options)).data[0];
  const every = course.every ?? (week ? 'week' : own);
  return figure({ id, width, title: `${name}: ${figuresOf(scope.metric, every)}` }, () =>
    week && isAhead ? weeksAhead(scope, course, week) : reportsAlone(scope, course, every),
  );
}
