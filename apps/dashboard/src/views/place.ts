import { countOf, groupBy } from '@epistream/model';
import type { Rows } from '../figures/ask';
import type { Marks } from '../figures/drawing';
import { figure, tableOf } from '../figures/figure';
import { dayFrom, showNumber } from '../figures/format';
import type { View } from '../figures/page';
import { askDaily, dailyPoints, largestLocations, smoothing, smoothingText } from '../figures/scope';
import { nounOf, valuesOf } from '../figures/wording';
import { coverOf, findPlace } from './find-place';
import { selecting } from '../figures/directory';
import { latestFacts } from './latest-facts';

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
  return `${showNumber(revision.old)} → ${now} in ingestion ${revision.ingestion}`;
}

/** One mark a day, at the height of that day's value. */
function markDays<Row extends { location: string; date: string }>(
  rows: readonly Row[],
  describe: (row: Row) => string,
  place: string,
  values: ReadonlyMap<string, number | null>,
): Marks['points'] {
  return [...groupBy(rows, ({ date }) => date)].map(([date, ofDay]) => {
    const last = ofDay.at(-1)!;
    const where = last.location === place ? '' : `${last.location}: `;
    const more = ofDay.length > 1 ? `, and ${ofDay.length - 1} more` : '';
    return [dayFrom(date), values.get(date) ?? 0, `${where}${describe(last)}${more}`];
  });
}

export const place: View = {
  id: 'place',
  title: 'Place',
  definitions: [
    [
      'Anomalies',
      'Flags that alter no figure. A spike is at least 100, and five times any other value within 14 days. Negative ' +
        'marks a value or total below 0. Stalled marks the start of 15 or more days with nothing new in a busy place. ' +
        'A place of several locations is marked for any of them.',
    ],
    [
      'Revisions',
      'Reported figures that a later ingestion changed or withdrew. For a running total, these are totals.',
    ],
  ],

  async compose(scope) {
    const { settings, metric, directory, ask } = scope;
    const typed = settings.params.get('place') || (await largestLocations(scope, 1))[0];
    if (typed === undefined) return { controls: [], figures: [] };
    const [smooth, scale] = [smoothing(scope), settings.scale()];
    const log = scale.value === 'log';
    const entry = findPlace(scope, typed);
    const { by, ...here } = selecting(entry);
    const [name, note] = [entry.name, coverOf(entry)];
    const [daily, smoothed, anomalies, revisions] = await Promise.all([
      askDaily(scope, { ...here, by }),
      askDaily(scope, { ...here, by, smooth: smooth.value }),
      ask('anomalies', here),
      ask('revisions', here),
    ]);
    const values = new Map(daily.data.map(({ date, value }) => [date, value]));
    const means = new Map(smoothed.data.map(({ date, value }) => [date, value]));
    const marks: Marks[] = [
      { name: 'Revised', colour: 2, shape: 'circle', points: markDays(revisions.data, describeRevision, name, values) },
      ...ANOMALIES.map(({ kind, ...look }) => ({
        ...look,
        points: markDays(
          anomalies.data.filter((row) => row.kind === kind),
          describeAnomaly,
          name,
          values,
        ),
      })),
    ];
    const mean = { name: smoothingText(smooth), colour: 0, points: dailyPoints(smoothed.data) };

    const figures = [
      figure({ id: 'daily', title: `${name}: daily ${valuesOf(metric)}`, width: 'full' }, () => ({
        subtitle: 'As reported, with the days that deserve a second look marked.',
        drawing: {
          kind: 'time',
          step: 'day',
          height: 380,
          log,
          lines: [
            { name: 'Daily value', colour: 'muted', style: 'area', points: dailyPoints(daily.data) },
            ...(smooth.value === '1' ? [] : [mean]),
          ],
          marks: marks.filter(({ points }) => points.length > 0),
        },
        note,
        table: {
          columns: ['date', 'value', 'smoothed', 'total'],
          rows: daily.data.map(({ date, value, total }) => [date, value, means.get(date) ?? null, total]),
        },
        from: [daily, smoothed, anomalies, revisions],
      })),
      figure({ id: 'anomalies', title: 'Anomalies', width: 'half' }, () => ({
        subtitle: 'For stalled reporting, the value is its length in days.',
        whenEmpty: 'Nothing stands out.',
        table: tableOf(anomalies),
        from: [anomalies],
      })),
      figure({ id: 'revisions', title: 'Revisions', width: 'half' }, () => ({
        subtitle: 'What later ingestions changed or withdrew.',
        whenEmpty: 'No figure of this place has been revised.',
        table: tableOf(revisions),
        from: [revisions],
      })),
    ];
    if (metric.kind === 'cumulative') {
      const total = `Total ${nounOf(metric)}`;
      figures.push(
        figure({ id: 'total', title: `${name}: ${total.toLowerCase()}`, width: 'full' }, () => ({
          subtitle: 'The running total, carried over days without a report.',
          drawing: {
            kind: 'time',
            step: 'day',
            height: 240,
            log,
            lines: [{ name: total, colour: 0, style: 'area', points: dailyPoints(daily.data, 'total') }],
          },
          table: { columns: ['date', 'total'], rows: daily.data.map((row) => [row.date, row.total]) },
          from: [daily],
        })),
      );
    }
    return {
      controls: [
        { ...settings.place('place', 'Place', directory.entries, entry.key), values: [entry.key] },
        smooth,
        scale,
      ],
      facts: latestFacts(metric, daily.data),
      figures: await Promise.all(figures),
    };
  },
};
