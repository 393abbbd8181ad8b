// What every store must allow a migration. The stores are those that the first release wrote.
import { PROCESSORS } from '@epistream/model';
import { ensureFormat, type Migration, readStamp, scopes, type Store, tables, Transaction } from '@epistream/store';
import { expect, it } from 'vitest';

const scopesOf = (partitions) => PROCESSORS.flatMap((name) => scopes.partitions(name, partitions));

/** Changes every byte of each dataset's state, one dataset a step. A step that ran twice, or never, would show. */
function rewriting(change: (byte: number) => number): Migration {
  return {
    title: 'a test',
    scopes: async (_, partitions) => scopesOf(partitions),
    async step(transaction, cursor = '0') {
      const field = (await transaction.store.fields(transaction.scope, tables.datasets)).sort()[Number(cursor)];
      if (field === undefined) return undefined;
      const [bytes] = await transaction.read(tables.datasets, [field]);
      transaction.put(tables.datasets, field, Uint8Array.from(bytes, change));
      return String(Number(cursor) + 1);
    },
  };
}

const addOne = (byte) => (byte + 1) % 256;
const triple = (byte) => (byte * 3) % 256;
const MIGRATIONS = [rewriting(addOne), rewriting(triple)];

async function statesIn(store: Store, partitions: number, change = (byte) => byte) {
  const tablesRead = await Promise.all(scopesOf(partitions).map((scope) => store.readAll(scope, tables.datasets)));
  return tablesRead.map((rows) => Object.fromEntries([...rows].map(([id, bytes]) => [id, Array.from(bytes, change)])));
}

function withCommit(store: Store, commit: Store['commit']): Store {
  return new Proxy(store, { get: (_, name) => (name === 'commit' ? commit : store[name].bind(store)) });
}

/** `open` gives a fresh copy of a released store, through so many connections. */
export function migrationContract(open: (connections: number) => Promise<Store[]>) {
  async function given(connections: number) {
    const stores = await open(connections);
    const { partitions } = await readStamp(stores[0]);
    const expected = await statesIn(stores[0], partitions, (byte) => triple(addOne(byte)));
    expect(Object.keys(expected[0]).length).toBeGreaterThan(0);
    const expectMigrated = async () => {
      expect(await readStamp(stores[0], MIGRATIONS)).toEqual({ version: 3, partitions });
      expect(await statesIn(stores[0], partitions)).toEqual(expected);
    };
    return { stores, partitions, expectMigrated };
  }

  it('takes each step once and in order, though the process is killed before and after every commit', async () => {
    const { stores, partitions, expectMigrated } = await given(1);
    const [store] = stores;
    let kills = 0;
    const dying = withCommit(store, async (...commit) => {
      if (kills++ % 2 === 1) await store.commit(...commit);
      throw new Error('killed');
    });
    // A process that is dead asks nothing more, so it cannot notice that its last commit went through.
    const start = () => {
      const killsBefore = kills;
      const process = new Proxy(dying, {
        get: (_, name) => (kills > killsBefore ? () => Promise.reject(new Error('killed')) : dying[name]),
      });
      return ensureFormat(process, partitions, MIGRATIONS).then(
        () => true,
        (error) => (error.message === 'killed' ? false : Promise.reject(error)),
      );
    };
    while (!(await start())) {
      // From its first commit on, the release that wrote the store refuses it.
      if (kills >= 2) await expect(readStamp(store, [])).rejects.toThrow('upgrade epistream');
    }
    expect(kills).toBeGreaterThan(4 * scopesOf(partitions).length);
    await expectMigrated();
  });

  it('takes each step once when replicas start together', async () => {
    const { stores, partitions, expectMigrated } = await given(4);
    await Promise.all(stores.map((store) => ensureFormat(store, partitions, MIGRATIONS)));
    await expectMigrated();
  });

  it('keeps a slow replica from rewriting what was written after the migration', async () => {
    const { stores, partitions } = await given(2);
    const [slow, quick] = stores;
    const late: Migration = {
      ...MIGRATIONS[0],
      async scopes() {
        await ensureFormat(quick, partitions, [MIGRATIONS[0]]);
        const transaction = await Transaction.open(quick, 'new');
        transaction.put(tables.datasets, 'later', Uint8Array.of(7));
        await transaction.commit();
        return ['new'];
      },
    };
    await ensureFormat(slow, partitions, [late]);
    expect([...(await slow.read('new', tables.datasets, ['later']))[0]]).toEqual([7]);
  });
}
