// A second, naive computation of every query, from the definitions alone. It shares no code with the statistics, the
// processors or the queries, and needs no test runner.
export { batchAnswer, type BatchOptions, ORACLE_QUERIES, type Row } from './answers';
export { differences, inertiaByMonth } from './differences';
export { Ledger } from './ledger';
