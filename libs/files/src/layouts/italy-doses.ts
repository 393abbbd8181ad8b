import { compareText, FileError, getOrCreate } from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import { quote } from '../wording';
import { ITALY_DATE, ITALY_UNREAD, regionReader } from './italy';
import type { BuiltInLayout } from './layout';

const AGE = ['eta', 'età', 'fascia_anagrafica'];
const FEMALE = ['f', 'sesso_femminile'];
const MALE = ['m', 'sesso_maschile'];
const AGE_BAND = /^\d{1,3}(-\d{1,3}|\+)$/;

export const italyDoses: BuiltInLayout = {
  title: "Italy's file of doses",
  needs: (header) => ({
    data: header.has(...ITALY_DATE),
    area: header.has('area'),
    eta: header.has(...AGE),
    'm and f': header.has(...MALE) && header.has(...FEMALE),
  }),
  dataset: () => 'italy-vaccines',
  unread: ITALY_UNREAD,
  dates: { regular: true },
  open(table) {
    const { header, row } = table;
    const dateColumn = header.find(...ITALY_DATE);
    const ageColumn = header.find(...AGE);
    const sexes = Object.entries({ female: header.find(...FEMALE), male: header.find(...MALE) });
    const collector = new Collector(table, []);
    const readRegion = regionReader(table, collector);
    const metricsByAge = new Map<string, MetricColumn[]>();

    function declare(age: string): MetricColumn[] {
      if (!AGE_BAND.test(age)) {
        const cause = `${quote(age)} is not an age band such as 12-19 or 90+; a spreadsheet may have made a date of it`;
        throw new FileError(cause, row.at(ageColumn));
      }
      const metrics = sexes.map(([sex, column]): MetricColumn => ({
        name: `${sex}.${age}`,
        kind: 'daily',
        column,
        isCount: true,
      }));
      for (const metric of metrics) collector.declare(metric);
      return metrics;
    }

    return {
      // Each supplier has a row of its own.
      read() {
        const region = readRegion();
        const day = table.day(dateColumn);
        const age = row.text(ageColumn);
        for (const metric of getOrCreate(metricsByAge, age, () => declare(age))) collector.add(region, day, metric);
      },
      finish() {
        const { metrics, locations } = collector.figures();
        return { metrics: metrics.toSorted((a, b) => compareText(a.name, b.name)), locations };
      },
    };
  },
};
