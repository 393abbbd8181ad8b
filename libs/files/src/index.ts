export type { FileInput } from './content/content';
export { formatFlags } from './doubt';
export { inspectFile } from './inspect';
export { READ_OPTIONS, type ReadOptions } from './options';
export { settleNewcomers } from './places/newcomers';
export { detectDataset, type ReadContext, readPublication } from './read';
export { withReadersNames } from './readers-names';
export { BUILT_IN_SOURCES, type BuiltInSource } from './sources';
