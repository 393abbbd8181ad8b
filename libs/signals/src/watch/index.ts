export { type PanelReport, type WatchEvent, watchPanel } from './events';
export { type Cadence, CADENCES, type Geography, type Panel, type Places, longestWindow } from './panel';
export { MAX_RECURRENCE, type RankedEvent, rankEvents, type Ranking, type WatchedPanel } from './ranking';
export { RISE_STEPS } from './rising';
export { nearestNeighbours } from './zones';
export { type Onset, onsetOf } from './onset';
