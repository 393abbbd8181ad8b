// What the terminal says of an ingestion, and of one that a dry run has only tried.
import { type DryRun, formatCount, type Ingestion, listSome } from '@epistream/model';
import { print, printable, printWarning } from './output';
import { layOutTable } from './table';

type Format = 'text' | 'json';
type Counts = Partial<Pick<Ingestion, 'added' | 'revised' | 'withdrawn' | 'unchanged'>>;

function describeCounts({ added, revised, withdrawn, unchanged }: Counts): string {
  return Object.entries({ added, revised, withdrawn, unchanged })
    .flatMap(([name, count]) => (count === undefined ? [] : `${formatCount(count)} ${name}`))
    .join(', ');
}

/** `first` is the number that its file was given, which is another where that holds vintages. */
export function describeIngestion(applied: Ingestion, first = applied.ingestion): string {
  const { dataset, ingestion, last, published, undoes, undoesFrom } = applied;
  const vintages = last
    ? `${dataset} ingestions ${first} to ${last}: one for each new vintage, up to ${published}\n`
    : '';
  const undone = undoesFrom === undefined ? `ingestion ${undoes}` : `ingestions ${undoesFrom} to ${undoes}`;
  const purpose = undoes === undefined ? '' : ` takes back ${undone}`;
  return `${vintages}${dataset} ingestion ${ingestion}${purpose}: ${describeCounts(applied)}`;
}

export function printIngestion(applied: Ingestion, format: Format): Promise<void> {
  for (const warning of applied.warnings) printWarning(warning);
  return print([`${format === 'json' ? JSON.stringify(applied) : describeIngestion(applied)}\n`]);
}

export function describeDryRun(run: DryRun): string {
  const { dataset, creates, ingestions, total, largestChanges } = run;
  const lines = [`${dataset}, dry run: ${describeCounts(run)}; nothing was stored`];
  if (creates) lines.push('  It would make a new dataset.');
  if (ingestions > 1) lines.push(`  That is the last of ${ingestions} vintages. In all: ${describeCounts(total)}.`);
  for (const what of ['places', 'metrics', 'labels'] as const) {
    for (const [which, { count, names }] of Object.entries(run[what])) {
      const shown = count > names.length ? `${names.slice(0, 5).join('; ')}; and more` : listSome(names);
      if (count > 0) lines.push(`  ${which === 'new' ? 'New' : 'Missing'} ${what} (${formatCount(count)}): ${shown}`);
    }
  }
  if (largestChanges.length > 0) {
    const rows = largestChanges.map((change) => [change.location, change.metric, change.date, change.old, change.new]);
    const table = layOutTable(['location', 'metric', 'date', 'old', 'new'], rows);
    lines.push('  Largest changes:', ...table.map((line) => `    ${line}`));
  }
  return lines.map(printable).join('\n');
}
