import { READ_OPTIONS, readPublication } from '@epistream/files';
import { readOptions } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { casesByInput, referenceCases, referenceRows } from '../exactness/reference-cases';
import { describeWithReference, reference } from '../support/reference';
import { batchAnswer, differences, Ledger } from '.';

describe('comparing tables', () => {
  const rows = [
    { area: 'Chad', mean: 1000, total: null },
    { area: 'Peru', mean: 0, total: 5 },
  ];

  it('lets rounding pass', () => {
    expect(differences([{ ...rows[0], mean: 1000 + 1e-7 }, rows[1]], rows)).toEqual([]);
  });

  it.each([
    ['a figure that is off by 1e-8 of itself', [{ ...rows[0], mean: 1000.00001 }, rows[1]]],
    ['NaN', [{ ...rows[0], mean: NaN }, rows[1]]],
    ['infinity', [{ ...rows[0], mean: Infinity }, rows[1]]],
    ['0 for an absent figure', [{ ...rows[0], total: 0 }, rows[1]]],
    ['a number as text', [{ ...rows[0], mean: '1000' }, rows[1]]],
    ['a missing row', [rows[0]]],
    ['an extra row', [...rows, rows[1]]],
    ['an extra column', [{ ...rows[0], more: 1 }, rows[1]]],
    ['another order', [rows[1], rows[0]]],
  ])('notices %s', (_, actual) => {
    expect(differences(actual, rows)).not.toEqual([]);
  });

  it('accepts the other of two best clusterings, and no worse or misnumbered one', () => {
    const table = (slopes, clusters, centroids) =>
      slopes.map((slope, i) => ({ month: 'all', slope, cluster: clusters[i], centroid: centroids[clusters[i]] }));
    const best = table([2, 1, 0], [1, 0, 0], [0.5, 2]);
    expect(differences(table([2, 1, 0], [1, 1, 0], [0, 1.5]), best)).toEqual([]);
    expect(differences(table([2, 1, 0], [0, 0, 1], [1.5, 0]), best)).not.toEqual([]);
    expect(differences(table([2, 1, 0], [1, 1, 0], [0, 2]), best)).not.toEqual([]);
    expect(differences(table([2, 1, 0], [2, 1, 0], [0, 1, 2]), best)).not.toEqual([]);
    expect(differences(table([3, 1, 0], [1, 1, 0], [0, 2]), table([3, 1, 0], [1, 0, 0], [0.5, 3]))).not.toEqual([]);
  });
});

describeWithReference('the oracle, on real files', () => {
  const chosen = /^(update-(monthly|weekly|clusters)|italy-|options-(weekly-pooled|clusters-running|means-of))/;

  it.each(casesByInput(referenceCases().filter(({ name }) => chosen.test(name))))(
    'gives the expected tables for %s',
    async (_, cases) => {
      const ledger = new Ledger();
      for (const name of cases[0].sources) {
        const publication = await readPublication({ path: reference(name), name }, readOptions(READ_OPTIONS, {}));
        await ledger.ingest(publication, { replace: cases[0].replace });
      }
      for (const { name, query, options, expected } of cases) {
        expect.soft(differences(batchAnswer(ledger, query, options), referenceRows(expected)), name).toEqual([]);
      }
    },
  );
});
