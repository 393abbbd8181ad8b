export type { RedisSettings } from './connection';
export * from './redis.store';
