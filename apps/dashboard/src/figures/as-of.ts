// An earlier ingestion may lack metrics, attributes and places that the dataset has now.
import { type DatasetSummary, matchesPattern } from '@epistream/model';
import type { Ask } from './ask';
import { Directory } from './directory';
import { spaced } from './format';

/** The parameters of the URL that name a metric, a family of metrics or an attribute. */
const MEASURE_PARAMS = ['metric', 'series', 'left', 'right', 'x', 'y', 'per'];

/** What a page needs, but the dataset gained only after the ingestion that is being viewed. */
export interface NotYet {
  /** Such as "figures for deaths". */
  readonly what: string;
  /** The changes to the URL that show what the ingestion does have; undefined if it has no figures at all. */
  readonly instead?: Readonly<Record<string, string | undefined>>;
}

function hasMeasure({ metrics, attributes }: DatasetSummary, wanted: string): boolean {
  const names = [...metrics.map(({ name }) => name), ...attributes];
  return names.some((name) => matchesPattern(name, wanted));
}

export function laterMeasures(params: URLSearchParams, then: DatasetSummary, now: DatasetSummary): NotYet | undefined {
  const later = [...params].filter(
    ([param, name]) => MEASURE_PARAMS.includes(param) && hasMeasure(now, name) && !hasMeasure(then, name),
  );
  if (later.length === 0) return undefined;
  const names = new Set(later.map(([, name]) => `“${spaced(name.replace(/\.\*$/, ''))}”`));
  return {
    what: `figures for ${[...names].join(' or ')}`,
    instead: Object.fromEntries(later.map(([param]) => [param, undefined])),
  };
}

/** `askNow` asks of the latest ingestion. */
export async function laterPlace(params: URLSearchParams, then: Directory, askNow: Ask): Promise<NotYet | undefined> {
  const place = params.get('place');
  if (!place || then.find(place)) return undefined;
  const later = new Directory((await askNow('places')).data).find(place);
  return later && { what: `place called “${later.name}”`, instead: { place: undefined } };
}
