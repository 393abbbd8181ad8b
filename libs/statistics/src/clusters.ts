import { groupBy, seededRandom, sumOf } from '@epistream/model';
import { ckmeans } from 'simple-statistics';
import { lloyd } from './lloyd';
import { distinctPoints, inertiaOf, type Point } from './points';
import type { Scored } from './ranking';

export const ALGORITHMS = ['optimal', 'kmeans', 'lloyd'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface ClusterSettings {
  readonly k: number;
  readonly algorithm: Algorithm;
  readonly seed: number;
}

const KMEANS_STARTS = 10;

function optimalLabels(points: readonly Point[], k: number): number[] {
  const values = points.map((point) => point[0]!);
  const upperBounds = ckmeans(values, k).map((members) => members.at(-1)!);
  return values.map((value) => upperBounds.findIndex((bound) => value <= bound));
}

async function kmeansLabels(points: Point[], k: number, random: () => number): Promise<number[]> {
  const { kmeans } = await import('ml-kmeans');
  let best = { labels: [] as number[], inertia: Infinity };
  for (let start = 0; start < KMEANS_STARTS; start++) {
    const seed = 1 + Math.floor(random() * 2 ** 31);
    // The default tolerance is absolute, and would stop at once on small slopes.
    const labels = kmeans(points, k, { initialization: 'kmeans++', seed, tolerance: 0 }).clusters;
    const inertia = inertiaOf(points, labels);
    if (inertia < best.inertia) best = { labels, inertia };
  }
  return best.labels;
}

/** A label for each point, with at most as many labels as distinct points. `optimal` needs points of one dimension. */
export async function labelPoints(points: Point[], { k, algorithm, seed }: ClusterSettings): Promise<number[]> {
  const clusters = Math.min(k, distinctPoints(points).length);
  if (clusters <= 1) return points.map(() => 0);
  if (algorithm === 'optimal') return optimalLabels(points, clusters);
  return (algorithm === 'kmeans' ? kmeansLabels : lloyd)(points, clusters, seededRandom(seed));
}

export type ClusterRow = [
  month: string,
  rank: number,
  location: string,
  slope: number,
  cluster: number,
  centroid: number,
];

export interface MonthClusters {
  readonly month: string;
  readonly rows: ClusterRow[];
  readonly inertia: number;
}

/**
 * Clusters ranked locations, whose scores are their slopes, and numbers the clusters by rising mean slope. `points`
 * are what is clustered, in the same order: the slopes themselves unless given.
 */
export async function clusterMonth(
  month: string,
  ranked: readonly Scored[],
  settings: ClusterSettings,
  points: Point[] = ranked.map(({ score }) => [score]),
): Promise<MonthClusters> {
  const labels = await labelPoints(points, settings);
  const clusters = [...groupBy(ranked.keys(), (i) => labels[i]!)]
    .map(([label, members]) => ({ label, centroid: sumOf(members, (i) => ranked[i]!.score) / members.length }))
    .sort((a, b) => a.centroid - b.centroid);
  const rows = ranked.map(({ id, score }, i): ClusterRow => {
    const cluster = clusters.findIndex(({ label }) => label === labels[i]);
    return [month, i + 1, id, score, cluster, clusters[cluster]!.centroid];
  });
  return { month, rows, inertia: inertiaOf(points, labels) };
}
