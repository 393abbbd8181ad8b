import type { RawOptions } from '@epistream/model';
import type { Answer } from '../figures/ask';
import { type ChoiceControl, type Choices, labelOf } from '../figures/controls';
import { type Figure, figure, type Made, type RefusedFigure, tableOf } from '../figures/figure';
import { dayFrom, showMonth, showNumber } from '../figures/format';
import type { Scope } from '../figures/scope';
import { clusterItem, clusterLegend, type Member } from './cluster-marks';

export const ALGORITHMS: Choices = Object.entries({ optimal: 'Exact', kmeans: 'K-means++', lloyd: 'Lloyd’s loop' });

/** Inertias this near to each other differ by rounding alone. */
const TOLERANCE = 1e-9;

interface Clustering {
  readonly answer: Answer<Member>;
  readonly options: RawOptions;
  readonly algorithm: ChoiceControl;
  readonly versus: ChoiceControl;
  readonly month: string;
  readonly k: number;
}

function partition(answer: Answer<Member>, { month, k }: Clustering): Made {
  const members = answer.data.filter((row) => row.month === month);
  const log = members.every(({ slope }) => slope > 0);
  return {
    subtitle: `Inertia ${showNumber(answer.meta.inertia?.[month] ?? 0)} in ${showMonth(month)}. Lower is tighter.`,
    drawing: {
      kind: 'scatter',
      height: 240,
      x: { name: 'Rank' },
      y: { name: log ? 'Slope (log scale)' : 'Slope', log },
      items: members.map((row) => ({ ...clusterItem(row, k), x: row.rank, y: row.slope })),
    },
    namesItsTime: month !== 'all',
    legend: clusterLegend(members, k),
    table: tableOf(answer, members),
    from: [answer],
  };
}

function inertias(first: Answer<Member>, second: Answer<Member>, names: [string, string]): Made {
  const rows = Object.entries(first.meta.inertia ?? {}).map(
    ([month, inertia]) => [month, inertia, second.meta.inertia?.[month] ?? inertia] as const,
  );
  const looser = rows.filter(([, inertia, other]) => other > inertia * (1 + TOLERANCE)).length;
  return {
    subtitle: `${names[1]} is looser in ${looser} of ${rows.length} months.`,
    drawing: {
      kind: 'time',
      step: 'month',
      height: 265,
      log: true,
      lines: names.map((name, i) => ({
        name,
        colour: i,
        points: rows.map(([month, ...both]) => [dayFrom(month), both[i]!]),
      })),
    },
    table: { columns: ['month', ...names.map((name) => `${name} inertia`)], rows },
    from: [first, second],
  };
}

/** The chosen algorithm beside another, in one month and over all. */
export function compareAlgorithms(scope: Scope, clustering: Clustering): Promise<Figure | RefusedFigure>[] {
  const { answer, options, algorithm, versus, month } = clustering;
  const askOther = (): Promise<Answer<Member>> => scope.ask('clusters', { ...options, algorithm: versus.value });
  const names: [string, string] = [labelOf(algorithm), labelOf(versus)];
  const width = month === 'all' ? 'half' : 'third';
  const folded = 'Compare the algorithms';
  const pair = [
    figure({ id: 'algorithm', title: `Algorithm: ${names[0]}`, width, folded, controls: [algorithm] }, () =>
      partition(answer, clustering),
    ),
    figure({ id: 'versus', title: `Compared with: ${names[1]}`, width, folded, controls: [versus] }, async () =>
      partition(await askOther(), clustering),
    ),
  ];
  if (month === 'all') return pair;
  return [
    ...pair,
    figure({ id: 'inertia', title: 'Inertia compared, month by month', width, folded }, async () =>
      inertias(answer, await askOther(), names),
    ),
  ];
}
