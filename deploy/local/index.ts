export { type KafkaOptions, type LocalKafka, speedUpKafkaStarts, startKafka } from './kafka';
export { freePort } from './ports';
export { type LocalRedis, type RedisOptions, startRedis } from './redis';
export { type LocalService, type LocalServices, type ServiceName, startService, startServices } from './services';
export { missingTools } from './tools';
