import { afterEach, beforeEach, expect, it } from 'vitest';

const bytes = (...values) => Uint8Array.from(values);
const plain = (value) => value && [...value];

const headOf = (name) => (name.includes(':') ? name : `0:${name}`);

function commitOf(expectedHead, head, tables = {}, drops = []) {
  const writes = new Map(Object.entries(tables).map(([table, rows]) => [table, new Map(rows)]));
  return { expectedHead: expectedHead && headOf(expectedHead), head: headOf(head), drops, writes };
}

/** What every store must do. `open` gives an empty one. */
export function storeContract(open) {
  let store;
  beforeEach(async () => void (store = await open()));
  afterEach(() => store.close());

  const table = async (scope, name) =>
    [...(await store.readAll(scope, name))].map(([field, value]) => [field, plain(value)]).sort();

  it('has nothing in a scope that was never written', async () => {
    expect(await store.head('a')).toBeUndefined();
    expect(await store.read('a', 't', ['x'])).toEqual([undefined]);
    expect(await store.read('a', 't', [])).toEqual([]);
    expect(await store.fields('a', 't')).toEqual([]);
    expect(await table('a', 't')).toEqual([]);
  });

  it('reads fields back in the order asked', async () => {
    await store.commit(
      'a',
      commitOf(undefined, '1', {
        t: [
          ['x', bytes(0, 255)],
          ['y', bytes(2)],
        ],
      }),
    );
    expect(await store.head('a')).toBe(headOf('1'));
    expect((await store.read('a', 't', ['y', 'z', 'x'])).map(plain)).toEqual([[2], undefined, [0, 255]]);
  });

  it('writes nothing for a writer whose head is stale', async () => {
    await store.commit('a', commitOf(undefined, '1', { t: [['x', bytes(1)]] }));
    for (const stale of [undefined, '0']) {
      expect(await store.commit('a', commitOf(stale, '2', { u: [['y', bytes(2)]] }, ['t']))).toBe(false);
    }
    expect([await store.head('a'), await table('a', 't'), await table('a', 'u')]).toEqual([
      headOf('1'),
      [['x', [1]]],
      [],
    ]);
  });

  it('lets exactly one of several racing writers in', async () => {
    const racers = [1, 2, 3, 4].map((n) => store.commit('a', commitOf(undefined, String(n), { t: [['x', bytes(n)]] })));
    const outcomes = await Promise.all(racers);
    expect(outcomes.filter(Boolean)).toHaveLength(1);
    expect(await table('a', 't')).toEqual([['x', [outcomes.indexOf(true) + 1]]]);
  });

  it('drops tables before it writes, and removes fields', async () => {
    const rows = [
      ['x', bytes(1)],
      ['y', bytes(2)],
    ];
    await store.commit('a', commitOf(undefined, '1', { t: rows, u: rows }));
    await store.commit('a', commitOf('1', '2', { t: [['z', bytes(3)]], u: [['x', undefined]] }, ['t']));
    expect([await table('a', 't'), await table('a', 'u')]).toEqual([[['z', [3]]], [['y', [2]]]]);
  });

  it('keeps apart scopes and tables whose names start alike', async () => {
    await store.commit('a:1', commitOf(undefined, '1', { t: [['x', bytes(1)]], 't/u': [['x', bytes(2)]] }));
    await store.commit('a:10', commitOf(undefined, '1', { t: [['x', bytes(3)]] }));
    await store.commit('a:1', commitOf('1', '2', {}, ['t']));
    expect([await table('a:1', 't'), await table('a:1', 't/u'), await table('a:10', 't')]).toEqual([
      [],
      [['x', [2]]],
      [['x', [3]]],
    ]);
  });

  it('takes any text as a name, up to the longest that the limits allow', async () => {
    const name = `${'d'.repeat(64)}/reports/2020/{}${'語'.repeat(98)}`;
    const fields = ['__proto__', 'constructor', 'Côte d’Ivoire', '🦠', '} {x} \\', `${'語'.repeat(200)}`];
    await store.commit('a', commitOf(undefined, '1', { [name]: fields.map((field, i) => [field, bytes(i)]) }));
    expect((await store.fields('a', name)).sort()).toEqual([...fields].sort());
    expect(await table('a', name)).toEqual(fields.map((field, i) => [field, [i]]).sort());
  });

  it('stores only the viewed part of a larger buffer, and keeps what it gave out unchanged', async () => {
    const large = Uint8Array.from({ length: 100_000 }, (_, i) => i % 251);
    await store.commit(
      'a',
      commitOf(undefined, '1', {
        t: [
          ['x', large.subarray(5, 8)],
          ['y', large],
          ['z', bytes(9)],
        ],
      }),
    );
    const [all, [x, y]] = [await store.readAll('a', 't'), await store.read('a', 't', ['x', 'y'])];
    await store.commit(
      'a',
      commitOf('1', '2', {
        t: [
          ['x', bytes(1)],
          ['y', large.toReversed()],
        ],
      }),
    );
    await store.readAll('a', 't');
    expect([plain(x), plain(all.get('x'))]).toEqual([
      [5, 6, 7],
      [5, 6, 7],
    ]);
    expect([Buffer.compare(y, large), Buffer.compare(all.get('y'), large)]).toEqual([0, 0]);
  });

  it('commits tens of thousands of fields at once', async () => {
    const fields = Array.from({ length: 30_001 }, (_, i) => `f${i}`);
    await store.commit('a', commitOf(undefined, '1', { t: fields.map((field) => [field, bytes(1)]) }));
    await store.commit('a', commitOf('1', '2', { t: fields.slice(1).map((field) => [field, undefined]) }));
    expect(await store.fields('a', 't')).toEqual(['f0']);
  });

  it('tells watchers of commits until they stop', async () => {
    const [early, late] = [[], []];
    const stopEarly = store.watch((scope) => early.push(scope));
    store.watch((scope) => late.push(scope));
    const commitTo = async (scope) => {
      const head = await store.head(scope);
      await store.commit(scope, commitOf(head, `${head}+`));
      return late;
    };
    await expect.poll(() => commitTo('a')).toContain('a');
    stopEarly();
    await expect.poll(() => commitTo('b')).toContain('b');
    expect([early.includes('a'), early.includes('b')]).toEqual([true, false]);
  });
}
