// What an ingestion makes of the dataset's series and schema.
import {
  EMPTY_SCHEMA,
  groupStrata,
  mergeSchemas,
  type Metric,
  type Publication,
  type Schema,
  weekEndOf,
} from '@epistream/model';
import { type Addressed, impliedSchema, nextSchema, type Statement } from '@epistream/store';
import type { Baseline } from './baseline';
import { runsOf } from './dataset-head';
import { type Replacement, replacedSeries } from './replacement';

export interface Redefinition {
  /** These go ahead of the cells, which the daily processor checks by them. */
  readonly opening: readonly Addressed[];
  /** These follow the cells, since a series is taken out only once it has none. */
  readonly closing: readonly Addressed[];
  readonly said: Pick<Statement, 'schema' | 'corrects' | 'replaces'>;
}

/**
 * A series keeps the end of the week that it was declared with unless the schema gives another, so the schema has to
 * when its weeks move. `series` are those whose weeks may have, each with the end that it now has.
 */
export function withWeekEnds(schema: Schema, series: readonly Metric[]): Schema {
  const weekly = groupStrata(series.filter(({ weekEnds }) => weekEnds));
  const metrics = schema.metrics.map((metric) => {
    const [first, ...others] = new Set(weekly.get(metric.name)?.map(({ weekEnds }) => weekEnds));
    return first && !metric.weekEnds ? { ...metric, weekEnds: others.length > 0 ? 'varies' : first } : metric;
  });
  return { ...schema, metrics };
}

/** Of a file that is read anew. If it is about the same places, the levels that an agency has given them stay. */
function schemaAnew(given: Schema, publication: Publication, { head, stored }: Baseline): Schema {
  const { locations, metrics } = publication;
  const weekly = metrics.filter(({ period }) => period === 'week');
  const proposed = withWeekEnds(
    given,
    weekly.map((series) => ({ ...series, weekEnds: series.weekEnds ?? weekEndOf(runsOf(publication, series.name)) })),
  );
  const shared = locations.filter(({ location }) => stored.has(location.id));
  if (shared.length < locations.length / 2) return proposed;
  return mergeSchemas({ ...EMPTY_SCHEMA, places: head.schema.places }, proposed);
}

export function redefinition(
  publication: Publication,
  baseline: Baseline,
  replaces: Replacement | undefined,
): Redefinition {
  const { head } = baseline;
  const { metrics: declared, corrects } = publication;
  const proposed = publication.schema ?? impliedSchema(declared);
  const schema = replaces === 'all' ? schemaAnew(proposed, publication, baseline) : proposed;
  const said = corrects ? { corrects } : { schema, replaces };

  const held = head.metrics;
  const names = new Set(declared.map(({ name }) => name));
  const removed = new Set(replacedSeries(held, replaces).filter(({ name }) => !names.has(name)));
  const kept = held.filter((series) => !removed.has(series));
  const next = nextSchema(head.schema, said, { kept, removed: [...removed], declared });
  const change = corrects ? 'correction' : replaces === 'all' ? 'replacement' : 'extension';
  return {
    opening: [...head.settingSchema(next, change), ...head.declaring(publication)],
    closing: head.removing([...removed].map(({ name }) => name)),
    said,
  };
}
