import { countOf, type Day, FileError, formatDay, LIMITS, listSome, type LocationFacts } from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import { dayInOrder, parseDate } from '../table/date-text';
import type { ReadState, Table } from '../table/table';
import { LONG_TABLE_ADVICE, quote } from '../wording';
import { JHU_COUNTRY, placeColumns } from './jhu';
import type { Layout, RowReader } from './layout';
import { selectMetrics } from './selection';

const COLUMNS = new Map(Object.entries({ cases: 'Confirmed', deaths: 'Deaths', recovered: 'Recovered' }));
const DATE_IN_NAME = /(?<!\d)(\d\d?([-_.])\d\d?\2\d{4}|\d{4}([-_.])\d\d\3\d\d|\d{8})(?!\d)/;

/** The publisher's names put the month first. */
function dayOfReport({ options, fileNames }: ReadState): Day {
  if (options.date !== undefined) return options.date;
  for (const name of fileNames) {
    const date = parseDate(DATE_IN_NAME.exec(name)?.[0] ?? '');
    const day = typeof date === 'object' ? dayInOrder(date, options['date-order'] ?? 'month-first') : date;
    if (day !== undefined) return day;
  }
  throw new FileError(
    "a daily report needs its day: pass --date YYYY-MM-DD, or keep the publisher's MM-DD-YYYY.csv name",
  );
}

/** Maps a country to the dataset's name for it, since the publisher renamed some: `South Korea` is `Korea, South`. */
async function countryRenamer(ids: ReadonlySet<string>): Promise<(country: string) => string> {
  const countries = new Set([...ids].map((id) => id.split('/', 1)[0]!));
  if (countries.size === 0) return (country) => country;
  const { territoryCode } = await import('@epistream/places');
  const byCode = new Map([...countries].map((country) => [territoryCode(country), country]));
  byCode.delete(undefined);
  return (country) => (countries.has(country) ? country : (byCode.get(territoryCode(country)) ?? country));
}

async function open(table: Table): Promise<RowReader> {
  const { header, state, warnings, row } = table;
  const dateColumn = header.find('Date', 'ObservationDate');
  if (dateColumn >= 0) {
    throw new FileError(
      `a daily report holds one day, and this table has a date on each row; ${LONG_TABLE_ADVICE}`,
      header.at(dateColumn),
    );
  }
  const day = dayOfReport(state);
  table.dates.check(day, formatDay(day), {});
  const place = placeColumns(header);
  const offered = [...COLUMNS].filter(([, title]) => header.has(title)).map(([name]) => name);
  const metrics = selectMetrics(table, offered).map((name): MetricColumn => ({
    name,
    kind: 'cumulative',
    column: header.find(COLUMNS.get(name)!),
    isCount: true,
  }));
  const known = state.outline?.locationIds ?? new Set();
  const rename = await countryRenamer(known);
  const collector = new Collector(table, metrics);
  const firstLines = new Map<string, number>();

  function describe(): Partial<LocationFacts> {
    const coordinates = table.coordinates(place.latitude, place.longitude);
    return coordinates ? { coordinates } : {};
  }

  return {
    read() {
      const path = table.place(place.path);
      const ownId = path.join('/');
      const firstLine = firstLines.get(ownId);
      if (firstLine)
        warnings.addAt(row.line, `${quote(ownId)} is also on line ${firstLine}; the rows were added up`, 'repeat');
      else if (firstLines.size < LIMITS.locations) firstLines.set(ownId, row.line);
      path[0] = rename(path[0]!);
      let depth = path.length;
      while (depth > 0 && !known.has(path.slice(0, depth).join('/'))) depth--;
      const target = depth > 0 ? collector.place(path.slice(0, depth)) : collector.place(path, describe);
      for (const metric of metrics) collector.add(target, day, metric);
    },
    finish() {
      const added = [...collector.places.keys()].filter((id) => known.size > 0 && !known.has(id));
      if (added.length > 0)
        warnings.add(`the report adds ${countOf(added.length, 'location')} to the dataset: ${listSome(added)}`);
      // As in the time series, no recoveries means that nobody counted them.
      for (const { series } of collector.places.values()) {
        if (series.get('recovered')?.toRun().values[0] === 0) series.delete('recovered');
      }
      const { metrics, locations } = collector.figures();
      return { metrics: metrics.filter(({ name }) => locations.some(({ reports }) => reports.has(name))), locations };
    },
  };
}

export const jhuDailyReport: Layout = {
  title: 'a Johns Hopkins daily report',
  needs: (header) => ({ [JHU_COUNTRY]: header.has(JHU_COUNTRY), Confirmed: header.has('Confirmed') }),
  dataset: () => 'jhu',
  unread:
    /^(confirmed|deaths|recovered|active|fips|uid|iso3|lastupdate|combinedkey|totaltestresults|people.+|.+(rate|ratio))$/,
  open,
};
