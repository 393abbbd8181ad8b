import { formatDay, noteOf } from '@epistream/model';
import {
  dateAt,
  endsShort,
  findSilences,
  indexAt,
  isBacklog,
  type Nowcast,
  nowcast,
  NOWCAST_REACH,
  type PeriodSeries,
  ReproductionEstimator,
  type SerialInterval,
  withNowcasts,
} from '@epistream/signals';
import { orNull, type Row } from '../query';
import type { View } from '../view';
import type { WeightedArea } from '../weights';
import { AreaNotes } from './area-notes';
import { noteWeakBasis, nowcastBasisIn } from './nowcast';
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
  { isRevised, lack, nowcasts }: LateReports,
): Promise<void> {
  const notes = new AreaNotes(view, 'rt', {
    short: 'no estimate, for lack of a whole window of figures and a serial interval before it',
    few: `no estimate where the window has fewer than ${minCases} cases, since it would mostly reflect the prior`,
    nowcast: 'the latest R allows for late reports, so its cases are those that nowcast expects',
    incomplete:
      'the latest figures look incomplete, and with no nowcast to allow for late reports the latest R is likely too low',
    negative: 'negative values count as 0',
    gaps: 'unreported days count as 0, and after a week or more without figures the estimates pause',
    silent: 'the zeros of a week or more look like missed reports, so R is too low during them and too high after',
    backlog: 'a day far above those around it may be a backlog, which makes R too high in its window and too low after',
    'under way': `the figures start in mid-outbreak, so R is too high in their first ${estimator.memory} days`,
  });
  for await (const [area, series] of source.figures()) {
    const { values, step } = series;
    const own = nowcasts.get(area) ?? [];
    const [start, end] = keptOf(series, view);
    if (start >= end && values.length > 0) continue;
    const cases = estimator.windowCases(withNowcasts(series, own)).subarray(start, end);
    if (!cases.some((count) => count >= 0)) {
      notes.add('short', area);
      continue;
    }
    const from = Math.max(0, start - Math.ceil(estimator.memory / step));
    const used = values.subarray(from, Math.min(end, values.findLastIndex((value) => !Number.isNaN(value)) + 1));
    if (cases.some((count) => count < minCases)) notes.add('few', area);
    if (own.some(({ date, estimate }) => date < view.window.end && estimate >= 0)) notes.add('nowcast', area);
    const isAllowedFor = nowcasts.has(area) && !Number.isNaN(own.at(-1)?.estimate);
    if (end === values.length && !isAllowedFor && endsShort(series)) notes.add('incomplete', area);
    if (used.some((value) => value < 0)) notes.add('negative', area);
    if (used.includes(NaN)) notes.add('gaps', area);
    const silences = findSilences(series).filter((gap) => gap.end > from && gap.start < end && values[gap.start] === 0);
    if (silences.some((gap) => (gap.end - gap.start) * step >= 7)) notes.add('silent', area);
    if (step === 1 && used.some((_, i) => isBacklog(values, from + i))) notes.add('backlog', area);
    const opening = values.subarray(0, 7 / step).reduce((sum, value) => sum + (value > 0 ? value : 0), 0);
    if (from === 0 && opening >= UNDER_WAY) notes.add('under way', area);
  }
  notes.give();
  if (isRevised && lack) {
    const text = `these figures get revised, and rt takes them as reported, so the latest R may be too low: ${lack}`;
    view.note(noteOf('rt-of-unsettled-figures', {}, text));
  }
}

/** What is known of the reports that are still to come. */
interface LateReports {
  /** The figures get revised, and some that matter to the answer are still open to that. */
  readonly isRevised: boolean;
  /** Why there can be no nowcast, if there cannot. */
  readonly lack: string | undefined;
  /** By area, the nowcasts that differ from their reports. */
  readonly nowcasts: ReadonlyMap<WeightedArea, readonly Nowcast[]>;
}

async function lateReportsOf(view: View, source: SignalSource): Promise<LateReports> {
  const all = await source.vintages();
  const basis = nowcastBasisIn(all, source.step);
  const firstOpen = source.lastDay - source.step * NOWCAST_REACH[source.step].ages;
  const isRevised = all.some(({ revises }) => revises) && view.window.end > firstOpen;
  const nowcasts = new Map<WeightedArea, Nowcast[]>();
  if (isRevised && !basis.lack) {
    noteWeakBasis(view, basis, source.step);
    for await (const [area, history] of source.histories(basis.vintages, basis.days)) {
      const open = nowcast(history).filter(({ reported, lower, upper }) => lower !== reported || upper !== reported);
      nowcasts.set(area, open);
    }
  }
  return { isRevised, lack: basis.lack, nowcasts };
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
  const late = await lateReportsOf(view, source);
  await noteDoubts(view, source, estimator, minCases, late);

  async function* rows(): AsyncGenerator<Row[]> {
    for await (const [area, series] of source.figures()) {
      const { name } = area;
      const [start, end] = keptOf(series, view);
      if (start >= end) continue;
      const { cases, mean, median, lower, upper } = estimator.estimate(series, late.nowcasts.get(area));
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
