// A place's whole history in its own period, with the figures that deserve a second look.
import { countOf, groupBy, periodOf } from '@epistream/model';
import type { Rows } from '../../figures/ask';
import type { Control } from '../../figures/controls';
import { type PlaceEntry, selecting } from '../../figures/directory';
import type { Marks } from '../../figures/drawing';
import { type Figure, figure, type RefusedFigure, tableOf } from '../../figures/figure';
import { capitalise, dayFrom, showDate, showNumber } from '../../figures/format';
import { periodPoints, STEPS, xOf } from '../../figures/periods';
import { hasLoneTotal, type Scope, smoothing, smoothingText } from '../../figures/scope';
import { figuresOf, nounOf } from '../../figures/wording';
import { coverOf } from '../find-place';
import { nowcastParts, provisionalOf } from './course';

const ANOMALIES = [
  { kind: 'spike', name: 'Spike', colour: 1, shape: 'triangle' },
  { kind: 'negative', name: 'Negative', colour: 3, shape: 'diamond' },
  { kind: 'stalled', name: 'Reporting stalled', colour: 5, shape: 'rect' },
] as const;

function describeAnomaly({ kind, value }: Rows['anomalies']): string {
  return kind === 'stalled' ? `for ${countOf(value, 'day')}` : showNumber(value);
}

function describeRevision(revision: Rows['revisions']): string {
  const now = revision.new === null ? 'withdrawn' : showNumber(revision.new);
  return `${showNumber(revision.old)} → ${now} on ${showDate(revision.published)}`;
}

export async function historyFigures(scope: Scope, entry: PlaceEntry): Promise<(Figure | RefusedFigure)[]> {
  const { settings, metric, directory, ask } = scope;
  const period = periodOf(metric);
  const smooth = period === 'day' ? smoothing(scope) : undefined;
  const scale = settings.scale();
  const { by, ...here } = selecting(entry);
  const [reports, smoothed, anomalies, revisions, nowcast] = await Promise.all([
    ask('series', { ...here, by }),
    smooth && smooth.value !== '1' ? ask('series', { ...here, by, smooth: smooth.value }) : undefined,
    ask('anomalies', here),
    ask('revisions', here),
    period === 'day' ? ask('nowcast', { ...here, by }) : undefined,
  ]);
  const values = new Map(reports.data.map(({ date, value }) => [date, value]));
  const means = new Map(smoothed?.data.map(({ date, value }) => [date, value]));

  /** One mark a period, at the height of its value. */
  const marked = <Row extends { location: string; date: string }>(
    rows: readonly Row[],
    describe: (row: Row) => string,
  ): Marks['points'] =>
    [...groupBy(rows, ({ date }) => date)].map(([date, same]) => {
      const last = same.at(-1)!;
      const where = by === 'location' ? '' : `${directory.nameOf(last.location)}: `;
      const more = same.length > 1 ? `, and ${same.length - 1} more` : '';
      return [xOf(dayFrom(date), period), values.get(date) ?? 0, `${where}${describe(last)}${more}`];
    });
  const marks: Marks[] = [
    { name: 'Revised', colour: 4, shape: 'circle', points: marked(revisions.data, describeRevision) },
    ...ANOMALIES.map(({ kind, ...look }) => ({
      ...look,
      points: marked(
        anomalies.data.filter((row) => row.kind === kind),
        describeAnomaly,
      ),
    })),
  ];
  const open = provisionalOf(nowcast?.data ?? []);
  const revised = nowcastParts(open);
  const axes = { kind: 'time', step: STEPS[period], log: scale.value === 'log' } as const;
  const pointsOf = (rows: readonly Rows['series'][], column: 'value' | 'total'): ReturnType<typeof periodPoints> =>
    periodPoints(rows, period, (row) => row[column]);
  const controls: Control[] = [...(smooth ? [smooth] : []), scale];
  const folded = 'Anomalies and revisions';

  const figures = [
    figure({ id: 'daily', title: `${entry.name}: ${figuresOf(metric)}, all reports`, width: 'full', controls }, () => ({
      subtitle: `As reported, with the ${period}s that deserve a second look marked.`,
      drawing: {
        ...axes,
        lines: [
          { name: 'Reported', colour: smoothed ? 'muted' : 0, style: 'area', points: pointsOf(reports.data, 'value') },
          ...(smoothed ? [{ name: smoothingText(smooth!), colour: 0, points: pointsOf(smoothed.data, 'value') }] : []),
          ...revised.lines,
        ],
        bands: axes.log ? [] : revised.bands,
        marks: marks.filter(({ points }) => points.length > 0),
        provisional: open[0] && [dayFrom(open[0].date) - 0.5, dayFrom(open.at(-1)!.date)],
      },
      note: coverOf(entry),
      table: {
        columns: ['date', 'value', 'smoothed', 'total'],
        rows: reports.data.map(({ date, value, total }) => [date, value, means.get(date) ?? null, total]),
      },
      from: [reports, ...[smoothed, anomalies, revisions, open[0] && nowcast].filter((answer) => answer !== undefined)],
    })),
    figure({ id: 'anomalies', title: 'Anomalies', width: 'half', folded }, () => ({
      subtitle: 'For stalled reporting, the value is its length in days.',
      whenEmpty: 'Nothing stands out.',
      table: tableOf(anomalies),
      from: [anomalies],
    })),
    figure({ id: 'revisions', title: 'Revisions', width: 'half', folded }, () => ({
      subtitle: 'What later ingestions changed or withdrew.',
      whenEmpty: 'No figure of this place has been revised.',
      table: tableOf(revisions),
      from: [revisions],
    })),
  ];
  if (metric.kind === 'cumulative') {
    const total = `total ${nounOf(metric)}`;
    figures.push(
      figure({ id: 'total', title: `${entry.name}: ${total}`, width: 'full' }, () => ({
        subtitle: `The running total, carried over ${period}s without a report.`,
        drawing: {
          ...axes,
          height: 240,
          lines: [{ name: capitalise(total), colour: 0, style: 'area', points: pointsOf(reports.data, 'total') }],
        },
        table: { columns: ['date', 'total'], rows: reports.data.map((row) => [row.date, row.total]) },
        from: [reports],
      })),
    );
  }
  const made = await Promise.all(figures);
  return made.filter(({ id }) => id !== 'daily' || !hasLoneTotal(scope));
}
