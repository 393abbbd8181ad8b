// No rollup summarises a ratio, or one age or sex. The main tables and their notes all need its summaries, so
// the first query of a version to ask makes them from the reports, and the others share them.
import type { Location } from '@epistream/model';
import { byYear, type LocationSummaries, summariseYears, type YearSummaries } from '@epistream/statistics';
import { type StoredSummaryKind, type VersionMetadata, yearsOf } from '@epistream/store';
import { LRUCache } from 'lru-cache';
import { type ChosenMetric, keyOf } from './strata';
import type { View } from './view';

/** Years of one location, of about 700 bytes each. */
const MAX_SHARED_YEARS = 100_000;

/** By location id: the summaries of all that were asked for with it, which may still be in the making. */
type Shared = Map<string, Promise<Map<string, LocationSummaries>>>;

/** Made on first use, so that other commands need not load it. */
let shared: LRUCache<string, Shared> | undefined;

/** A dataset's status keeps one metadata object for as long as its version stands, so the object names the version. */
const versionKeys = new WeakMap<VersionMetadata, number>();
let lastVersionKey = 0;

function sharedOf(view: View, metric: ChosenMetric): Shared {
  const { metadata } = view.snapshot;
  if (!versionKeys.has(metadata)) versionKeys.set(metadata, ++lastVersionKey);
  const key = JSON.stringify([versionKeys.get(metadata), view.startsAtZero, keyOf(metric)]);
  shared ??= new LRUCache({ maxSize: MAX_SHARED_YEARS });
  const found = shared.get(key) ?? new Map<string, Promise<Map<string, LocationSummaries>>>();
  shared.set(key, found, { size: metadata.locations * yearsOf(metric).length || 1 });
  return found;
}

async function summarise(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
): Promise<Map<string, LocationSummaries>> {
  const entries = await view.mapSeries(
    metric,
    locations,
    (series) => [series.location.id, summariseYears(series.values())] as const,
  );
  return new Map(entries);
}

/** The summaries that a rollup would store of those years. Undefined for a kind that is not shared. */
export async function sharedSummaries(
  view: View,
  metric: ChosenMetric,
  kind: StoredSummaryKind,
  years: readonly number[],
  locations: readonly Location[],
): Promise<YearSummaries[] | undefined> {
  if (kind === 'weeks') return undefined;
  const byId = sharedOf(view, metric);
  const missing = locations.filter(({ id }) => !byId.has(id));
  if (missing.length > 0) {
    const making = summarise(view, metric, missing);
    for (const { id } of missing) byId.set(id, making);
    // Those who wait hear of the failure, and the next to ask tries again.
    making.catch(() => missing.forEach(({ id }) => byId.delete(id)));
  }
  const wanted = await Promise.all(locations.map(async ({ id }) => (await byId.get(id)!).get(id)!));
  return byYear(wanted, kind, years);
}
