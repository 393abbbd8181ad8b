export * from './environment';
export * from './gateway-client';
export * from './outside-request';
export * from './proxy';
export * from './remote';
export * from './retry-after';
