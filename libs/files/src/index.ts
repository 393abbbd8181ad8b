export type { FileInput } from './content/content';
export { READ_OPTIONS, type ReadOptions } from './options';
export { settleNewcomers } from './places/newcomers';
export { detectDataset, type ReadContext, readPublication } from './read';
export { BUILT_IN_SOURCES, type BuiltInSource } from './sources';
