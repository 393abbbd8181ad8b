export * from './folder-lock';
export * from './lmdb.store';
