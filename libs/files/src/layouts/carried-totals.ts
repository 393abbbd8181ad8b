// A running total that stands still beside a blank count of new cases was carried forward, for lack of a report.
import {
  blankRun,
  type Day,
  getOrCreate,
  type Metric,
  type Run,
  runEnd,
  trimRun,
  withheldSeriesOf,
} from '@epistream/model';
import type { Figures } from './layout';

/** A mark on each of the blank days whose total is that of the report before. */
function marksOf(totals: Run, blankDays: ReadonlySet<Day>): Run {
  const marks = blankRun(totals.start, runEnd(totals));
  let previous = NaN;
  totals.values.forEach((total, i) => {
    if (Number.isNaN(total)) return;
    if (total === previous && blankDays.has(totals.start + i)) marks.values[i] = 1;
    previous = total;
  });
  return trimRun(marks);
}

export class CarriedTotals {
  /** By metric, then by location id. */
  private readonly blankDays = new Map<string, Map<string, Set<Day>>>();

  noteBlank(metric: string, id: string, day: Day): void {
    const byLocation = getOrCreate(this.blankDays, metric, () => new Map<string, Set<Day>>());
    getOrCreate(byLocation, id, () => new Set<Day>()).add(day);
  }

  /** The figures, with a companion series of marks for each metric that has carried totals. */
  marking({ metrics, locations }: Figures): Figures {
    const companions = new Map<string, Metric>();
    const marked = locations.map(({ location, reports }) => {
      const all = new Map(reports);
      for (const [name, totals] of reports) {
        const blankDays = this.blankDays.get(name)?.get(location.id);
        const marks = blankDays && marksOf(totals, blankDays);
        if (marks?.values.length) all.set(getOrCreate(companions, name, () => withheldSeriesOf({ name })).name, marks);
      }
      return { location, reports: all };
    });
    return { metrics: [...metrics, ...companions.values()], locations: marked };
  }
}
