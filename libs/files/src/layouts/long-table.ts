import { InputError, type LocationFacts, metricNameFault } from '@epistream/model';
import { Collector, type MetricColumn } from '../collector';
import type { ReadOptions } from '../options';
import type { Header } from '../table/header';
import { spacingOf } from '../table/spacing';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { continentReader } from './continent-column';
import type { Layout, RowReader } from './layout';
import { matching } from './selection';

const USUAL_LOCATION = ['location', 'country'];
const USUAL_DATE = ['date', 'day'];

export function namesColumns(options: ReadOptions): boolean {
  const lists = [
    options['location-column'],
    options.cumulative,
    options.daily,
    options.count,
    options.level,
    options.rate,
    options.attribute,
  ];
  return options['date-column'] !== undefined || lists.some((list) => list.length > 0);
}

/** The names that each of the location's columns, and the date's, may have. */
function keyColumns(options: ReadOptions): { location: string[][]; date: string[] } {
  const { 'location-column': location, 'date-column': date } = options;
  return {
    location: location.length > 0 ? location.map((name) => [name]) : [USUAL_LOCATION],
    date: date === undefined ? USUAL_DATE : [date],
  };
}

function needs(header: Header, options: ReadOptions): Record<string, boolean> {
  const { cumulative, daily, count, level, rate, attribute, 'continent-column': continent } = options;
  const figures = [...cumulative, ...daily, ...count, ...level, ...rate, ...attribute];
  if (figures.length === 0) throw new InputError('name the columns of figures with --cumulative or --daily');
  const twice = figures.find((name) => matching(name, figures).length > 1);
  if (twice !== undefined) throw new InputError(`the column ${quote(twice)} is named more than once`);
  const { location, date } = keyColumns(options);
  const wanted = [
    ...location.map((names) => ({ names, flag: '--location-column' })),
    ...(figures.length > attribute.length ? [{ names: date, flag: '--date-column' }] : []),
    ...(continent === undefined ? [] : [{ names: [continent], flag: '--continent-column' }]),
    ...Object.entries({ cumulative, daily, count, level, rate, attribute }).flatMap(([option, list]) =>
      list.map((name) => ({ names: [name], flag: `--${option}` })),
    ),
  ];
  return Object.fromEntries(wanted.map(({ names, flag }) => [`${quote(names[0]!)} (${flag})`, header.has(...names)]));
}

async function open(table: Table): Promise<RowReader> {
  const { header, state, numbers } = table;
  const { options, outline, alsoRead } = state;
  const keys = keyColumns(options);
  const locationColumns = keys.location.map((names) => header.find(...names));
  const dateColumn = header.find(...keys.date);
  const continentName = options['continent-column'];
  const readContinent = await continentReader(table, continentName === undefined ? -1 : header.find(continentName));
  const [latitude, longitude] = [header.find('latitude', 'lat'), header.find('longitude', 'long', 'lon', 'lng')];
  const metrics = (['cumulative', 'daily', 'count', 'level', 'rate'] as const).flatMap((flag) =>
    options[flag].map((name): MetricColumn => ({
      name,
      kind: flag === 'cumulative' ? flag : 'daily',
      period: options.period,
      measure: flag === 'level' || flag === 'rate' ? flag : 'count',
      column: header.find(name),
      isCount: false,
    })),
  );
  const attributes = options.attribute.map((name) => ({ name, column: header.find(name) }));
  // Nothing says what kind a column that only a query mentions is, so it can be no more than an attribute.
  for (const name of alsoRead) {
    const isNew = !outline?.metrics.some((metric) => metric.name === name);
    if (isNew && header.has(name) && !header.isClaimed(name)) attributes.push({ name, column: header.find(name) });
  }
  const fault = attributes.map(({ name }) => metricNameFault(name)).find(Boolean);
  if (fault) throw new InputError(fault);
  const collector = new Collector(
    table,
    metrics,
    ', name more of the location with --location-column, or pass --repeats add',
  );

  function describe(): Partial<LocationFacts> {
    const continent = readContinent();
    const coordinates = table.coordinates(latitude, longitude);
    return { ...(continent && { continent }), ...(coordinates && { coordinates }) };
  }

  return {
    read() {
      const path = table.place(locationColumns);
      const place = collector.place(path, describe);
      const day = dateColumn < 0 ? 0 : table.day(dateColumn);
      for (const metric of metrics) {
        if (options.repeats === 'add') collector.add(place, day, metric);
        else collector.merge(place, day, metric);
      }
      for (const { name, column } of attributes) collector.describe(place, day, name, numbers.read(column, false));
    },
    finish() {
      const spacing = spacingOf(table.dates.days());
      if (options.period === undefined && (spacing === 'week' || spacing === 'month')) {
        table.warnings.add(
          `the dates are a ${spacing} apart, but each figure was read as one day's; if it covers the ${spacing}, pass --period ${spacing}`,
        );
      }
      return { ...collector.figures(), placeHeading: header.names[locationColumns[0]!] };
    },
  };
}

/** Any table with a row for each location and day, whose columns the user names. */
export const longTable: Layout = {
  title: 'the table that the options describe',
  needs,
  dataset: () => undefined,
  unread: /^/,
  open,
};
