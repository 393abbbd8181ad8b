import { listOption, textOption } from '@epistream/model';
import { defineQuery } from '../query';
import { SIGNAL_OPTIONS, SignalSource, WEEKS_OPTION } from '../signals/source';

export const activity = defineQuery({
  name: 'activity',
  summary: 'Whether each week is low or high for the season',
  definition:
    'The moving epidemic method, learnt from three to ten whole earlier seasons. It gives the weeks of the season in ' +
    'which the data, or `to`, ends. `level` is `baseline` under `onset`, then `low`, `medium`, `high` or `very high`. ' +
    '`seasons` counts those that it learnt from. An area with too few, or with no season, has no rows.',
  processor: 'daily',
  heavy: true,
  columns: {
    area: 'string',
    date: 'string',
    value: 'number',
    level: 'string',
    onset: 'number',
    medium: 'number',
    high: 'number',
    very_high: 'number',
    seasons: 'integer',
  },
  options: {
    ...SIGNAL_OPTIONS,
    season: textOption("a season's week numbers, as in 40-20; by default the 33 around the usual peak", 'FIRST-LAST'),
    'skip-season': listOption('do not learn from the season that starts in this year', 'YEAR'),
    ...WEEKS_OPTION,
  },

  async run(view, options) {
    const { activityRows, readSeasonOptions } = await import('../signals/activity');
    const seasons = readSeasonOptions(options.season, options['skip-season']);
    const source = await SignalSource.open(view, options);
    return { rows: source ? await activityRows(view, source, seasons, options.weeks) : [] };
  },
});
