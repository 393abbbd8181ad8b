export * from './daily/daily.processor';
export * from './rollups/monthly.rollup';
export type { Rollup } from './rollups/rollup';
export * from './rollups/rollup.processor';
export * from './rollups/weekly.rollup';
