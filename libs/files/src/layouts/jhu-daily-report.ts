import {
  CodedRefusal,
  type Day,
  formatDay,
  getOrCreate,
  LIMITS,
  type LocationFacts,
  noteOf,
  noteWithAdvice,
} from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import { dayInOrder, parseDate } from '../table/date-text';
import { checkYear } from '../table/dates';
import type { FileContext, Table } from '../table/table';
import { LONG_TABLE_ADVICE, quote } from '../wording';
import { JHU_COUNTRY, placeColumns } from './jhu';
import { fitReport } from './jhu-report-places';
import type { BuiltInLayout, RowReader } from './layout';
import { selectMetrics } from './selection';

const COLUMNS = new Map(Object.entries({ cases: 'Confirmed', deaths: 'Deaths', recovered: 'Recovered' }));
const DATE_IN_NAME = /(?<!\d)(\d\d?([-_.])\d\d?\2\d{4}|\d{4}([-_.])\d\d\3\d\d|\d{8})(?!\d)/;

/** The publisher's names put the month first. */
function dayOfReport({ options, fileNames }: FileContext): Day {
  if (options.date !== undefined) return options.date;
  for (const name of fileNames) {
    const date = parseDate(DATE_IN_NAME.exec(name)?.[0] ?? '');
    const day = typeof date === 'object' ? dayInOrder(date, options['date-order'] ?? 'month-first') : date;
    if (day !== undefined) return day;
  }
  throw new CodedRefusal(
    noteWithAdvice(
      'day-needed',
      {},
      'a daily report needs its day',
      ": pass --date YYYY-MM-DD, or keep the publisher's MM-DD-YYYY.csv name",
    ),
  );
}

function open(table: Table): RowReader {
  const { header, file, warnings, row } = table;
  const dateColumn = header.find('Date', 'ObservationDate');
  if (dateColumn >= 0) {
    throw new CodedRefusal(
      noteWithAdvice(
        'rows-dated',
        {},
        'a daily report holds one day, and this table has a date on each row',
        `; ${LONG_TABLE_ADVICE}`,
      ),
      header.at(dateColumn),
    );
  }
  const day = dayOfReport(file);
  checkYear(day, { text: formatDay(day), position: {} });
  const place = placeColumns(header);
  const offered = [...COLUMNS].filter(([, title]) => header.has(title)).map(([name]) => name);
  const metrics = selectMetrics(table, offered).map((name): MetricColumn => ({
    name,
    kind: 'cumulative',
    column: header.find(COLUMNS.get(name)!),
    isCount: true,
  }));
  const collector = new Collector(table, metrics);
  const firstLines = new Map<string, number>();
  const linesByText = new Map<string, number>();

  function describe(): Partial<LocationFacts> {
    const coordinates = table.coordinates(place.latitude, place.longitude);
    return coordinates ? { coordinates } : {};
  }

  return {
    read() {
      const target = collector.place(table.place(place.path), describe);
      const { id } = target.facts;
      const text = JSON.stringify(row.texts());
      const original = linesByText.get(text);
      if (original)
        return warnings.addAt(
          row.line,
          noteOf('row-repeated', { original }, `the row repeats line ${original} exactly, and counts once`),
          'copy',
        );
      if (linesByText.size < LIMITS.locations) linesByText.set(text, row.line);
      const firstLine = getOrCreate(firstLines, id, () => row.line);
      if (firstLine !== row.line) {
        warnings.addAt(
          row.line,
          noteOf('rows-added', { id, firstLine }, `${quote(id)} is also on line ${firstLine}; the rows were added up`),
          'repeat',
        );
      }
      for (const metric of metrics) collector.add(target, day, metric);
    },
    async finish() {
      const figures = collector.figures();
      const report = { day, metrics: metrics.map(({ name }) => name) };
      const locations = await fitReport(figures.locations, report, file.outline, warnings);
      const reported = figures.metrics.filter(({ name }) => locations.some(({ reports }) => reports.has(name)));
      return { metrics: reported, locations, placesAreMatched: true };
    },
  };
}

export const jhuDailyReport: BuiltInLayout = {
  title: 'a Johns Hopkins daily report',
  needs: (header) => ({ [JHU_COUNTRY]: header.has(JHU_COUNTRY), Confirmed: header.has('Confirmed') }),
  dataset: () => 'jhu',
  unread:
    /^(confirmed|deaths|recovered|active|fips|uid|iso3|lastupdate|combinedkey|totaltestresults|people.+|.+(rate|ratio))$/,
  open,
};
