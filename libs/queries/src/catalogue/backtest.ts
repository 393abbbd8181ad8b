import { choiceOption, formatCount } from '@epistream/model';
import { BACKTEST_LIMITS, FORECAST_OPTIONS } from '../outlook/options';
import { defineQuery } from '../query';
import { SignalSource } from '../signals/source';

export const backtest = defineQuery({
  name: 'backtest',
  summary: 'How the outlook would have fared, given only what was known at the time',
  definition:
    'Forecasts again from the first vintage that had each week between `from` and `to`. `wis` is the mean weighted ' +
    "interval score over the hubs' 23 quantiles, and `relative_wis` under 1 beats the baseline. `within50` and " +
    `\`within95\` are the shares that those intervals held. It replays the last ${BACKTEST_LIMITS.origins} weeks at most, ` +
    `and fewer where weeks times areas would pass ${formatCount(BACKTEST_LIMITS.areaOrigins)}.`,
  processor: 'daily',
  heavy: true,
  columns: {
    horizon: 'integer',
    forecasts: 'integer',
    wis: 'number',
    baseline_wis: 'number',
    relative_wis: 'number',
    within50: 'number',
    within95: 'number',
  },
  options: {
    ...FORECAST_OPTIONS,
    replay: choiceOption(
      'final cuts the final data at each week, as auto does with no vintages',
      ['auto', 'final'],
      'auto',
    ),
  },

  async run(view, options) {
    const source = await SignalSource.open(view, options);
    if (!source) return { rows: [] };
    const { backtestRows } = await import('../outlook/backtest');
    return { rows: [await backtestRows(view, source, options)] };
  },
});
