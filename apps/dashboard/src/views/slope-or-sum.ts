// Shows, on the data at hand, how ranking by slope passes over large outbreaks that came early.
import { type Figure, figure, type RefusedFigure, tableOf } from '../figures/figure';
import { showCompact, showNumber, showOrdinal, showSigned } from '../figures/format';
import { askDaily, dailyPoints, only, type Scope } from '../figures/scope';
import { valuesOf } from '../figures/wording';

const LARGEST = 10;

/** `top` is the size of the cohort, and `order` what it is ranked by now. */
export async function slopeOrSum(scope: Scope, top: number, order: string): Promise<Promise<Figure | RefusedFigure>[]> {
  const [bySum, bySlope] = await Promise.all([
    scope.ask('trends', { order: 'sum', top: 'all' }),
    scope.ask('trends', { order: 'slope', top: 'all' }),
  ]);
  const slopeRanks = new Map(bySlope.data.map(({ location, rank }) => [location, rank]));
  const cohort = new Set(
    bySlope.data
      .filter(({ continent }) => continent !== null)
      .slice(0, top)
      .map(({ location }) => location),
  );
  const largest = bySum.data
    .filter(({ location, continent, sum }) => continent !== null && sum !== null && slopeRanks.has(location))
    .slice(0, LARGEST)
    .map((row) => ({
      ...row,
      sum: row.sum!,
      slopeRank: slopeRanks.get(row.location)!,
      kept: cohort.has(row.location),
    }));
  if (largest.length < 2) return [];

  const fallen = largest.reduce((worst, row) =>
    row.slopeRank - row.rank > worst.slopeRank - worst.rank ? row : worst,
  );
  const missed = largest.filter(({ kept }) => !kept).length;
  const cohortName = `top ${cohort.size} by slope`;
  const advice = order === 'slope' ? ' Rank by sum to get the largest outbreaks.' : '';

  const ranks = figure(
    { id: 'slope-or-sum', title: 'Slope or sum? The largest outbreaks, ranked both ways', width: 'half' },
    () => ({
      subtitle:
        `A slope rewards waves that came late, whatever their size. The ${cohortName} ` +
        (missed > 0
          ? `misses ${missed} of the ${largest.length} largest sums.${advice}`
          : `holds all ${largest.length} largest sums here.`),
      drawing: {
        kind: 'ranking',
        items: largest.map(({ location, sum, slope, rank, slopeRank, kept }) => ({
          name: location,
          colour: kept ? 0 : 1,
          value: sum,
          label: `${showCompact(sum)} · ${showOrdinal(slopeRank)} by slope`,
          details: [
            ['Sum', `${showNumber(sum)} (${showOrdinal(rank)})`],
            ['Slope', `${showNumber(slope!)} (${showOrdinal(slopeRank)})`],
          ],
        })),
      },
      legend: [
        { name: `In the ${cohortName}`, colour: 0, shape: 'box' },
        ...(missed > 0 ? [{ name: 'Left out', colour: 1, shape: 'box' } as const] : []),
      ],
      table: {
        columns: ['location', 'sum', 'rank by sum', 'slope', 'rank by slope'],
        rows: largest.map(({ location, sum, rank, slope, slopeRank }) => [location, sum, rank, slope, slopeRank]),
      },
      from: [bySum, bySlope],
    }),
  );
  if (fallen.slopeRank <= fallen.rank) return [ranks];

  const title = `${scope.directory.nameOf(fallen.location)} is ${showOrdinal(fallen.rank)} by sum, but ${showOrdinal(fallen.slopeRank)} of ${showNumber(bySlope.data.length)} by slope`;
  const example = figure({ id: 'slope-example', title, width: 'half' }, async () => {
    const answer = await askDaily(scope, only([fallen.location]));
    const reason =
      fallen.slope! < 0
        ? 'Its waves came early, so a line through its values falls'
        : 'A line through its values rises less than others’ do';
    return {
      subtitle: `${reason}: ${showSigned(fallen.slope!)} a day, against a sum of ${showNumber(fallen.sum)}.`,
      drawing: {
        kind: 'time',
        step: 'day',
        height: 280,
        lines: [
          { name: `Daily ${valuesOf(scope.metric)}`, colour: 0, style: 'area', points: dailyPoints(answer.data) },
        ],
      },
      table: tableOf(answer),
      from: [answer, bySlope],
    };
  });
  return [ranks, example];
}
