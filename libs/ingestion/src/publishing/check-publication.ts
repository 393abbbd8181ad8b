import {
  EMPTY_SCHEMA,
  FileError,
  formatCount,
  LIMITS,
  listSome,
  type Location,
  mergeSchemas,
  type Metric,
  metricCountFault,
  type Note,
  noteOf,
  offPeriodFault,
  periodOf,
  type Publication,
  yearOf,
  yearSpanFault,
} from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { NAMED_SOURCES } from '../sources/source';
import type { Baseline } from './baseline';
import { type DatasetHead, runsOf } from './dataset-head';
import { surveyOf } from './survey';

/** Refuses here what the daily processor would set aside, so that a file is applied whole or not at all. */
function checkPeriodEnds(publication: Publication, head: DatasetHead): void {
  const held = new Map(head.metrics.map((metric) => [metric.name, metric]));
  const isDaily = (metric: Metric): boolean => periodOf(held.get(metric.name) ?? metric) === 'day';
  for (const metric of publication.metrics.filter((metric) => !isDaily(metric))) {
    const runs = runsOf(publication, metric.name);
    for (const declared of head.declarationsOf(metric, runs)) {
      const fault = offPeriodFault(declared, runs);
      if (fault) throw new FileError(fault);
    }
  }
}

function checkYears(publication: Publication, head: DatasetHead): void {
  const { start, end } = surveyOf(publication).days;
  if (start === end) return;
  const years = [yearOf(start), yearOf(end - 1), ...head.yearBounds];
  const fault = yearSpanFault(Math.min(...years), Math.max(...years));
  if (fault) throw new FileError(fault);
}

/** Only a shape, or populations by year and part, can make a description long. */
function checkDescriptionSizes({ locations }: Publication, stored: Baseline['stored']): void {
  for (const { location } of locations) {
    if (!location.shape && !location.populations) continue;
    const bytes = Buffer.byteLength(JSON.stringify(describeLocation(location, stored.get(location.id))));
    if (bytes <= LIMITS.descriptionBytes) continue;
    throw new FileError(
      `the populations and the shape of ${JSON.stringify(location.id)} would take ${formatCount(bytes)} bytes, and the ` +
        `limit is ${formatCount(LIMITS.descriptionBytes)}: give fewer years, or wider age bands`,
    );
  }
}

function checkSchemaSize({ corrects, schema = EMPTY_SCHEMA }: Publication, head: DatasetHead, anew: boolean): void {
  const bytes = Buffer.byteLength(JSON.stringify(corrects ?? (anew ? schema : mergeSchemas(head.schema, schema))));
  if (bytes <= LIMITS.schemaBytes) return;
  throw new FileError(
    `the dataset's schema would take ${formatCount(bytes)} bytes, and the limit is ${formatCount(LIMITS.schemaBytes)}`,
  );
}

/** Refuses a file that could be read but does not fit the dataset. Nothing has been published yet. */
export function checkPublication(publication: Publication, { head, stored }: Baseline, anew: boolean): void {
  const fault = metricCountFault([...(anew ? [] : head.metrics), ...publication.metrics]);
  if (fault) throw new FileError(fault);
  if (!anew) checkPeriodEnds(publication, head);
  checkYears(publication, head);
  checkDescriptionSizes(publication, stored);
  checkSchemaSize(publication, head, anew);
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

/** A followed file with none of the stored metrics would leave them standing as if they were still kept up to date. */
export function checkContinues({ metrics }: Publication, head: DatasetHead): void {
  const held = new Set(head.metrics.map(({ name }) => name));
  if (held.size === 0 || metrics.length === 0 || metrics.some(({ name }) => held.has(name))) return;
  throw new FileError(
    `the source now gives ${listSome(
      metrics.map(({ name }) => name),
      3,
    )} and none of the dataset's metrics ` +
      `(${listSome([...held], 3)}); to follow it as it is now, give it another dataset, or delete this one`,
  );
}

/** Publishers name places differently, so two of them in one dataset count some places twice. */
export function mixingWarnings(
  { dataset: own }: Publication,
  dataset: string,
  stored: ReadonlyMap<string, Location>,
): Note[] {
  const isAnothers = NAMED_SOURCES.some((source) => source.dataset === dataset);
  if (own === undefined || own === dataset || !isAnothers || stored.size === 0) return [];
  const text = `a file for the dataset ${own} was mixed into ${dataset}, so places may be counted twice`;
  return [noteOf('publishers-mixed', { own, dataset }, text)];
}
