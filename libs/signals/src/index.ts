export * from './periods';
export * from './alarms';
export * from './chain-ladder';
export * from './distributions';
export * from './reproduction';
export * from './serial-interval';
export * from './weeks';
export * from './outlook';
