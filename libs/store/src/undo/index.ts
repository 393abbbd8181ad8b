export { metricOfSeries } from './amended-catalogue';
export * from './amended-history';
export * from './amended-snapshot';
export { fieldsOf } from './amended-places';
export type { Step } from './amended-series';
export { nextSchema } from './next-schema';
export * from './standing';
export * from './statements';
