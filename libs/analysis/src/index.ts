export * from './analysis';
export * from './scratch';
export * from './suited-tables';
