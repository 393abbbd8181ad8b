// What an ingestion makes of the dataset's series and schema.
import { EMPTY_SCHEMA, mergeSchemas, type Publication, type Schema } from '@epistream/model';
import { type Addressed, impliedSchema, nextSchema, type Statement } from '@epistream/store';
import type { Baseline } from './baseline';
import { type Replacement, replacedSeries } from './replacement';

export interface Redefinition {
  /** These go ahead of the cells, which the daily processor checks by them. */
  readonly opening: readonly Addressed[];
  /** These follow the cells, since a series is taken out only once it has none. */
  readonly closing: readonly Addressed[];
  readonly said: Pick<Statement, 'schema' | 'corrects' | 'replaces'>;
}

/** Of a file that is read anew. If it is about the same places, the levels that an agency has given them stay. */
function schemaAnew(proposed: Schema, { locations }: Publication, { head, stored }: Baseline): Schema {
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
