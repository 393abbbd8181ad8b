import type { DashboardView } from '../figures/view';
import { valuesOf } from '../figures/wording';
import { monthlyContent } from './monthly';

export const centres: DashboardView = {
  id: 'centres',
  title: 'Doses per centre',
  definitions: [
    [
      'Doses per centre',
      'A region’s mean daily doses in the month, divided by its number of vaccination centres. That number comes ' +
        'from the latest list of centres and is used for every month.',
    ],
  ],
  suits: ({ attributes }) => attributes.includes('centres'),

  compose: (scope) =>
    monthlyContent(scope, {
      by: 'location',
      of: 'value',
      per: 'centres',
      measure: `mean daily ${valuesOf(scope.metric)} per centre`,
      area: 'region',
    }),
};
