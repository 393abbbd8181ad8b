import { choiceOption, periodOf } from '@epistream/model';
import { defineQuery } from '../query';
import { SIGNAL_OPTIONS, SignalSource, WEEKS_OPTION } from '../signals/source';

export const alerts = defineQuery({
  name: 'alerts',
  summary: 'Periods with more cases than their history explains',
  definition:
    'Tests the last 8 periods, or all since `from`, and at most a million in one request. `alarm` is true when ' +
    '`value` is above `threshold`. Monthly figures are tested by the month, against three to five earlier years.',
  processor: 'daily',
  heavy: true,
  columns: {
    area: 'string',
    date: 'string',
    value: 'number',
    expected: 'number',
    threshold: 'number',
    alarm: 'boolean',
    method: 'string',
  },
  options: {
    ...SIGNAL_OPTIONS,
    method: choiceOption(
      "Farrington's seasonal model, which needs five years; EARS C2; or the first where it can, else a guarded C2",
      ['auto', 'farrington', 'ears'],
      'auto',
    ),
    show: choiceOption('which periods to list', ['alarms', 'all'], 'alarms'),
    every: choiceOption(
      "the period tested; by default the metric's own, or weeks for Farrington's model",
      ['day', 'week'],
      undefined,
    ),
    ...WEEKS_OPTION,
  },

  async run(view, options) {
    const { findAlerts, findMonthlyAlerts } = await import('../signals/alerts');
    const metric = view.metric(options.metric);
    if (periodOf(metric) === 'month' && metric.lastDay !== null) return findMonthlyAlerts(view, metric, options);
    const source = await SignalSource.open(view, options, { chosen: metric });
    return source ? findAlerts(view, source, options) : { rows: [] };
  },
});
