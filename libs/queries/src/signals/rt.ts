import { formatDay, noteOf } from '@epistream/model';
import {
  dateAt,
  findSilences,
  indexAt,
  isBacklog,
  type PeriodSeries,
  ReproductionEstimator,
  type SerialInterval,
} from '@epistream/signals';
import { orNull, type Row } from '../query';
import type { View } from '../view';
import { AreaNotes } from './area-notes';
import type { SignalSource } from './source';

/** The indices of the periods that end within the view's window, from the first up to but not including the last. */
function keptOf(series: PeriodSeries, { window }: View): [start: number, end: number] {
  const end = Math.min(series.values.length, indexAt(series, window.end - 1) + 1);
  return [Math.max(0, indexAt(series, window.start - 1) + 1), Math.max(0, end)];
}

/** Notes come before rows, so the figures are read once for them alone. That costs little beside the estimates. */
async function noteDoubts(
  view: View,
  source: SignalSource,
  estimator: ReproductionEstimator,
  minCases: number,
): Promise<void> {
  const notes = new AreaNotes(view, 'rt', {
    short: 'no estimate, for lack of a whole window of figures and a serial interval before it',
    few: `no estimate where the window has fewer than ${minCases} cases, since it would mostly reflect the prior`,
    negative: 'negative values count as 0',
    gaps: 'unreported days count as 0, and after a week or more without figures the estimates pause',
    silent: 'the zeros of a week or more look like missed reports, so R is too low during them and too high after',
    backlog: 'a day far above those around it may be a backlog, which makes R too high in its window and too low after',
    'under way': `the figures start in mid-outbreak, so R is too high in their first ${estimator.memory} days`,
  });
  for await (const [area, series] of source.figures()) {
    const { values, step } = series;
    const [start, end] = keptOf(series, view);
    if (start >= end && values.length > 0) continue;
    const cases = estimator.windowCases(series).subarray(start, end);
    if (!cases.some((count) => count >= 0)) {
      notes.add('short', area);
      continue;
    }
    const from = Math.max(0, start - Math.ceil(estimator.memory / step));
    const used = values.subarray(from, Math.min(end, values.findLastIndex((value) => !Number.isNaN(value)) + 1));
    if (cases.some((count) => count < minCases)) notes.add('few', area);
    if (used.some((value) => value < 0)) notes.add('negative', area);
    if (used.includes(NaN)) notes.add('gaps', area);
    const silences = findSilences(series).filter((gap) => gap.end > from && gap.start < end && values[gap.start] === 0);
    if (silences.some((gap) => (gap.end - gap.start) * step >= 7)) notes.add('silent', area);
    if (step === 1 && used.some((_, i) => isBacklog(values, from + i))) notes.add('backlog', area);
    const opening = values.subarray(0, 7 / step).reduce((sum, value) => sum + (value > 0 ? value : 0), 0);
    if (from === 0 && opening >= UNDER_WAY) notes.add('under way', area);
  }
  notes.give();
  if ((await source.vintages()).some(({ revises }) => revises) && view.window.end > source.lastDay - estimator.memory) {
    view.note(
      noteOf(
        'rt-of-unsettled-figures',
        {},
        'these figures get revised, and rt takes them as reported: where nowcast expects more, the latest R is too low',
      ),
    );
  }
}

/** An outbreak with this many cases in the first week of its figures had begun before them. */
const UNDER_WAY = 11;

/** The rows of `rt`: one for each period that ends a whole window. */
export async function reproductionRows(
  view: View,
  source: SignalSource,
  interval: SerialInterval,
  windowDays: number,
  minCases: number,
): Promise<AsyncIterable<Row[]>> {
  const estimator = new ReproductionEstimator(interval, windowDays);
  await noteDoubts(view, source, estimator, minCases);

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const [{ name }, series] of source.figures()) {
      const [start, end] = keptOf(series, view);
      if (start >= end) continue;
      const { cases, mean, median, lower, upper } = estimator.estimate(series);
      const batch: Row[] = [];
      for (let i = start; i < end; i++) {
        if (Number.isNaN(cases[i])) continue;
        const date = formatDay(dateAt(series, i));
        if (cases[i]! < minCases) batch.push([name, date, cases[i]!, null, null, null, null]);
        else
          batch.push([
            name,
            date,
            cases[i]!,
            orNull(mean[i]!),
            orNull(median[i]!),
            orNull(lower[i]!),
            orNull(upper[i]!),
          ]);
      }
      yield batch;
    }
  }
  return rows();
}
