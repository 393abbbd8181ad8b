import { type MetricKind, noteOf, type Period, PERIODS } from '@epistream/model';
import { Collector } from '../collector';
import { EXPORTED_BLANK } from '../table/numbers';
import { spacingOf } from '../table/spacing';
import type { Table } from '../table/table';
import { CarriedTotals } from './carried-totals';
import type { BuiltInLayout } from './layout';
import { selectMetrics } from './selection';

const METRICS = new Map<string, { title: string; kind: MetricKind }>([
  ['cases', { title: 'Cumulative_cases', kind: 'cumulative' }],
  ['deaths', { title: 'Cumulative_deaths', kind: 'cumulative' }],
  ['new_cases', { title: 'New_cases', kind: 'daily' }],
  ['new_deaths', { title: 'New_deaths', kind: 'daily' }],
]);

/** The daily and the weekly file share a header. One with a single date is taken to go on as the dataset began. */
function periodOfFile({ dates, file }: Table): Period {
  const spacing = spacingOf(dates.sightings().keys());
  const held = file.outline?.metrics.find(({ name }) => METRICS.has(name))?.period;
  const given = PERIODS.find((period) => period === file.options.period);
  return given ?? (spacing === undefined ? (held ?? 'day') : spacing === 'week' ? 'week' : 'day');
}

export const who: BuiltInLayout = {
  title: "WHO's global data",
  needs: (header) => ({
    Date_reported: header.has('Date_reported'),
    Country: header.has('Country'),
    Cumulative_cases: header.has('Cumulative_cases', 'Cumulative_deaths'),
  }),
  dataset: () => 'who',
  unread: /^(whoregion|(new|cumulative)(cases|deaths))$/,
  dates: { regular: true },
  open(table) {
    const { header, row } = table;
    const dateColumn = header.find('Date_reported');
    const countryColumn = header.find('Country');
    const codeColumn = header.find('Country_code');
    const offered = [...METRICS].filter(([, { title }]) => header.has(title)).map(([name]) => name);
    const metrics = selectMetrics(table, offered, ['cases', 'deaths']).map((name) => {
      const { title, kind } = METRICS.get(name)!;
      const rises = kind === 'cumulative' ? METRICS.get(`new_${name}`)!.title : undefined;
      const risesColumn = rises !== undefined && header.has(rises) ? header.find(rises) : undefined;
      return { name, kind, column: header.find(title), isCount: true, risesColumn };
    });
    const collector = new Collector(table, metrics);
    const carried = new CarriedTotals();
    const describe = (): { code?: string } => {
      const code = table.code(codeColumn);
      return code ? { code } : {};
    };
    return {
      read() {
        const country = row.text(countryColumn);
        if (country === '' || EXPORTED_BLANK.test(country))
          return table.warnings.addAt(row.line, noteOf('row-without-place', {}, 'skipped a row with no country'));
        const place = collector.place(table.place([countryColumn]), describe);
        const day = table.day(dateColumn);
        for (const metric of metrics) {
          collector.merge(place, day, metric);
          const { name, risesColumn } = metric;
          if (risesColumn !== undefined && row.isBlank(risesColumn)) carried.noteBlank(name, place.facts.id, day);
        }
      },
      finish() {
        const { metrics, locations } = collector.figures();
        const period = periodOfFile(table);
        return carried.marking({ metrics: metrics.map((metric) => ({ ...metric, period })), locations });
      },
    };
  },
};
