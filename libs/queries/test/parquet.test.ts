import { buffer } from 'node:stream/consumers';
import { Analysis } from '@epistream/analysis';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { beforeAll, expect, it } from 'vitest';
import { renderParquet } from '../src';

let analysis;
beforeAll(async () => void (analysis = await Analysis.load(['sample:120x300'])));

it.each([
  ['daily', {}, { area: 'UTF8', date: 'DATE', value: 'DOUBLE' }],
  ['daily', { from: '2090-01-01' }, { date: 'DATE' }],
  ['weekly-stats', {}, { week: 'DATE', count: 'INT32' }],
  ['weekly-stats', { weeks: 'pooled' }, { week: 'INT32' }],
  ['monthly-means', {}, { month: 'UTF8' }],
  ['locations', {}, { aggregate: 'BOOLEAN', population: 'DOUBLE' }],
])('writes %s with %o as typed columns that read back as its JSON', async (name, options, types) => {
  const file = new Uint8Array(await buffer(renderParquet(await analysis.answer(name, options)))).buffer;
  const { meta, data } = await analysis.query(name, options);
  const { schema, key_value_metadata } = parquetMetadata(file);
  expect(Object.fromEntries(schema.map((one) => [one.name, one.converted_type ?? one.type]))).toMatchObject(types);
  expect(JSON.parse(key_value_metadata[0].value)).toEqual(meta);
  const rows = JSON.stringify(await parquetReadObjects({ file })).replaceAll('T00:00:00.000Z', '');
  expect(rows).toBe(JSON.stringify(data));
});
