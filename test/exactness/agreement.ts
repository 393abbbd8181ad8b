import { expect } from 'vitest';
import { batchAnswer, differences, ORACLE_QUERIES } from '../oracle';

/** The queries whose default answers the weekly and monthly processors keep. */
export const KEPT_QUERIES = ['monthly-means', 'weekly-stats', 'clusters'];

/** Each descriptive query with no more options than it needs. */
export const EVERY_QUERY = ORACLE_QUERIES.map((name) => [name, name === 'compare' ? { x: 'cases', y: 'cases' } : {}]);

export function expectBatchAnswer({ data }, ledger, query, options = {}) {
  const expected = batchAnswer(ledger, query, options);
  const seeded = query === 'clusters' && expected.length > 0 && !('cluster' in expected[0]);
  const actual = seeded ? data.map(({ cluster, centroid, ...row }) => row) : data;
  expect(differences(actual, expected), `${query} ${JSON.stringify(options)}`).toEqual([]);
}

export async function expectAgreement(pipeline, ledger, query, options = {}) {
  const result = await pipeline.query(query, options);
  expectBatchAnswer(result, ledger, query, options);
  return result;
}
