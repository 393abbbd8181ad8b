import { type InspectedColumn, listSome, noteOf } from '@epistream/model';
import { settleStrays } from '../table/dates';
import type { Pass } from '../table/pass';
import { type FileContext, Table } from '../table/table';
import { quote } from '../wording';
import type { BuiltInLayout, Figures, Watcher } from './layout';

const SAMPLE_ROWS = 5;

/**
 * One pass over a table in a built-in layout. It has no figures if it learnt late how its early rows should have been
 * read, as when the last date shows the order of the first. A second pass that is given its table always has.
 */
export async function readLayout(
  layout: BuiltInLayout,
  { header, row, each }: Pass,
  file: FileContext,
  watcher: Watcher,
  first?: Table,
): Promise<{ table: Table; figures?: Figures }> {
  const table = new Table(header, row, file, first);
  const { warnings, dates, numbers } = table;
  const sample: string[][] = [];
  const columns = (): InspectedColumn[] =>
    header.names.map((name, column) => {
      const isRead = header.isClaimed(name);
      const examples = [...new Set(sample.map((cells) => cells[column] ?? ''))].filter(Boolean).slice(0, 3);
      return {
        name,
        role: isRead ? 'read' : 'ignored',
        reason: `${isRead ? 'read' : 'not read'} in ${layout.title}`,
        examples,
        roles: [],
      };
    });
  watcher({ isPrivate: false, sample, columns, doubts: [], flags: {} });
  const reader = await layout.open(table);
  const strangers = header.unclaimed(layout.unread).flatMap((column) => header.names[column] || []);
  if (strangers.length > 0) {
    const text = `ignored columns that ${layout.title} does not have: ${listSome(strangers.map(quote))}`;
    warnings.addAt(header.line, noteOf('columns-unread', { columns: strangers.slice(0, 100) }, text));
  }
  await each(warnings, () => {
    if (sample.length < SAMPLE_ROWS) sample.push(row.texts());
    if (!table.isRowDropped()) reader.read();
  });
  dates.settle(layout.dates);
  dates.refuseHalfConverted();
  numbers.settle();
  numbers.warnOfUnmatchedBlanks(file.options.blank);
  table.droppedDays = settleStrays(dates.sightings(), file.options, warnings);
  if (dates.order.inference) warnings.add(dates.order.inference);
  return table.hasMisread && !first ? { table } : { table, figures: await reader.finish() };
}
