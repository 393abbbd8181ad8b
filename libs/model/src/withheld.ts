// A count that its publisher withheld as small, such as `<5`, has no figure. It is stored as a 1 in a companion series,
// which has a history like any other, and is never shown as a metric. A mark beside a figure says instead that the
// figure is a running total which its publisher only carried forward, for lack of a report.
import { type Metric, metricNameFault, PER_PERIOD } from './metric';

/** No metric's name holds a `*` before its labels, so a companion cannot take the name of one. */
const WITHHELD_PREFIX = 'withheld*';

/** The companion that marks the withheld counts of a series. Its reports are plain marks, which may fall on any day. */
export function withheldSeriesOf({ name }: Pick<Metric, 'name'>): Metric {
  return {
    name: WITHHELD_PREFIX + name,
    kind: PER_PERIOD,
    period: 'day',
    measure: 'count',
    withholds: name,
    summarised: false,
  };
}

/** Whether the series holds figures, and is not a companion of withheld counts. */
export function holdsFigures({ withholds }: Pick<Metric, 'withholds'>): boolean {
  return withholds === undefined;
}

/** Why the text cannot name a stored series, which may be a companion, or undefined when it can. */
export function seriesNameFault(name: string): string | undefined {
  return metricNameFault(name.startsWith(WITHHELD_PREFIX) ? name.slice(WITHHELD_PREFIX.length) : name);
}
