// What every store must allow a migration. The stores are those that the first release wrote.
import { PROCESSORS } from '@epistream/model';
import {
  CheckedStore,
  ensureFormat,
  FORMAT_VERSION,
  type Migration,
  MIGRATIONS as RELEASED,
  readStamp,
  scopes,
  type Store,
  tables,
  Transaction,
} from '@epistream/store';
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

/** Starts the migration again and again, in a process that is killed before or after its first commit. Gives the kills. */
async function migrateBetweenKills(store: Store, migrate: (store: Store) => Promise<void>) {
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
    return migrate(process).then(
      () => true,
      (error) => (error.message === 'killed' ? false : Promise.reject(error)),
    );
  };
  while (!(await start())) {
    // From its first commit on, the release that wrote the store refuses it.
    if (kills >= 2) await expect(readStamp(store, [])).rejects.toThrow('upgrade epistream');
  }
  return kills;
}

const checked = (store) => new CheckedStore(store, { remedy: 'none' });

/** Every value of the tables in the inventory, as the store gives them. */
async function valuesIn(store: Store, inventory: Map<string, string[]>) {
  const values = {};
  for (const [scope, names] of inventory) {
    for (const table of scope === scopes.format ? [] : names) {
      for (const [field, bytes] of await store.readAll(scope, table))
        values[`${scope} ${table} ${field}`] = Buffer.from(bytes).toString('base64');
    }
  }
  return values;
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
    const kills = await migrateBetweenKills(stores[0], (store) => ensureFormat(store, partitions, MIGRATIONS));
    expect(kills).toBeGreaterThan(4 * scopesOf(partitions).length);
    await expectMigrated();
  });

  it('takes each step once when replicas start together', async () => {
    const { stores, partitions, expectMigrated } = await given(4);
    await Promise.all(stores.map((store) => ensureFormat(store, partitions, MIGRATIONS)));
    await expectMigrated();
  });

  it.each([
    ['is killed before and after every commit', 1, ([store], start) => migrateBetweenKills(store, start)],
    ['runs in replicas that start together', 4, (stores, start) => Promise.all(stores.map(start))],
  ])('gives every value a checksum and changes none, though it %s', async (_, connections, migrate) => {
    const { stores, partitions } = await given(connections);
    const [store] = stores;
    const inventory = await store.inventory();
    const before = await valuesIn(store, inventory);
    await expect(valuesIn(checked(store), inventory)).rejects.toThrow('the store is being upgraded');

    await migrate(stores, (one) => ensureFormat(checked(one), partitions, RELEASED.slice(0, 1)));
    expect(await readStamp(store)).toEqual({ version: 2, partitions });
    expect(await checked(store).scrub()).toEqual([]);
    expect(Object.keys(before).length).toBeGreaterThan(50);
    expect(await valuesIn(checked(store), inventory)).toEqual(before);
  });

  it.each([
    ['is killed before and after every commit', 1, ([store], start) => migrateBetweenKills(store, start)],
    ['runs in replicas that start together', 4, (stores, start) => Promise.all(stores.map(start))],
  ])('leads to the same latest format as an undisturbed one, though it %s', async (_, connections, migrate) => {
    const [calm] = (await given(1)).stores;
    const { stores, partitions } = await given(connections);
    await ensureFormat(checked(calm), partitions);
    await migrate(stores, (one) => ensureFormat(checked(one), partitions));
    expect(await readStamp(stores[0])).toEqual({ version: FORMAT_VERSION, partitions });
    expect(await checked(stores[0]).scrub()).toEqual([]);
    expect(await valuesIn(stores[0], await stores[0].inventory())).toEqual(
      await valuesIn(calm, await calm.inventory()),
    );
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
