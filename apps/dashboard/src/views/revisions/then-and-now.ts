// The chart of one subject's figures as two publications gave them.
import { formatDay, InputError, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import { type Figure, figure, type RefusedFigure } from '../../figures/figure';
import { capitalise, dayFrom, showDate, showPrecise } from '../../figures/format';
import { periodName, seriesLine, STEPS } from '../../figures/periods';
import type { Scope } from '../../figures/scope';
import { figuresOf, nounOf } from '../../figures/wording';
import type { Subject } from '../subjects';
import type { Pair, Summary } from './publications';

/** The chart reaches this many days back from the earlier publication's last figure, and twice as many forward. */
const CONTEXT = { day: 45, week: 12 * 7, month: 730, quarter: 1461, year: 3653 };

/** Years of later figures would leave no room for those that were revised. */
function daysAround({ metric, settings }: Scope, end: string): { from?: string; to?: string } {
  const days = CONTEXT[periodOf(metric)];
  const to = formatDay(dayFrom(end) + 2 * days);
  const last = settings.params.get('to') || metric.lastDate;
  return { from: formatDay(dayFrom(end) - days), ...(last && to < last && { to }) };
}

export function thenAndNow(
  scope: Scope,
  subject: Subject,
  pair: Pair,
  total: Summary,
): Promise<Figure | RefusedFigure> {
  const { metric, ask, settings } = scope;
  const every = periodOf(metric);
  const shows = Object.entries({ new: 'New', total: 'Running total' });
  const show = metric.kind === 'cumulative' ? [settings.choice('switch', 'show', 'Show', shows)] : [];
  const reach = settings.choice('switch', 'dates', 'Dates', Object.entries({ recent: 'Recent', all: 'All' }));
  const column = show[0]?.value === 'total' ? 'total' : 'value';
  const unit = column === 'total' ? `total ${nounOf(metric)}` : figuresOf(metric);
  const title = `${capitalise(unit)}, as published then and later: ${subject.name}`;
  const controls = [...show, ...(settings.params.has('from') ? [] : [reach])];

  return figure({ id: 'then-and-now', title, width: 'full', controls }, async () => {
    const askAt = ({ ingestion }: Summary, more?: RawOptions): Promise<Answer<Rows['series']>> =>
      ask('series', { ...subject.options, 'as-of': ingestion!, ...more });
    // The place, or the metric, may have come with the later publication.
    const orNothing = (error: Error): undefined | Promise<never> =>
      error instanceof InputError ? undefined : Promise.reject(error);
    const whole = await askAt(pair.then).catch(orNothing);
    const last = whole?.data.at(-1);
    const end = last?.date ?? metric.lastDate;
    const isCut = controls.includes(reach) && reach.value === 'recent';
    const span = isCut && end ? daysAround(scope, end) : {};
    const [then, now] = await Promise.all([whole && askAt(pair.then, span), askAt(pair.now, span)]);
    const [before, after] = [then?.data ?? [], now.data];
    const values = [before, after].map((rows) => new Map(rows.map((row) => [row.date, row[column]])));
    const dates = [...new Set([...before, ...after].map(({ date }) => date))].sort().reverse();
    const names = pair.names.map((name) => `As of ${name}`);
    const [was, is] = values.map((own) => own.get(last?.date ?? '') ?? null);
    const later = typeof is === 'number' ? (is === was ? 'still did' : `stood at ${showPrecise(is)}`) : 'was withdrawn';
    const hindsight =
      last && typeof was === 'number'
        ? `On ${pair.names[0]}, the figure for ${periodName(last.date, every)} stood at ${showPrecise(was)}. On ${pair.names[1]} it ${later}. `
        : '';
    const isBeyond = span.from !== undefined && total.first !== null && total.first < span.from;
    return {
      subtitle: `${hindsight}Where the lines part, figures were revised or filled in.`,
      hasDisplayNames: true,
      drawing: {
        kind: 'time',
        step: STEPS[every],
        height: 340,
        lines: [
          { name: names[1]!, colour: 0, style: 'area', ...seriesLine(after, every, column) },
          { name: names[0]!, colour: 1, style: 'dashed', ...seriesLine(before, every, column) },
        ],
      },
      note: [
        pair.note,
        before.length === 0 && `There were no such figures on ${pair.names[0]}.`,
        isBeyond && `Revisions reach back to ${showDate(total.first!)}, before this chart starts.`,
      ]
        .filter(Boolean)
        .join(' '),
      table: {
        columns: ['date', ...names],
        rows: dates.map((date) => [date, ...values.map((own) => own.get(date) ?? null)]),
      },
      from: then ? [now, then] : [now],
    };
  });
}
