import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DirectLog } from '@epistream/adapters/direct';
import { LmdbStore } from '@epistream/adapters/lmdb';
import { MemoryStore } from '@epistream/adapters/memory';
import { CheckedStore } from '@epistream/store';
import { afterAll, describe } from 'vitest';
import { temporaryFolder } from '../../../test/support/serve';
import { damageContract } from './damage-contract';
import { logContract } from './log-contract';
import { storeContract } from './store-contract';

const folder = temporaryFolder();
let files = 0;
const openLmdb = () => new LmdbStore(join(folder, `${files++}.mdb`));
afterAll(() => rmSync(folder, { recursive: true }));

describe('the memory store', () => storeContract(() => new MemoryStore()));
describe('the LMDB store', () => storeContract(openLmdb));
describe('the LMDB store with checksums', () => {
  const open = () => new CheckedStore(openLmdb(), { remedy: 'none' });
  storeContract(open);
  damageContract(open);
});

describe('the direct log', () =>
  logContract(() => {
    const store = openLmdb();
    return { store, log: new DirectLog(store, 3), close: () => store.close() };
  }));
