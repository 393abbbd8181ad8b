import {
  FileError,
  formatCount,
  LIMITS,
  type Location,
  type Publication,
  spanOf,
  yearOf,
  yearSpanFault,
} from '@epistream/model';
import { NAMED_SOURCES } from '../sources/source';
import type { DatasetHead } from './dataset-head';

function checkMetrics({ metrics }: Publication, head: DatasetHead): void {
  for (const { name, kind } of metrics) {
    const stored = head.metrics.find((metric) => metric.name === name);
    if (stored && stored.kind !== kind) {
      throw new FileError(`the dataset holds ${JSON.stringify(name)} as a ${stored.kind} metric, not a ${kind} one`);
    }
  }
  const count = new Set([...head.metrics, ...metrics].map(({ name }) => name)).size;
  if (count > LIMITS.metrics) {
    throw new FileError(`the dataset would have ${count} metrics, and the limit is ${LIMITS.metrics}`);
  }
}

function checkYears({ locations }: Publication, head: DatasetHead): void {
  const { start, end } = spanOf(locations.flatMap(({ reports }) => [...reports.values()]));
  if (start === end) return;
  const years = [yearOf(start), yearOf(end - 1), ...head.yearBounds];
  const fault = yearSpanFault(Math.min(...years), Math.max(...years));
  if (fault) throw new FileError(fault);
}

/** Refuses a file that is sound in itself but does not fit the dataset. Nothing has been published yet. */
export function checkPublication(publication: Publication, head: DatasetHead, stored: Map<string, Location>): void {
  checkMetrics(publication, head);
  checkYears(publication, head);
  const count = stored.size + publication.locations.filter(({ location }) => !stored.has(location.id)).length;
  if (count > LIMITS.locations) {
    throw new FileError(
      `the dataset would have ${formatCount(count)} locations, and the limit is ${formatCount(LIMITS.locations)}`,
    );
  }
  if (publication.generated && stored.size > 0 && !head.states[0]!.holds.generated) {
    throw new FileError('generated data cannot be added to a dataset of published figures');
  }
}

/** Publishers name places differently, so two of them in one dataset count some places twice. */
export function mixingWarnings(
  { dataset: own }: Publication,
  dataset: string,
  stored: Map<string, Location>,
): string[] {
  const isAnothers = NAMED_SOURCES.some((source) => source.dataset === dataset);
  if (own === undefined || own === dataset || !isAnothers || stored.size === 0) return [];
  return [`a file for the dataset ${own} was mixed into ${dataset}, so places may be counted twice`];
}
