import { expect, it } from 'vitest';
import { parseDefinition } from '../src/definition';

const parse = (metric) => parseDefinition(JSON.stringify({ metrics: [metric] }))[0];
const beds = { name: 'beds', kind: 'daily' };

it('takes a period, a measure, the end of the week and a stratum', () => {
  const stratum = { metric: 'beds', labels: { age: '0-4' } };
  const metric = {
    name: 'beds[age=0-4]',
    kind: 'daily',
    period: 'week',
    measure: 'level',
    weekEnds: 'saturday',
    stratum,
  };
  expect(parse({ ...metric, cells: 3 })).toEqual(metric);
});

it.each([
  [{ period: 'year' }, 'the period of "beds" must be day or week or month'],
  [{ measure: null }, 'the measure of "beds" must be count or level or rate'],
  [{ weekEnds: 'sunday' }, 'its period must be week'],
  [{ stratum: { metric: 'beds', labels: { age: 4 } } }, 'the stratum of "beds" must be such as'],
  [{ stratum: { metric: 'beds', labels: { age: '4' } } }, 'must be named "beds[age=4]"'],
])('refuses %j', (properties, message) => {
  expect(() => parse({ ...beds, ...properties })).toThrow(message);
});
