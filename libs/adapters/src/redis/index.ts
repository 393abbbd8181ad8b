export type { RedisSettings } from './connection';
export * from './redis.store';
export { OUT_OF_MEMORY_REMEDY } from './faults';
