// Makes the scope that a view works from, and puts on its figures what all views must say of theirs.
import {
  codesOf,
  type DatasetSummary,
  InputError,
  measureOf,
  type Note,
  noteOf,
  type RawOptions,
  textsOf,
} from '@epistream/model';
import { type Ask, asking, type RunQuery } from './ask';
import { Settings } from './controls';
import { withCorrectionsMarked } from './corrections';
import { Directory } from './directory';
import { withDisplayNames } from './display-names';
import type { Figure, RefusedFigure } from './figure';
import { showDate } from './format';
import { sumName } from './levels';
import { notesForReaders, notesOf } from './reader-notes';
import { type Scope, UNNAMED } from './scope';
import { describeLabels, isAbout, joinedLabels, labelsToName, shownMetrics } from './strata';
import { nounOf, titleOf } from './wording';

/** A dataset's places, which all its scopes share. */
export type Geography = Pick<Scope, 'places' | 'directory'>;

export async function readGeography(dataset: DatasetSummary, ask: Ask): Promise<Geography> {
  const [locations, named] = await Promise.all([ask('locations'), ask('places')]);
  const isUnnamed = named.data.length === 1 && named.data[0]!.area === UNNAMED;
  return {
    places: new Map(locations.data.map((place) => [place.location, place])),
    directory: new Directory(isUnnamed ? [{ ...named.data[0]!, name: titleOf(dataset) }] : named.data),
  };
}

/** Days arrive between one query and the next during a replay, and a page must show one date. */
function reachedBy({ complete, lastDate }: DatasetSummary): string | undefined {
  return (!complete && lastDate) || undefined;
}

/**
 * A chosen age group stays in the link when the metric changes. A metric that has no ages is then asked for without
 * it, and a note says so.
 */
function narrowed(
  { dataset, metrics }: Omit<Scope, 'ask'>,
  options: RawOptions,
): { options: RawOptions; notes: Note[] } {
  const metric = metrics.find(({ name }) => name === options.metric);
  const where = [options.where ?? []].flat().map(String);
  const lacking = dataset.schema.dimensions
    .map(({ name }) => name)
    .filter((column) => metric && !metric.strata?.some((own) => own.column === column))
    .filter((column) => where.some((condition) => isAbout(condition, column)));
  if (lacking.length === 0) return { options, notes: [] };
  return {
    options: { ...options, where: where.filter((condition) => !lacking.some((column) => isAbout(condition, column))) },
    // Its words come from its code, as they do for the queries' own note of that kind.
    notes: lacking.map((column) => noteOf('not-split-by', { metric: metric!.name, column }, '')),
  };
}

export interface ScopeRequest extends Geography {
  readonly dataset: DatasetSummary;
  readonly params: URLSearchParams;
  readonly run: RunQuery;
  /** A report has no controls for a note to name. */
  readonly hasControls: boolean;
  readonly ignoresFrom?: boolean | undefined;
}

/** The dataset must have a metric. */
export function openScope({ dataset, params, run, places, directory, hasControls, ignoresFrom }: ScopeRequest): Scope {
  const given = (name: string): string | undefined => params.get(name) || undefined;
  const [from, to] = [ignoresFrom ? undefined : given('from'), given('to')];
  if (from && to && from > to) throw new InputError(`“From” (${showDate(from)}) is after “To” (${showDate(to)})`);
  const where = params.getAll('where');
  const metrics = shownMetrics(dataset, where);
  const metric = metrics.find(({ name }) => name === params.get('metric')) ?? metrics[0]!;
  const shared = { metric: metric.name, where, from, to: to ?? reachedBy(dataset), 'as-of': given('as-of') };
  const scope = { dataset, metric, metrics, settings: new Settings(params), places, directory };
  const askAsGiven = asking(run, {});

  const ask: Ask = async (name, own = {}) => {
    const { options, notes: added } = narrowed(scope, { ...shared, ...own });
    const answer = await askAsGiven(name, options);
    const by = String(answer.meta.options.by ?? 'location');
    const nameOf = (id: string): string =>
      by === 'world' && id === 'World' ? sumName(scope) : directory.nameOf(id, by === 'world' ? 'location' : by);
    const metricTitle = (name: string): string => nounOf(metrics.find((one) => one.name === name) ?? { name });
    const notes = notesForReaders([...added, ...notesOf(answer.meta)], {
      chosen: metric.chosen,
      nameOf,
      titleOf: metricTitle,
      hasControls,
    });
    return { ...answer, meta: { ...answer.meta, notes: textsOf(notes), noteCodes: codesOf(notes) } };
  };
  return { ...scope, ask };
}

/** Such as `age: 0-4`. Empty where the scope is the whole of its metric. */
export function strataOf({ dataset, metric }: Scope): string {
  return describeLabels(labelsToName(dataset, metric));
}

/** Names the figure's strata and places for readers. A figure that says its own strata keeps them. */
export function finishFigure(scope: Scope, made: Figure | RefusedFigure): Figure | RefusedFigure {
  if ('refusal' in made) return made;
  const { dataset, metric, directory } = scope;
  return {
    ...(made.strata === undefined && { strata: strataOf(scope), labels: joinedLabels(labelsToName(dataset, metric)) }),
    ...withDisplayNames(measureOf(metric) === 'count' ? withCorrectionsMarked(made) : made, directory),
    lastDate: reachedBy(dataset) ?? made.lastDate,
  };
}
