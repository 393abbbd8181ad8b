export { generateAgency } from './agency';
export { type OutbreakOptions, generateOutbreak } from './generate';
export { type RevisionOptions, reviseOutbreak } from './revise';
export { toTimeSeriesCsv } from './time-series-csv';
export { generateSurveillance } from './weekly';
