export * from './change-records';
export type { KafkaSettings } from './client';
export * from './consumer';
export * from './kafka.log';
export * from './observation-intake';
export * from './partition-feed';
export * from './topics';
