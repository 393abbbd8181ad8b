import {
  type Day,
  type FirstWeekday,
  formatCount,
  formatDay,
  InputError,
  measureOf,
  noteOf,
  publicNameOf,
  range,
} from '@epistream/model';
import {
  type AlertMethod,
  type Assessment,
  assessMonth,
  assessPeriods,
  dateAt,
  FARRINGTON_DAYS,
  indexAt,
  isSwamped,
  lastFullWeek,
  weeksOf,
} from '@epistream/signals';
import { valueSpanOf } from '@epistream/store';
import { areaFigures } from '../area-figures';
import type { Area } from '../areas';
import type { AreaLevel } from '../common-options';
import { orNull, type QueryOutput, type Row } from '../query';
import type { ChosenMetric } from '../strata';
import type { View } from '../view';
import { AreaNotes } from './area-notes';
import type { SignalSource } from './source';

export interface AlertOptions {
  readonly method: AlertMethod;
  readonly show: 'alarms' | 'all';
  readonly every: 'day' | 'week' | undefined;
  readonly weeks: FirstWeekday;
}

const DEFAULT_PERIODS = 8;
/** Areas times periods. The rows are held until all are known, since the notes depend on them. */
const MAX_TESTS = 1_000_000;

/** One period for all areas, so that the rows of an answer can be compared. */
function periodTested(source: SignalSource, { method, every }: AlertOptions): 'day' | 'week' {
  if (every === 'day' && source.step === 7) {
    throw new InputError(`${JSON.stringify(publicNameOf(source.metric))} is weekly, so its days cannot be tested`);
  }
  if (every === 'day' && method === 'farrington') throw new InputError('method farrington tests weeks, not days');
  const hasYears = source.lastDay - valueSpanOf(source.metric).start >= FARRINGTON_DAYS;
  return every ?? (source.step === 7 || method === 'farrington' || (method === 'auto' && hasYears) ? 'week' : 'day');
}

function checkTests(tests: number): void {
  if (tests <= MAX_TESTS) return;
  throw new InputError(
    `that asks for ${formatCount(tests)} tests, and the most is ${formatCount(MAX_TESTS)}: choose fewer places or a later from`,
  );
}

/** Whether the method can test the metric. A note says so when it cannot. */
function suits(view: View, metric: ChosenMetric, method: AlertMethod): boolean {
  const [name, measure] = [publicNameOf(metric), measureOf(metric)];
  if (measure === 'count' || method === 'ears') return true;
  const others = metric.quotient
    ? 'method ears takes any figures, and watchlist tests ratios'
    : 'only method ears takes any figures';
  const text = `${JSON.stringify(name)} is a ${measure}, and method ${method} tests counts; ${others}`;
  view.note(noteOf('method-needs-counts', { metric: name, measure, method }, text));
  return false;
}

/** One period's figure, and its test if it could have one. */
interface Tested {
  readonly date: Day;
  readonly value: number;
  readonly found: Assessment | undefined;
}

/** Gathers each area's rows, and the notes on how they were tested. */
class AlertTable {
  private readonly rows: Row[][] = [];
  private readonly notes: AreaNotes<'blank' | 'short' | 'unseasonal' | 'swamped'>;

  constructor(
    view: View,
    private readonly every: 'day' | 'week' | 'month',
    private readonly options: AlertOptions,
  ) {
    const years = every === 'month' ? 'three years' : 'five years';
    this.notes = new AreaNotes(view, 'alerts', {
      blank: 'not tested, for lack of a figure in these periods',
      short:
        options.method === 'farrington'
          ? `not tested where there are less than ${years} of history, which Farrington's model needs`
          : `not tested where the nine ${every}s before lack figures`,
      unseasonal: `tested against recent ${every}s alone, for lack of ${years} of usable history, so a usual season can raise alarms`,
      swamped: `past years vary too much for Farrington's bound to mean much; method ears tests against recent ${every}s`,
    });
  }

  add(area: Area, tests: readonly Tested[]): void {
    const { notes, every, options } = this;
    if (tests.length === 0) notes.add('blank', area);
    if (tests.some(({ found }) => !found)) notes.add('short', area);
    if (options.method === 'auto' && every !== 'day' && tests.some(({ found }) => found?.method === 'ears')) {
      notes.add('unseasonal', area);
    }
    if (tests.some(({ found }) => found?.method === 'farrington' && isSwamped(found))) notes.add('swamped', area);
    const shown = tests.filter(({ found }) => options.show === 'all' || found?.alarm);
    this.rows.push(
      shown.map(({ date, value, found }) => [
        area.name,
        formatDay(date),
        value,
        ...(found
          ? [orNull(found.expected), orNull(found.threshold), found.alarm, found.method]
          : [null, null, null, null]),
      ]),
    );
  }

  finish(): Row[][] {
    this.notes.give();
    return this.rows;
  }
}

export async function findAlerts(view: View, source: SignalSource, options: AlertOptions): Promise<QueryOutput> {
  const { method } = options;
  const every = periodTested(source, options);
  const settled = { every };
  if (!suits(view, source.metric, method)) return { rows: [], settled };

  const step = every === 'week' ? 7 : 1;
  const lastPeriod = every === 'week' ? lastFullWeek(source.lastDay, source.step, options.weeks) : source.lastDay;
  const last = lastPeriod - step * Math.max(0, Math.ceil((lastPeriod + 1 - view.window.end) / step));
  const first = view.window.start > -Infinity ? view.window.start : last - step * (DEFAULT_PERIODS - 1);
  checkTests(source.areas.length * (Math.floor((last - Math.max(first, source.metric.firstDay!)) / step) + 1));
  if (step > source.step) view.note(noteOf('tested-by-weeks', {}, 'the daily figures are tested by full weeks'));

  const table = new AlertTable(view, every, options);
  for await (const [area, figures] of source.figuresFor(Math.min(first, last))) {
    const series = every === 'week' ? weeksOf(figures, lastPeriod, source.measure) : figures;
    const indices = range(Math.max(0, indexAt(series, first - 1) + 1), indexAt(series, last) + 1).filter(
      (index) => !Number.isNaN(series.values[index]),
    );
    const assessments = assessPeriods(series, indices, method);
    table.add(
      area,
      indices.map((index, i) => ({ date: dateAt(series, index), value: series.values[index]!, found: assessments[i] })),
    );
  }
  return { rows: table.finish(), settled };
}

/** The same for a monthly metric, whose months are tested as they are. */
export async function findMonthlyAlerts(
  view: View,
  metric: ChosenMetric,
  options: AlertOptions & { readonly by: AreaLevel },
): Promise<QueryOutput> {
  const { every, method, by } = options;
  if (every !== undefined) {
    throw new InputError(`${JSON.stringify(publicNameOf(metric))} is monthly, so its ${every}s cannot be tested`);
  }
  if (!suits(view, metric, method)) return { rows: [] };
  const months = await areaFigures(view, metric, { by });
  const kept = months.periods.flatMap(({ isInWindow }, index) => (isInWindow ? [index] : []));
  const indices = view.window.start > -Infinity ? kept : kept.slice(-DEFAULT_PERIODS);
  checkTests(months.areas.length * indices.length);
  const table = new AlertTable(view, 'month', options);
  for await (const { area, values } of months.figures()) {
    const tested = indices.filter((index) => !Number.isNaN(values[index]));
    table.add(
      area,
      tested.map((index) => ({
        date: months.periods[index]!.date,
        value: values[index]!,
        found: assessMonth(values, index, method),
      })),
    );
  }
  return { rows: table.finish() };
}
