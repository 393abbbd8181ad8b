import {
  FileError,
  formatDay,
  listSome,
  type Metric,
  metricCountFault,
  metricNameFault,
  stratumName,
} from '@epistream/model';
import { Allowance } from '../allowance';
import type { Figures } from '../layouts/layout';
import type { ReadOptions } from '../options';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { Attributes } from './attributes';
import type { Cells, Quantity } from './cells';
import { FIGURE_FLAGS, type FigureFlag } from './columns';
import { RunMaker } from './run-maker';

/** The name that a flag gives one quantity by: `cases`, or `cases[age=0-4]` for a stratum. */
export function flagNameOf({ name, slice: { labels } }: Quantity): string {
  return Object.keys(labels).length === 0 ? name : stratumName({ metric: name, labels });
}

/** The name under which a quantity is stored. A query would take a star for a pattern, so a footnote's is left off. */
function storedNameOf(quantity: Quantity): string {
  return flagNameOf({ ...quantity, name: quantity.name.replaceAll('*', '').trim() });
}

/** The flag that names the quantity, or else its whole column. */
export function figureFlagOf(quantity: Quantity, options: Pick<ReadOptions, FigureFlag>): FigureFlag | undefined {
  const naming = (name: string): FigureFlag | undefined => FIGURE_FLAGS.find((flag) => options[flag].includes(name));
  return naming(flagNameOf(quantity)) ?? naming(quantity.name);
}

function metricOf(quantity: Quantity, flag: FigureFlag, options: ReadOptions, population?: string): Metric {
  const { labels } = quantity.slice;
  const name = storedNameOf(quantity);
  const metric = quantity.name.replaceAll('*', '').trim();
  const fault = metricNameFault(metric) ?? metricNameFault(name);
  if (fault) throw new FileError(fault);
  return {
    name,
    kind: flag === 'cumulative' ? flag : 'daily',
    period: options.period === 'year' ? 'day' : (options.period ?? 'day'),
    measure: flag === 'level' || flag === 'rate' ? flag : 'count',
    ...(name !== metric && { stratum: { metric, labels, ...(population && { population }) } }),
    ...(options.missing === 'zero' && (flag === 'count' || flag === 'daily') && { missing: 'zero' as const }),
  };
}

/** What the table says. `quantities` are those to keep, the default first, and a flag says what each means. */
export function figuresOf(table: Table, cells: Cells, quantities: readonly Quantity[]): Figures {
  const { header, warnings } = table;
  const { options } = table.state;
  const attributes = new Attributes(cells, options.attribute);
  const hasSpans = cells.stamps.some(({ first, last }) => first < last);
  const metrics = new Map(
    quantities.map((quantity): [Quantity, Metric] => {
      const population = attributes.populationOf(quantity.slice);
      const metric = metricOf(quantity, figureFlagOf(quantity, options)!, options, population);
      const isSpread = hasSpans && metric.period === 'day' && metric.kind !== 'cumulative';
      return [quantity, isSpread ? { ...metric, spread: true } : metric];
    }),
  );
  const fault = metricCountFault([...metrics.values()]);
  if (fault) throw new FileError(`${fault}; choose columns with --metrics`, { line: header.line });
  const facts = new Map(
    [...cells.places.values()].map((place) => {
      const values = attributes.of(place);
      return [place, Object.keys(values).length > 0 ? { ...place.facts, attributes: values } : place.facts];
    }),
  );
  const maker = new RunMaker(cells, metrics, facts);
  const locations = maker.upTo(Infinity, new Allowance(table.row));
  if (maker.overlaps.size > 0) {
    const examples = [...maker.overlaps].map(([id, day]) => `${quote(id)} from ${formatDay(day)}`);
    warnings.add(`where rows overlap, the shorter stand and the longer fills in the rest: ${listSome(examples, 3)}`);
  }
  const [heading] = options['location-column'];
  const isNamed = options.across === 'places' || options.place !== undefined;
  return {
    metrics: [...metrics.values()],
    locations,
    ...(options['version-column'] !== undefined && { vintages: maker.vintages() }),
    movesDates: cells.stamps.some(({ last }) => !table.dates.has(last)),
    placeHeading: heading === undefined ? (isNamed ? '' : undefined) : header.names[header.find(heading)],
  };
}
