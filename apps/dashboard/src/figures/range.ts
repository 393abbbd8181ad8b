import { type Day, formatDay, monthStart, periodOf, periodStart, yearOf } from '@epistream/model';
import type { RangeControl } from './controls';
import { dayFrom } from './format';
import { endBefore, type Every, nextEnd } from './periods';
import type { Scope } from './scope';

const PRESETS = [
  ['3 months', 91],
  ['1 year', 364],
  ['2 years', 728],
  ['5 years', 1820],
] as const;
/** A preset must hold this many periods to be worth a chart. */
const LEAST_PERIODS = 4;

/** The shared `from` and `to` as a slider that stops between whole periods, so that dragging cuts none short. */
export function rangeControl({ metric }: Scope, every: Every): RangeControl | undefined {
  if (!metric.firstDate || !metric.lastDate) return undefined;
  const last = dayFrom(metric.lastDate);
  const edges: Day[] = [endBefore(dayFrom(metric.firstDate), every, metric)];
  while (edges.at(-1)! < last) edges.push(nextEnd(edges.at(-1)!, every));
  if (edges.length < 3) return undefined;
  const july = monthStart(yearOf(last) - Number(last < monthStart(yearOf(last), 7)), 7);
  const starts = [...PRESETS.map(([name, days]) => [name, last + 1 - days] as const), ['Since July', july] as const];
  const presets = starts
    .map(([name, day]) => [name, endBefore(day, every, metric)] as const)
    .filter(([, edge]) => edge > edges[0]! && edges.length - edges.indexOf(edge) > LEAST_PERIODS)
    .sort((a, b) => b[1] - a[1])
    .map(([name, edge]) => [formatDay(edge + 1), name] as const);
  return {
    kind: 'range',
    param: 'from',
    label: 'Range of dates',
    edges,
    firstDay: periodStart(dayFrom(metric.firstDate), periodOf(metric)),
    lastDay: last,
    presets: [...presets, ['', 'All']],
  };
}
