import { meaningOfSeries, mergeSchemas, schemaFault, stratumName, withheldSeriesOf } from '@epistream/model';
import { parseSchema } from '@epistream/model/schemas';
import { describe, expect, it } from 'vitest';
import { impliedSchema } from '../src';

function series(labels, meaning = {}, metric = 'cases') {
  const stratum = { metric, labels };
  return { name: stratumName(stratum), kind: 'daily', period: 'week', measure: 'count', stratum, ...meaning };
}
const byLabel = (column, labels) => labels.map((label) => series({ [column]: label }));

describe('the schema that series imply', () => {
  it('has ages as parts, with their total, their bands and their unknown', () => {
    expect(impliedSchema(byLabel('Altersgruppe', ['00+', '0-5', '5-10', '65+', 'unbekannt'])).dimensions).toEqual([
      {
        name: 'Altersgruppe',
        kind: 'parts',
        divides: 'people',
        totals: ['00+'],
        unknown: ['unbekannt'],
        bands: { '0-5': { from: 0, below: 5 }, '5-10': { from: 5, below: 11 }, '65+': { from: 65 } },
      },
    ]);
  });

  it.each([
    [['rsv', 'flu'], 'flu'],
    [['rsv', 'total', 'flu'], 'total'],
    [['Total deaths', 'Admissions'], 'Admissions'],
  ])('has any other column as alternatives, and of %j takes %s', (labels, chosen) => {
    expect(impliedSchema(byLabel('indicator', labels)).dimensions).toMatchObject([
      { kind: 'alternatives', default: chosen },
    ]);
  });

  it('gives each stratum the meaning that it declared, and prefers a count', () => {
    const strata = ['f', 'm'].flatMap((sex) => [
      series({ sex, unit: 'positivity' }, { measure: 'rate' }),
      series({ sex, unit: 'tests' }, { missing: 'zero' }),
    ]);
    const schema = impliedSchema([...strata, withheldSeriesOf(strata[1])]);
    expect(schema.metrics).toMatchObject([{ name: 'cases', exceptions: { length: 2 } }]);
    expect(schema.dimensions[1].default).toBe('tests');
    const meanings = strata
      .map((one) => meaningOfSeries(schema, one))
      .map(({ measure, missing }) => [measure, missing]);
    expect(meanings).toEqual(strata.map(({ measure, missing }) => [measure, missing]));
    expect(parseSchema(JSON.parse(JSON.stringify(schema)))).toEqual(schema);
  });

  it('needs no exception for a stratum that had no report to show where its weeks end', () => {
    const strata = [series({ age: '0-4' }, { weekEnds: 'sunday' }), series({ age: 'unknown' })];
    expect(impliedSchema(strata).metrics).toEqual([
      { name: 'cases', period: 'week', weekEnds: 'sunday', cumulative: false, measure: 'count' },
    ]);
  });

  it('remembers that format 1 said nothing of a period or a measure', () => {
    expect(impliedSchema([{ name: 'cases_per_100k', kind: 'daily' }]).metrics).toMatchObject([
      { period: 'day', measure: 'count', undeclared: true, mayBe: 'rate' },
    ]);
  });
});

describe("a stored schema that meets a file's", () => {
  const merged = (stored, proposed, schema = impliedSchema(stored)) =>
    mergeSchemas(schema, impliedSchema(proposed), { stored, proposed });

  it('takes new metrics, bands and totals, and keeps its default', () => {
    const schema = merged(
      [series({ age: '0-4', disease: 'mumps' })],
      [series({ age: '5+', disease: 'flu' }, {}, 'deaths'), series({ age: 'total', disease: 'flu' })],
    );
    expect(schema.metrics.map(({ name }) => name)).toEqual(['cases', 'deaths']);
    expect(schema.dimensions).toMatchObject([
      { totals: ['total'], bands: { '0-4': { below: 5 }, '5+': { from: 5 } } },
      { default: 'mumps' },
    ]);
    expect(schemaFault(schema)).toBeUndefined();
  });

  it('keeps a correction of a meaning or of a total', () => {
    const strata = byLabel('ward', ['all', 'north']);
    const implied = impliedSchema(strata);
    const corrected = {
      ...implied,
      dimensions: [{ name: 'ward', kind: 'parts' }],
      metrics: [{ ...implied.metrics[0], measure: 'level' }],
    };
    expect(merged(strata, strata, corrected)).toEqual(corrected);
  });

  it('gives a new stratum its own meaning, and no stored one another', () => {
    const [tests, positivity] = [series({ unit: 'tests' }), series({ unit: 'positivity' }, { measure: 'rate' })];
    const schema = merged([tests], [positivity]);
    expect([tests, positivity].map((one) => meaningOfSeries(schema, one).measure)).toEqual(['count', 'rate']);
    expect(merged([tests, positivity], [positivity], schema)).toEqual(schema);
  });
});
