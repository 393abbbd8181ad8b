export * from './analysis';
export * from './load-options';
export * from './scratch';
export * from './suited-tables';
