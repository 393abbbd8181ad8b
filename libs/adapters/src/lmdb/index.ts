export * from './folder-lock';
export * from './lmdb.store';
export * from './inspect-file';
export { witnessedCommits, witnessPath } from './commit-record';
