import {
  blankRun,
  CodedRefusal,
  type Day,
  FileError,
  type LocationFacts,
  noteWithAdvice,
  type Run,
  trimRun,
} from '@epistream/model';
import { Allowance } from '../allowance';
import { disagreement } from '../collector';
import type { DateHabits } from '../table/dates';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { dateColumns, namesDate } from './date-columns';
import { JHU_COUNTRY, placeColumns } from './jhu';
import type { BuiltInLayout, RowReader } from './layout';

const DATES: DateHabits = { regular: true, own: { spelling: /^[1-9]\d?[/.][1-9]\d?[/.]\d\d$/, order: 'month-first' } };

interface SeriesRow {
  readonly location: LocationFacts;
  readonly line: number;
  /** The location's running totals, one for each date column. */
  readonly totals: Float64Array;
  /** The lines of the totals that a repeat of the row has filled in. */
  filledOn?: Map<number, number>;
}

function metricOf({ file, header, warnings }: Table): string {
  if (file.options.as !== undefined) return file.options.as;
  for (const name of file.fileNames) {
    const [deaths, recovered] = [/death/i.test(name), /recover/i.test(name)];
    if (deaths && recovered)
      throw new CodedRefusal(
        noteWithAdvice('metric-needed', {}, `${quote(name)} names two metrics`, '; pass --as deaths or --as recovered'),
      );
    if (deaths || recovered) return deaths ? 'deaths' : 'recovered';
    if (/confirmed/i.test(name)) return 'cases';
  }
  if (header.has('Population') && header.has('Admin2')) {
    warnings.add(
      noteWithAdvice(
        'may-be-deaths',
        {},
        'the figures were read as cases, but only the file of deaths has a Population column',
        '; see --as',
      ),
    );
  }
  return 'cases';
}

/** When the publisher stopped counting recoveries, it went on writing zeros. */
function blankFinalZeros(totals: Float64Array): void {
  totals.fill(NaN, totals.findLastIndex((total) => total !== 0 && !Number.isNaN(total)) + 1);
}

function toRun(days: readonly Day[], totals: Float64Array): Run {
  const [start, end] = [days[0]!, days.at(-1)! + 1];
  if (end - start === days.length) return trimRun({ start, values: totals });
  const run = blankRun(start, end);
  days.forEach((day, i) => (run.values[day - start] = totals[i]!));
  return trimRun(run);
}

function open(table: Table): RowReader {
  const { header, row, numbers } = table;
  const place = placeColumns(header);
  const codeColumn = header.find('iso2');
  const fipsColumn = header.find('FIPS');
  const populationColumn = header.find('Population');
  const { columns, days, readCounts } = dateColumns(table, DATES);
  const metric = metricOf(table);
  const allowance = new Allowance(row);
  allowance.claimMetric(metric);
  const rows = new Map<string, SeriesRow>();

  function describe(id: string, country: string): LocationFacts {
    const territory = table.code(codeColumn);
    const fips = (territory ?? 'US') === 'US' ? /^\d{1,5}(?=(\.0+)?$)/.exec(row.text(fipsColumn))?.[0] : undefined;
    const code = fips ?? territory;
    const coordinates = table.coordinates(place.latitude, place.longitude);
    const population = populationColumn < 0 ? NaN : numbers.read(populationColumn, true);
    return {
      id,
      country,
      ...(code && { code }),
      ...(coordinates && { coordinates }),
      ...(!Number.isNaN(population) && { attributes: { population } }),
    };
  }

  function merge(earlier: SeriesRow, totals: Float64Array): void {
    totals.forEach((total, i) => {
      const held = earlier.totals[i]!;
      if (Number.isNaN(total) || total === held) return;
      if (!Number.isNaN(held)) {
        const line = earlier.filledOn?.get(i) ?? earlier.line;
        throw new FileError(disagreement(earlier.location.id, days[i]!, total, held, line), row.at(columns[i]!));
      }
      earlier.totals[i] = total;
      (earlier.filledOn ??= new Map()).set(i, row.line);
    });
  }

  return {
    read() {
      const path = table.place(place.path);
      const id = path.join('/');
      const earlier = rows.get(id);
      if (earlier) return merge(earlier, readCounts());
      allowance.claimLocation();
      allowance.claimCells(days.at(-1)! - days[0]! + 1);
      rows.set(id, { location: describe(id, path[0]!), line: row.line, totals: readCounts() });
    },
    finish: () => ({
      metrics: [{ name: metric, kind: 'cumulative', period: 'day', measure: 'count' }],
      locations: [...rows.values()].map(({ location, totals }) => {
        if (metric === 'recovered') blankFinalZeros(totals);
        const run = toRun(days, totals);
        return { location, reports: new Map(run.values.length > 0 ? [[metric, run]] : []) };
      }),
    }),
  };
}

export const jhuTimeSeries: BuiltInLayout = {
  title: 'a Johns Hopkins time series',
  needs: (header) => ({
    [JHU_COUNTRY]: header.has(JHU_COUNTRY),
    'a column for each day': header.names.some(namesDate),
  }),
  dataset: (header) => (header.has('Admin2') ? 'jhu-us' : 'jhu'),
  unread: /^(uid|iso3|code3|combinedkey)$/,
  open,
};
