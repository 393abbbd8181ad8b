export * from './environment';
export * from './gateway-client';
export * from './remote';
