import { meaningOfStratum, UNNAMED_PLACES } from '@epistream/model';
import { expect, it } from 'vitest';
import { withReadersNames } from '../src/readers-names';

const weekly = { period: 'week', cumulative: false, measure: 'count' };
const proposed = (metric, series = [], dimensions = []) =>
  withReadersNames({ places: UNNAMED_PLACES, dimensions, metrics: [{ ...weekly, ...metric }] }, series).metrics[0];

it.each([
  [{ name: 'total_cases', cumulative: true }, 'cases', undefined],
  [{ name: 'total_tests' }, undefined, undefined],
  [{ name: 'hosp_patients', measure: 'level' }, 'hospital patients', undefined],
  [{ name: '%UNWEIGHTED ILI', measure: 'rate' }, 'unweighted ILI', '%'],
  [{ name: 'ILIconsultationrate', measure: 'rate' }, 'ILI consultation rate', undefined],
  [{ name: 'Inzidenz', measure: 'rate', perHead: { people: 100_000 } }, undefined, 'per 100,000'],
  [{ name: 'cases_per_million', measure: 'rate', perHead: { people: 1e6 } }, undefined, undefined],
  [{ name: 'flu_adm', title: 'people admitted' }, 'people admitted', undefined],
])('names %j for readers', (metric, title, unit) => {
  const found = proposed(metric);
  expect([found.title, found.unit]).toEqual([title, unit]);
});

it('names a column of values by its indicators', () => {
  const targets = ['wk inc flu hosp', 'wk inc covid prop ed visits'];
  const series = targets.map((target) => ({ name: target, stratum: { metric: 'observation', labels: { target } } }));
  const metric = proposed({ name: 'observation' }, series, [{ name: 'target', kind: 'alternatives' }]);
  expect(targets.map((target) => meaningOfStratum(metric, { target }).title)).toEqual([
    'influenza hospital admissions',
    'COVID-19 proportion of ED visits',
  ]);
});
