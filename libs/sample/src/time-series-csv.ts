import {
  type Cell,
  type Day,
  EMPTY_RUN,
  InputError,
  type Publication,
  csvLine,
  formatDay,
  range,
  spanOf,
  suggestion,
  valueOn,
} from '@epistream/model';

/** `1/22/20`, with the year in full where two digits would be read as another century. */
function headingOf(day: Day): string {
  const [year = '', month, dayOfMonth] = formatDay(day).split('-');
  return `${Number(month)}/${Number(dayOfMonth)}/${year.replace(/^20/, '')}`;
}

/**
 * One metric as a Johns Hopkins global time series, a line at a time, each with its line feed.
 * That layout holds running totals, so a daily metric is added up.
 */
export function* toTimeSeriesCsv(
  publication: Publication,
  metric: string = publication.metrics[0]?.name ?? '',
): Iterable<string> {
  const kind = publication.metrics.find(({ name }) => name === metric)?.kind;
  if (!kind) {
    const names = publication.metrics.map(({ name }) => name);
    throw new InputError(`the outbreak has no metric ${JSON.stringify(metric)}${suggestion(metric, names)}`);
  }
  const { start, end } = spanOf(publication.locations.map(({ reports }) => reports.get(metric) ?? EMPTY_RUN));
  yield csvLine(['Province/State', 'Country/Region', 'Lat', 'Long', ...range(start, end).map(headingOf)]);

  for (const { location, reports } of publication.locations) {
    const { id, country, coordinates } = location;
    const run = reports.get(metric) ?? EMPTY_RUN;
    const cells: Cell[] = [id.slice(country.length + 1), country];
    cells.push(coordinates?.latitude ?? null, coordinates?.longitude ?? null);
    let total = 0;
    for (let day = start; day < end; day++) {
      const value = valueOn(run, day);
      if (Number.isNaN(value)) cells.push(null);
      else cells.push(kind === 'cumulative' ? value : (total += value));
    }
    yield csvLine(cells);
  }
}
