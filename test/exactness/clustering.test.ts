import { groupBy, range } from '@epistream/model';
import { generateOutbreak } from '@epistream/sample';
import { beforeAll, describe, expect, it } from 'vitest';
import { batchAnswer, differences, inertiaByMonth, Ledger } from '../oracle';
import { mean, most, sum } from '../oracle/arithmetic';
import { dailyFigures, given, Pipeline, together } from '../support/pipeline';

const ALGORITHMS = ['optimal', 'kmeans', 'lloyd'];
const file = generateOutbreak({ seed: 3, locations: 40, days: 151, start: '2021-01-01', metrics: ['cases'] });
const ledger = new Ledger();
let pipeline;

beforeAll(async () => {
  pipeline = await given(file);
  await ledger.ingest(file);
});

const places = (series) => together(...series.map((figures, i) => dailyFigures(`Chad/${i}`, '2021-03-01', figures)));
const clustersOf = ({ data }) => Object.fromEntries(data.map(({ location, cluster }) => [location.slice(5), cluster]));

/** Checks a clustering against the points that went into it, worked out here. */
function expectSettled({ meta, data }, pointOf) {
  const distance = (a, b) => sum(a.map((x, axis) => (x - b[axis]) ** 2));
  for (const [month, rows] of groupBy(data, (row) => row.month)) {
    const clusters = range(0, most(rows.map((row) => row.cluster)) + 1).map((i) =>
      rows.filter((row) => row.cluster === i),
    );
    const centroids = clusters.map((members) => mean(members.map(({ slope }) => slope)));
    const centres = clusters.map((members) =>
      pointOf(members[0]).map((_, axis) => mean(members.map((row) => pointOf(row)[axis]))),
    );
    const distances = rows.map((row) => centres.map((centre) => distance(pointOf(row), centre)));
    const own = rows.map(({ cluster }, i) => distances[i][cluster]);

    expect(clusters.length).toBeLessThanOrEqual(meta.options.k);
    expect(centroids).toEqual(centroids.toSorted((a, b) => a - b));
    expect(
      differences(
        rows,
        rows.map((row) => ({ ...row, centroid: centroids[row.cluster] })),
      ),
    ).toEqual([]);
    expect(
      rows.filter((_, i) => own[i] > Math.min(...distances[i]) + 1e-9),
      'nearer to another centre',
    ).toEqual([]);
    expect(differences([{ inertia: meta.inertia[month] }], [{ inertia: sum(own) }])).toEqual([]);
  }
}

describe('clustering by slope', () => {
  it.each([2, 4, 9])('into %i: optimal has the least inertia there is, and the others never less', async (k) => {
    const { meta } = await pipeline.query('clusters', { k });
    expect(differences([meta.inertia], [inertiaByMonth(batchAnswer(ledger, 'clusters', { k }))])).toEqual([]);
    for (const algorithm of ['kmeans', 'lloyd']) {
      for (const seed of [0, 1, 2]) {
        const result = await pipeline.query('clusters', { k, algorithm, seed });
        expectSettled(result, ({ slope }) => [slope]);
        const beaten = Object.keys(meta.inertia).filter(
          (month) => result.meta.inertia[month] < meta.inertia[month] * (1 - 1e-9),
        );
        expect(beaten).toEqual([]);
      }
    }
  });

  it.each(['kmeans', 'lloyd'])(
    'with %s repeats for a seed on any number of partitions, and varies with it',
    async (algorithm) => {
      const options = { algorithm, k: 9, seed: 5 };
      const rows = await pipeline.rows('clusters', options);
      const other = new Pipeline(1);
      await other.ingest(file);
      expect(await other.rows('clusters', options)).toEqual(rows);
      expect(await other.rows('clusters', { ...options, seed: 6 })).not.toEqual(rows);
    },
  );

  it.each(ALGORITHMS)('with %s makes no more clusters than there are distinct slopes', async (algorithm) => {
    const few = await given(
      places([
        [0, 7],
        [1, 1],
        [3, 10],
        [5, 5],
      ]),
    );
    const result = await few.query('clusters', { algorithm, k: 4 });
    expect(clustersOf(result)).toEqual({ 0: 1, 1: 0, 2: 1, 3: 0 });
    expect(result.meta.inertia).toEqual({ '2021-03': 0 });
    expect(clustersOf(await few.query('clusters', { algorithm, location: 'Chad/0' }))).toEqual({ 0: 0 });
  });

  it.each(ALGORITHMS)('with %s finds the same clusters however small the unit', async (algorithm) => {
    const inUnitsOf = async (unit) => {
      const own = await given(places(range(0, 50).map((i) => [0, i * i * unit])));
      return clustersOf(await own.query('clusters', { algorithm, k: 6 }));
    };
    expect(await inUnitsOf(2 ** -40)).toEqual(await inUnitsOf(1));
  });
});

describe.each(['kmeans', 'lloyd'])('clustering by curve with %s', (algorithm) => {
  it('groups like shapes whatever their size', async () => {
    const [rising, peaked] = [
      [1, 2, 3, 4],
      [0, 8, 1, 1],
    ];
    const scaled = (shape, factor) => shape.map((figure) => figure * factor);
    const shapes = await given(places([rising, peaked, scaled(rising, 1000), scaled(peaked, 500), [0, 0, null, 0]]));
    const result = await shapes.query('clusters', { feature: 'curve', algorithm, k: 4 });
    expect(clustersOf(result)).toEqual({ 0: 2, 1: 0, 2: 2, 3: 0, 4: 1 });
  });

  it('settles on the month’s values over the largest of them', async () => {
    const window = { from: '2021-02-10', to: '2021-04-30' };
    const days = groupBy(batchAnswer(ledger, 'daily', window), ({ area, date }) => `${area} ${date.slice(0, 7)}`);
    const curveOf = ({ location, month }) => {
      const values = new Map(days.get(`${location} ${month}`).map(({ date, value }) => [Number(date.slice(8)), value]));
      const largest = most([...values.values()].map(Math.abs)) || 1;
      return range(1, 32).map((day) => (values.get(day) ?? 0) / largest);
    };
    const result = await pipeline.query('clusters', { feature: 'curve', algorithm, top: 15, ...window });
    expect(Object.keys(result.meta.inertia)).toEqual(['2021-02', '2021-03', '2021-04']);
    expectSettled(result, curveOf);
  });
});
