import { type Day, getOrCreate } from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import { ITALY_DATE, ITALY_UNREAD, regionReader } from './italy';
import type { BuiltInLayout } from './layout';

export const italySummary: BuiltInLayout = {
  title: "Italy's summary of vaccinations",
  needs: (header) => ({ data: header.has(...ITALY_DATE), area: header.has('area'), totale: header.has('totale') }),
  dataset: () => 'italy-vaccines',
  unread: ITALY_UNREAD,
  dates: { regular: true },
  open(table) {
    const dateColumn = table.header.find(...ITALY_DATE);
    const doses: MetricColumn = { name: 'doses', kind: 'daily', column: table.header.find('totale'), isCount: true };
    const collector = new Collector(table, [doses]);
    const readRegion = regionReader(table, collector);
    const blankDays = new Map<string, Set<Day>>();
    let start = Infinity;
    let end = -Infinity;
    return {
      read() {
        const region = readRegion();
        const day = table.day(dateColumn);
        start = Math.min(start, day);
        end = Math.max(end, day + 1);
        if (!collector.merge(region, day, doses)) getOrCreate(blankDays, region.facts.id, () => new Set()).add(day);
      },
      // A region has no row for a day on which it gave no dose. A row with a blank cell still reports nothing.
      finish() {
        for (const region of collector.places.values()) collector.seriesOf(region, doses.name).reach(start, end);
        const figures = collector.figures();
        for (const { location, reports } of figures.locations) {
          const { values } = reports.get(doses.name)!;
          const blank = blankDays.get(location.id);
          for (let i = 0; i < values.length; i++) if (!blank?.has(start + i)) values[i] ||= 0;
        }
        return figures;
      },
    };
  },
};
