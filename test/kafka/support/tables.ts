import { batchAnswer, differences, Ledger } from '../../oracle';

export const MAIN_TABLES = [
  ['monthly-means', {}],
  ['weekly-stats', {}],
  ['clusters', {}],
];

export const ALL_TABLES = [
  ...MAIN_TABLES,
  ['weekly-stats', { top: '5' }],
  ['trends', {}],
  ['daily', {}],
  ['series', { every: 'week' }],
  ['forecasts', {}],
  ['thresholds', {}],
  ['compare', { x: 'cases', y: 'cases' }],
  ['locations', {}],
  ['revisions', {}],
  ['anomalies', {}],
];

/** Throws unless the result is the batch answer for the ingestion that it claims. Gives the cells compared. */
export function checkResult(ledger, options, { meta, data }) {
  const found = differences(data, batchAnswer(ledger, meta.query, { ...options, 'as-of': meta.ingestion }));
  if (found.length === 0) return data.length * meta.columns.length;
  const subject = `${meta.dataset} ${meta.query} ${JSON.stringify(options)} at ingestion ${meta.ingestion}`;
  throw new Error(`${subject} is not the batch answer:\n${found.join('\n')}`);
}

/** Throws unless the gateway has the ledger's tables, complete, now or as of an ingestion. Gives the cells compared. */
export async function checkTables(client, dataset, ledger, { tables = ALL_TABLES, asOf = undefined } = {}) {
  let cells = 0;
  for (const [query, options] of tables) {
    const result = await client.query(dataset, query, { ...options, 'as-of': asOf?.toString() });
    const { ingestion, complete } = result.meta;
    if (!complete || ingestion !== (asOf ?? ledger.ingestion)) {
      throw new Error(`${query} should reflect ${asOf ?? ledger.ingestion}, and says ${JSON.stringify(result.meta)}`);
    }
    cells += checkResult(ledger, options, result);
  }
  return cells;
}

export async function ledgerOf(...files) {
  const ledger = new Ledger();
  for (const file of files) await ledger.ingest(file);
  return ledger;
}
