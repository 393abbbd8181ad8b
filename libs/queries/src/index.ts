export * from './answer';
export * from './catalogue';
export { COMMON_OPTIONS } from './common-options';
export * from './formats';
export * from './materialised-answer';
export { PAGE_OPTIONS } from './page-options';
export type { Answer, Query, QueryRequest, Row } from './query';
export * from './render';
export * from './render-parquet';
