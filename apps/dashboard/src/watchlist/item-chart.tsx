import { formatDay, getOrCreate, type Period, periodStart } from '@epistream/model';
import type { JSX } from 'preact';
import { queriesOf } from '../app/api';
import { useLoad } from '../app/use-load';
import { dayFrom, showDate, showNumber } from '../figures/format';
import type { Item } from './api';

const [WIDTH, HEIGHT] = [240, 52];
/** How far back the chart goes. A year and a little shows whether the same happened last season. */
const DAYS_SHOWN: Record<Period, number> = { day: 56, week: 420, month: 1100, quarter: 2200, year: 4400 };

interface Course {
  /** By each period's last day, oldest first. NaN where nothing was reported. */
  readonly values: readonly (readonly [date: string, value: number])[];
  /** What the item expected of one period. */
  readonly expected: number | undefined;
}

async function readCourse(item: Item, period: Period): Promise<Course> {
  const { dataset, metric, where, by, areas } = item;
  const last = dayFrom(item.date);
  const first = last - DAYS_SHOWN[period];
  const options = {
    metric,
    where,
    by,
    from: formatDay(first),
    to: item.date,
    ...(by === 'location' && { location: areas }),
  };
  const { meta, data } = await queriesOf(dataset)('series', options);
  const byDate = new Map<string, number[]>();
  for (const { area, date, value } of data) {
    if (value !== null && areas.includes(String(area))) getOrCreate(byDate, String(date), () => []).push(Number(value));
  }
  const values: [string, number][] = [];
  for (let day = last; day > first; day = periodStart(day, meta.period ?? period) - 1) {
    const found = byDate.get(formatDay(day));
    // The percentages of several areas do not add up, so a hotspot of those has no chart.
    const adds = found?.length === 1 || meta.measure === 'count' || meta.measure === 'level';
    values.unshift([formatDay(day), found && adds ? found.reduce((a, b) => a + b) : NaN]);
  }
  const periods =
    meta.measure === 'count' && item.kind !== 'onset' ? values.filter(([date]) => date >= item.from).length : 1;
  const start = values.findIndex(([, value]) => !Number.isNaN(value));
  return {
    values: start < 0 ? [] : values.slice(start),
    expected: item.expected === null || item.kind === 'rising' ? undefined : item.expected / periods,
  };
}

/** The item's series in its areas, with its own periods picked out and a dashed line at what was expected of them. */
export function ItemChart({ item, period }: { readonly item: Item; readonly period: Period }): JSX.Element {
  const { value: course } = useLoad(`${item.dataset} ${item.id} ${item.date} ${item.value}`, 0, () =>
    readCourse(item, period),
  );
  if (!course || course.values.length === 0) return <div class="item-chart" />;
  const { values, expected } = course;
  const highest = Math.max(...values.map(([, value]) => value || 0));
  const heightOf = (value: number): number => (HEIGHT * Math.max(0, value)) / (Math.max(highest, expected ?? 0) || 1);
  const step = WIDTH / Math.max(values.length, 12);
  const xOf = (i: number): number => WIDTH - (values.length - i) * step;
  const own = values.findIndex(([date]) => date >= item.from);
  const since = showDate(values[0]![0]);
  return (
    <div class="item-chart">
      <svg
        viewBox={`0 -1 ${WIDTH} ${HEIGHT + 2}`}
        role="img"
        aria-label={`By ${period} since ${since}; the highest is ${showNumber(highest)}`}
      >
        <line class="ground" x1={0} x2={WIDTH} y1={HEIGHT} y2={HEIGHT} />
        {values.map(([date, value], i) =>
          Number.isNaN(value) ? null : (
            <rect
              key={date}
              class={i >= own ? 'own' : undefined}
              x={xOf(i)}
              y={HEIGHT - heightOf(value)}
              width={0.8 * step}
              height={heightOf(value)}
            >
              <title>{`${showDate(date)}: ${showNumber(value)}`}</title>
            </rect>
          ),
        )}
        {expected !== undefined && (
          <line
            class="expected"
            x1={xOf(own) - 12}
            x2={WIDTH}
            y1={HEIGHT - heightOf(expected)}
            y2={HEIGHT - heightOf(expected)}
          />
        )}
      </svg>
      <p class="note">
        <span>{since}</span>
        <span>highest {showNumber(highest)}</span>
      </p>
    </div>
  );
}
