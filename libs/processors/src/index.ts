export * from './daily/daily.processor';
export type { Rollup } from './rollups/rollup';
export * from './rollups/rollup.processor';
export * from './topology';
export * from './rollups/monthly.rollup';
export * from './rollups/weekly.rollup';
export * from './signals/signals.processor';
export type { SignalsParts } from './signals/rounds';
