export * from './activity';
export { ACTIVITY_LEVELS, type ActivityLevel, levelOf, type Thresholds } from './moving-epidemic';
export { type SeasonWeeks } from './seasons';
