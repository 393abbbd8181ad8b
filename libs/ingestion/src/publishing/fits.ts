// Which stored datasets a file could be the next file of. Its name counts for little, since that changes from week to week.
import {
  type DatasetOutline,
  type Fit,
  getOrCreate,
  holdsFigures,
  InputError,
  type Inspection,
  nameKey,
  periodOf,
  periodStart,
  type Publication,
  publicNameOf,
} from '@epistream/model';
import { daySpanOf, readMilestones, standingEntries } from '@epistream/store';
import { type Baseline, baselineOf, metadataBefore, outlineOf } from './baseline';
import { compareWithStored, sumOverlaps } from './comparison';
import type { DatasetHead } from './dataset-head';
import { guardWarnings } from './guard';
import { readForDataset } from './reading-anew';
import { surveyOf } from './survey';

/** They add up to 1. Two datasets with the same columns and places can be told apart only by the last three. */
const WEIGHTS = { metrics: 0.25, places: 0.25, sameColumns: 0.1, agreement: 0.25, sameName: 0.1, followsOn: 0.05 };
/** The file is read again for each other way of reading, so only this many are tried. */
const MAX_READINGS = 6;
const SHARED_COLUMNS = 0.5;
const RECENT_NAMES = 10;

export interface Candidate {
  readonly name: string;
  /** How it is read with nothing stored, or with only the dataset that it is named after. */
  readonly inspection: Inspection;
  read(outline: DatasetOutline): Promise<Publication>;
  readonly today: number;
}

interface Prospect {
  readonly baseline: Baseline;
  readonly outline: DatasetOutline;
  /** The greatest share of the file's columns that an earlier file had. */
  readonly columns: number;
}

const shareOf = <Item>(items: readonly Item[], test: (item: Item) => boolean): number =>
  items.length === 0 ? 0 : items.filter(test).length / items.length;

/** `Weekly report W50` and `Weekly report W51` have one stem. */
const stemOf = (name: string): string => name.toLowerCase().replace(/\.[^.]*$|[^\p{L}]/gu, '');

async function prospectOf(head: DatasetHead, { inspection }: Candidate): Promise<Prospect | undefined> {
  if (head.metrics.length === 0) return undefined;
  const baseline = await baselineOf(head);
  const outline = await outlineOf(baseline);
  const header = inspection.columns.map(({ name }) => nameKey(name));
  const shares = (outline.readings ?? []).map((reading) => {
    const known = new Set(reading.header.map(nameKey));
    return shareOf(header, (name) => known.has(name));
  });
  const isOwn = inspection.layout !== null && inspection.dataset === head.daily.dataset;
  const columns = isOwn ? 1 : Math.max(0, ...shares);
  const names = new Set(inspection.metrics.map(publicNameOf));
  const sharesMetric = outline.metrics.some((series) => names.has(publicNameOf(series)));
  return columns >= SHARED_COLUMNS || sharesMetric ? { baseline, outline, columns } : undefined;
}

async function fitOf(
  publication: Publication,
  { baseline, columns }: Prospect,
  file: Candidate,
): Promise<Fit | undefined> {
  const { head, stored } = baseline;
  const before = await metadataBefore(head, '');
  const held = new Set(before.metrics.map(({ name }) => name));
  const own = publication.metrics.filter(holdsFigures);
  const metrics = shareOf(own, ({ name }) => held.has(name));
  const places = shareOf(publication.locations, ({ location }) => stored.has(location.id));
  if (metrics === 0 && (columns < 1 || places === 0)) return undefined;

  const comparison = await compareWithStored(publication, baseline, before);
  const { telling, changed } = sumOverlaps(comparison.series.flatMap(({ settled, recent }) => [settled, recent]));
  const agreement = telling === 0 ? null : 1 - changed / telling;
  const guarded = { publication, comparison, before, storedIds: new Set(stored.keys()), today: file.today };
  const suspect = guardWarnings({ ...guarded, replaces: undefined, published: undefined }).length > 0;
  const sources = standingEntries(await readMilestones(head)).slice(-RECENT_NAMES);
  const firstDay = own[0] ? periodStart(surveyOf(publication).days.start, periodOf(own[0])) : -Infinity;
  const evidence: Record<keyof typeof WEIGHTS, number> = {
    metrics,
    places,
    sameColumns: columns,
    agreement: agreement ?? 0.5,
    sameName: Number(sources.some(({ source }) => stemOf(source) === stemOf(file.name))),
    followsOn: Number(firstDay - 1 === daySpanOf(before.metrics).lastDay),
  };
  const score = Object.entries(WEIGHTS).reduce(
    (sum, [key, weight]) => sum + weight * evidence[key as keyof typeof WEIGHTS],
    0,
  );
  const [dataset, title] = [head.daily.dataset, before.title ?? null];
  return {
    dataset,
    title,
    score: suspect ? score / 2 : score,
    sameColumns: columns === 1,
    metrics,
    places,
    agreement,
    suspect,
  };
}

/** Of those datasets, the ones that would take the file as it is and have something in common with it, best first. */
export async function findFits(file: Candidate, heads: readonly DatasetHead[]): Promise<Fit[]> {
  const prospects: Prospect[] = [];
  for (const head of heads) prospects.push(...[(await prospectOf(head, file)) ?? []].flat());
  // Datasets that read alike share one reading of the file, and only one reading is held at a time.
  const byReading = new Map<string, Prospect[]>();
  for (const prospect of prospects.sort((a, b) => b.columns - a.columns)) {
    const { readings = [], schema } = prospect.outline;
    const meanings = schema?.metrics.map(({ name, period, cumulative, measure }) => [
      name,
      period,
      cumulative,
      measure,
    ]);
    getOrCreate(byReading, JSON.stringify([readings.map(({ flags }) => flags), meanings]), () => []).push(prospect);
  }
  const fits: Fit[] = [];
  for (const alike of [...byReading.values()].slice(0, MAX_READINGS)) {
    const { outline } = alike[0]!;
    try {
      const reader = { read: file.read.bind(file), mayReplace: false };
      const { publication } = await readForDataset(reader, outline, outline.metrics);
      for (const prospect of alike) fits.push(...[(await fitOf(publication, prospect, file)) ?? []].flat());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return fits.sort((a, b) => b.score - a.score);
}
