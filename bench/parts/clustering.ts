import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { groupBy, type QueryResult, sumOf } from '@epistream/model';
import { type Algorithm, CLUSTER_DEFAULTS, inertiaOf, labelPoints, type Point } from '@epistream/statistics';
import { installPeers, python } from '../batch';
import { scratchFolder } from '../folders';
import { inputOfSize } from '../inputs';
import { type Contender, elapsedMs, epistream, interleave, medianRatio } from '../measure';
import { figure, medianOf, type Part } from '../report';

const ROUNDING = 1e-9;

interface Clusterer extends Contender {
  /** By month, from its latest run. */
  readonly labels: number[][];
}

/** The slopes of each month's top locations. */
async function monthlyPoints(): Promise<Point[][]> {
  const { path } = await inputOfSize(1);
  const { data } = JSON.parse(await epistream('query', 'clusters', path, '--format', 'json')) as QueryResult;
  return [...groupBy(data, ({ month }) => month).values()].map((rows) => rows.map(({ slope }) => [Number(slope)]));
}

function ours(algorithm: Algorithm, months: Point[][]): Clusterer {
  const labels: number[][] = [];
  async function clusterAll(): Promise<void> {
    for (const [i, points] of months.entries())
      labels[i] = await labelPoints(points, { ...CLUSTER_DEFAULTS, algorithm });
  }
  return { labels, run: () => elapsedMs(clusterAll) };
}

async function mllib(months: Point[][]): Promise<Clusterer> {
  await installPeers();
  const file = join(scratchFolder(), 'slopes.json');
  await writeFile(file, JSON.stringify(months.map((points) => points.flat())));
  const labels: number[][] = [];
  async function run(): Promise<number> {
    const output = JSON.parse(await python('mllib_kmeans.py', file)) as { elapsedMs: number; labels: number[][] };
    Object.assign(labels, output.labels);
    return output.elapsedMs;
  }
  return { labels, run, slow: true };
}

export const clustering: Part = {
  title: "every month's top slopes at 1×; inertia is given as a multiple of the optimum",
  async run({ rounds }) {
    const months = await monthlyPoints();
    const clusterers = {
      optimal: ours('optimal', months),
      kmeans: ours('kmeans', months),
      lloyd: ours('lloyd', months),
      'Spark MLlib': await mllib(months),
    };
    const times = await interleave(clusterers, { rounds });
    const inertiasOf = ({ labels }: Clusterer): number[] => months.map((points, i) => inertiaOf(points, labels[i]!));
    const least = inertiasOf(clusterers.optimal);

    return (Object.keys(clusterers) as (keyof typeof clusterers)[]).map((algorithm) => {
      const ratios = inertiasOf(clusterers[algorithm]).map((inertia, i) =>
        inertia === least[i] ? 1 : inertia / least[i]!,
      );
      if (ratios.some((ratio) => ratio < 1 - ROUNDING)) throw new Error(`${algorithm} beat the optimum`);
      return {
        algorithm,
        time: medianOf(times[algorithm]),
        "of optimal's time": figure(medianRatio(times[algorithm], times.optimal), '×'),
        'months at the optimum': `${ratios.filter((ratio) => ratio <= 1 + ROUNDING).length} of ${months.length}`,
        'mean inertia': figure(sumOf(ratios, (ratio) => ratio) / months.length, '×'),
        'worst inertia': figure(Math.max(...ratios), '×'),
      };
    });
  },
};
