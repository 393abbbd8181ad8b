export * from './forecast';
export { TRAINING_WEEKS, type WeeklyFigures } from './recent-weeks';
export { MIN_POOLED_AREAS } from './regression';
export * from './scores';
