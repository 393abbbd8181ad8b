import { countOf, groupStrata, holdsFigures, meaningOf } from '@epistream/model';
import type { Figures } from '../layouts/layout';
import type { ReadOptions } from '../options';
import { quote } from '../wording';

const MAX_METRICS_NAMED = 3;

const quoteAll = (names: readonly string[]): string => names.map(quote).join(' and ');

function timeOf(options: ReadOptions): string {
  const { period, dated, across, 'week-system': system, 'date-column': columns } = options;
  const source = across === 'dates' ? 'the header' : quoteAll(columns);
  if (period === 'day' && dated === 'end') return `rolling spans from ${source}, dated by their ends`;
  if (period === 'day' && columns.length === 2) return `spans from ${source}, spread over their days`;
  if (period !== 'week') return `${period}s from ${source}`;
  if (system) return `${system.toUpperCase()} weeks from ${source}`;
  return dated ? `weeks that ${dated} on ${source}` : `weeks from ${source}`;
}

/** The reading in one line. */
export function summarise(options: ReadOptions, { metrics, locations, vintages }: Figures): string {
  const { across, 'location-column': places, 'stratum-column': strata, 'version-column': version } = options;
  const named = [...groupStrata(metrics.filter(holdsFigures))].map(
    ([name, own]) => `${quote(name)} (${[...new Set(own.map(meaningOf))].join(' or ')})`,
  );
  const more = named.length > MAX_METRICS_NAMED ? ` and ${named.length - MAX_METRICS_NAMED} more` : '';
  const source = across === 'places' ? 'the header' : quoteAll(places);
  return [
    options['count-rows'] && 'a line list, whose rows were counted',
    named.length > 0 ? named.slice(0, MAX_METRICS_NAMED).join(', ') + more : 'attributes alone',
    options.period && timeOf(options),
    source ? `${countOf(locations.length, 'place')} from ${source}` : 'one place',
    strata.length > 0 && `strata by ${quoteAll(strata)}`,
    version && `${countOf(vintages?.length ?? 0, 'vintage')} by ${quote(version)}`,
    options.keep.length > 0 && `only rows with ${options.keep.map(quote).join(', ')}`,
    (options.missing ?? 'unreported') !== 'unreported' && 'missing rows are 0',
  ]
    .filter(Boolean)
    .join('; ');
}
