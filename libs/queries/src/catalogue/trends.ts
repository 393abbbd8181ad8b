import { topOption } from '@epistream/model';
import { rankByTrend, slopeOf } from '@epistream/statistics';
import { orderOption } from '../common-options';
import { defineQuery, orNull } from '../query';
import { summariesOf } from '../summaries';

export const trends = defineQuery({
  name: 'trends',
  summary: 'Locations ranked by the slope, sum or peak of their daily values',
  definition:
    'Ranks over all days, highest first. A slope favours places whose waves came late, so use `order=sum` for the ' +
    'largest outbreaks.',
  processor: 'daily',
  columns: { rank: 'integer', location: 'string', continent: 'string', slope: 'number', sum: 'number', peak: 'number' },
  options: { order: orderOption, top: topOption('how many locations', 'all') },

  async run(view, options) {
    const ranked = await rankByTrend(summariesOf(view, view.metric(options.metric)), await view.locations(), options);
    const rows = ranked.map(({ location: { id, continent }, trend }, i) => [
      i + 1,
      id,
      continent,
      orNull(slopeOf(trend)),
      trend.sum,
      trend.peak,
    ]);
    return { rows: [rows] };
  },
});
