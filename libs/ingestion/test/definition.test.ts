import { expect, it } from 'vitest';
import { parseDefinition } from '../src/definition';

const parse = async (metric) => (await parseDefinition(JSON.stringify({ metrics: [metric] })))[0];
const beds = { name: 'beds', kind: 'daily' };

it('takes a period, a measure, the end of the week and a stratum', async () => {
  const stratum = { metric: 'beds', labels: { age: '0-4' } };
  const metric = {
    name: 'beds[age=0-4]',
    kind: 'daily',
    period: 'week',
    measure: 'level',
    weekEnds: 'saturday',
    stratum,
  };
  expect(await parse({ ...metric, cells: 3 })).toEqual(metric);
});

it.each([
  [{ period: 'decade' }, 'the period of "beds" must be day or week or month'],
  [{ measure: null }, 'the measure of "beds" must be count or level or rate'],
  [{ weekEnds: 'sunday' }, 'its period must be week'],
  [{ stratum: { metric: 'beds', labels: { age: 4 } } }, 'the stratum of "beds" must be such as'],
  [{ stratum: { metric: 'beds', labels: { age: '4' } } }, 'must be named "beds[age=4]"'],
])('refuses %j', async (properties, message) => {
  await expect(parse({ ...beds, ...properties })).rejects.toThrow(message);
});

const cases = { name: 'cases', period: 'week', cumulative: false, measure: 'count' };
const parseSchema = (schema) => parseDefinition(JSON.stringify(schema));

it('takes a schema, which may leave out its places and dimensions', async () => {
  expect(await parseSchema({ metrics: [cases] })).toMatchObject({ dimensions: [], metrics: [cases] });
});

const ratio = { numerator: { metric: 'case' }, denominator: { metric: 'cases' }, scale: 100 };
it.each([
  [{ measure: 'stock' }, 'metrics["cases"].measure must be count or level or rate or ratio, not "stock"'],
  [{ period: undefined }, 'metrics["cases"].period is missing'],
  [{ period: undefined, periods: 'week' }, 'metrics["cases"] has no property "periods"'],
  [{ cumulative: 'yes' }, 'cumulative must be a JSON boolean, not "yes"'],
  [{ restarts: 'January' }, 'such as 01-01'],
  [{ restarts: '02-29' }, 'must be a day of every year'],
  [{ measure: 'ratio' }, 'the metric "cases": its measure is ratio, so it needs "ratio"'],
  [{ measure: 'ratio', ratio }, 'there is no metric "case"; did you mean "cases"?'],
  [{ exceptions: [{ where: { age: '0-4' }, measure: 'rate' }] }, 'there is no dimension "age"'],
])('refuses a schema with %j', async (properties, message) => {
  await expect(parseSchema({ metrics: [{ ...cases, ...properties }] })).rejects.toThrow(message);
});
