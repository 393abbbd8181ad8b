import { choiceOption, InputError, numberOption, type Option } from '@epistream/model';
import { SIGNAL_OPTIONS, WEEKS_OPTION } from '../signals/source';

const MAX_HORIZONS = 8;
const MAX_LEVELS = 99;

/** Quantile levels in ascending order, or those that the forecast hubs ask for. */
export type Levels = readonly number[] | 'hub';

/** The levels that the texts list. Each text may hold several, separated by commas. */
export function parseLevels(texts: readonly string[]): Levels {
  const words = texts.flatMap((text) => text.split(',')).map((word) => word.trim());
  if (words.length === 1 && words[0]!.toLowerCase() === 'hub') return 'hub';
  const bad = words.find((word) => !/^0?\.\d{1,3}0*$/.test(word) || Number(word) === 0);
  if (bad !== undefined) {
    const expected = 'hub, or levels from 0.001 to 0.999 with up to three decimals';
    throw new InputError(`option quantiles must be ${expected}, not ${JSON.stringify(bad)}`);
  }
  const levels = [...new Set(words.map(Number))].sort((a, b) => a - b);
  if (levels.length > MAX_LEVELS) throw new InputError(`option quantiles may list at most ${MAX_LEVELS} levels`);
  return levels;
}

export function quantilesOption(fallback: string): Option<string> {
  return {
    description: 'levels such as 0.1,0.5,0.9, or hub for the 23 that forecast hubs use',
    placeholder: 'LIST|hub',
    repeats: true,
    schema: { type: 'array', items: { type: 'string' }, default: [fallback] },
    read: (texts) => String(parseLevels(texts.length > 0 ? texts : [fallback])),
  };
}

/** What `outlook`, `hubverse` and `backtest` share. */
export const FORECAST_OPTIONS = {
  ...SIGNAL_OPTIONS,
  ...WEEKS_OPTION,
  horizons: numberOption('how many weeks ahead', { min: 1, max: MAX_HORIZONS, whole: true }, 4),
  model: choiceOption('baseline is the last value, with its past changes made symmetric', ['auto', 'baseline'], 'auto'),
};

/** A backtest replays the latest origins that keep within both bounds. The second counts every area of the dataset. */
export const BACKTEST_LIMITS = { origins: 104, areaOrigins: 32_000 };
