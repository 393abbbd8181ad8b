export * from './answer';
export * from './catalogue';
export { COMMON_OPTIONS } from './common-options';
export type { Query, Row } from './query';
export * from './render';
export * from './render-parquet';
