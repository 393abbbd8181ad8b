import type { Rows } from '../figures/ask';
import type { Colour, Item, LegendEntry } from '../figures/drawing';
import { showNumber, showOrdinal } from '../figures/format';

export type Member = Rows['clusters'];

export function clusterColour(cluster: number, k: number): Colour {
  return { scale: 'cluster', at: cluster / Math.max(1, k - 1) };
}

export function clusterItem({ location, rank, slope, cluster, centroid }: Member, k: number): Item {
  return {
    name: location,
    colour: clusterColour(cluster, k),
    details: [
      ['Slope', `${showNumber(slope)} (${showOrdinal(rank)})`],
      ['Cluster', `${cluster} (mean slope ${showNumber(centroid)})`],
    ],
  };
}

export function clusterLegend(members: readonly Member[], k: number): LegendEntry[] {
  return [...new Set(members.map(({ cluster }) => cluster))]
    .sort((a, b) => a - b)
    .map((cluster) => ({ name: `Cluster ${cluster}`, colour: clusterColour(cluster, k), shape: 'circle' }));
}
