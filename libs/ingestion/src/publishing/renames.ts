import { EMPTY_RUN, type LocationReports, type Publication, type Run, trimRun, valueOn } from '@epistream/model';
import { daysOfYears, type LocationIndex, type Observation } from '@epistream/store';
import type { Baseline } from './baseline';
import type { DatasetHead } from './dataset-head';

/** A stored location that the file's `to` takes the place of, through `--alias` or a replacement that respells it. */
export interface Rename {
  readonly from: string;
  readonly to: LocationReports;
}

/** It goes by the last closed version, so that a job which is tried again finds the same ones. */
export function renamesIn({ locations }: Publication, head: DatasetHead, locationIndex: LocationIndex): Rename[] {
  const renames = locations.flatMap((to) => (to.location.aliases ?? []).map((from) => ({ from, to })));
  if (renames.length === 0) return [];
  const stored = new Set(locationIndex.locations(head.openVersion - 1).map(({ id }) => id));
  for (const { location } of locations) stored.delete(location.id);
  return renames.filter(({ from }) => stored.delete(from));
}

/** The reports that neither of the others has a figure for. */
function lackedBy({ start, values }: Run, one: Run, other: Run): Run {
  const isLacking = (i: number): boolean =>
    Number.isNaN(valueOn(one, start + i)) && Number.isNaN(valueOn(other, start + i));
  return trimRun({ start, values: values.map((value, i) => (isLacking(i) ? value : NaN)) });
}

/**
 * Moves a location's history in every metric to its new id, and removes the old one. The file's figures win over it,
 * and so do those that the new id has. `replaced` names the series of which the file is the whole truth.
 */
export async function renameMessages(
  { from, to }: Rename,
  replaced: ReadonlySet<string>,
  { head, locationIndex }: Baseline,
): Promise<Extract<Observation, { location: string }>[]> {
  const { dataset } = head.daily;
  const messages: Extract<Observation, { location: string }>[] = [];
  const days = daysOfYears(head.yearBounds);
  const reader = head.readerOf(
    locationIndex,
    new Map(head.metrics.map(({ name }) => [name, days])),
    head.openVersion - 1,
  );
  const [ofOld, ofNew] = await reader.reports([from, to.location.id]);
  for (const [metric, old] of ofOld!) {
    const held = ofNew!.get(metric) ?? EMPTY_RUN;
    const moved = replaced.has(metric) ? EMPTY_RUN : lackedBy(old, held, to.reports.get(metric) ?? EMPTY_RUN);
    if (moved.values.length > 0) {
      messages.push({ type: 'reports', dataset, location: to.location.id, runs: new Map([[metric, moved]]) });
    }
    const reported = [...old.values].flatMap((value, i) => (Number.isNaN(value) ? [] : old.start + i));
    messages.push({ type: 'withdrawal', dataset, location: from, metric, days: reported });
  }
  return [...messages, { type: 'location', dataset, location: from, description: null }];
}
