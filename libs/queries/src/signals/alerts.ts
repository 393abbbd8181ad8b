import { type FirstWeekday, formatCount, formatDay, InputError, noteOf, publicNameOf, range } from '@epistream/model';
import {
  type AlertMethod,
  assessPeriods,
  dateAt,
  FARRINGTON_DAYS,
  indexAt,
  isSwamped,
  lastFullWeek,
  weeksOf,
} from '@epistream/signals';
import { valueSpanOf } from '@epistream/store';
import { orNull, type QueryOutput, type Row } from '../query';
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

export async function findAlerts(view: View, source: SignalSource, options: AlertOptions): Promise<QueryOutput> {
  const { method, show } = options;
  const every = periodTested(source, options);
  const settled = { every };
  if (source.measure !== 'count' && method !== 'ears') {
    const name = JSON.stringify(publicNameOf(source.metric));
    view.note(
      noteOf(
        'method-needs-counts',
        { metric: publicNameOf(source.metric), measure: source.measure, method },
        `${name} is a ${source.measure}, and method ${method} tests counts; only method ears takes any figures`,
      ),
    );
    return { rows: [], settled };
  }

  const step = every === 'week' ? 7 : 1;
  const lastPeriod = every === 'week' ? lastFullWeek(source.lastDay, source.step, options.weeks) : source.lastDay;
  const last = lastPeriod - step * Math.max(0, Math.ceil((lastPeriod + 1 - view.window.end) / step));
  const first = view.window.start > -Infinity ? view.window.start : last - step * (DEFAULT_PERIODS - 1);
  const tests = source.areas.length * (Math.floor((last - Math.max(first, source.metric.firstDay!)) / step) + 1);
  if (tests > MAX_TESTS) {
    throw new InputError(
      `that asks for ${formatCount(tests)} tests, and the most is ${formatCount(MAX_TESTS)}: choose fewer places or a later from`,
    );
  }
  if (step > source.step) view.note(noteOf('tested-by-weeks', {}, 'the daily figures are tested by full weeks'));

  const notes = new AreaNotes(view, 'alerts', {
    blank: 'not tested, for lack of a figure in these periods',
    short:
      method === 'farrington'
        ? "not tested where there are less than five years of history, which Farrington's model needs"
        : `not tested where the nine ${every}s before lack figures`,
    unseasonal:
      'tested against recent weeks alone, for lack of five years of usable history, so a usual season can raise alarms',
    swamped: "past years vary too much for Farrington's bound to mean much; method ears tests against recent weeks",
  });
  const rows: Row[][] = [];
  for await (const [area, figures] of source.figuresFor(Math.min(first, last))) {
    const series = every === 'week' ? weeksOf(figures, lastPeriod, source.measure) : figures;
    const indices = range(Math.max(0, indexAt(series, first - 1) + 1), indexAt(series, last) + 1).filter(
      (index) => !Number.isNaN(series.values[index]),
    );
    const assessments = assessPeriods(series, indices, method);
    if (indices.length === 0) notes.add('blank', area);
    if (assessments.includes(undefined)) notes.add('short', area);
    if (method === 'auto' && every === 'week' && assessments.some((found) => found?.method === 'ears')) {
      notes.add('unseasonal', area);
    }
    if (assessments.some((found) => found?.method === 'farrington' && isSwamped(found))) notes.add('swamped', area);
    const batch: Row[] = [];
    indices.forEach((index, i) => {
      const found = assessments[i];
      if (show === 'alarms' && !found?.alarm) return;
      const test = found
        ? [orNull(found.expected), orNull(found.threshold), found.alarm, found.method]
        : [null, null, null, null];
      batch.push([area.name, formatDay(dateAt(series, index)), series.values[index]!, ...test]);
    });
    rows.push(batch);
  }
  notes.give();
  return { rows, settled };
}
