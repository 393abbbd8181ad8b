import { DamageError, tables, Transaction } from '@epistream/store';
import { expect, it, onTestFinished } from 'vitest';

const SCOPE = 'daily:0';
const OLD = Uint8Array.of(1, 2, 3);
const VALUES = { a: Uint8Array.of(4, 5, 6), b: Uint8Array.of(7) };

/** Writes behind the back of the checksums, and leaves the head as it is unless another is given. */
async function tamper({ unchecked }, { drops = [], table = 't', put = {}, head = undefined }) {
  const expectedHead = await unchecked.head(SCOPE);
  const writes = new Map([[table, new Map(Object.entries(put))]]);
  await unchecked.commit(SCOPE, { expectedHead, head: head ?? expectedHead, drops, writes });
}

async function write(store, table, rows) {
  const transaction = await Transaction.open(store, SCOPE);
  for (const [field, bytes] of Object.entries(rows)) transaction.put(table, field, bytes);
  await transaction.commit(12);
}

/** What a `CheckedStore` must notice on every durable store. `open` gives an empty one. */
export function damageContract(open) {
  async function given() {
    const store = await open();
    onTestFinished(() => store.close());
    await write(store, 't', { a: OLD });
    await write(store, 't', VALUES);
    await write(store, 'other', VALUES);
    expect(await store.scrub()).toEqual([]);
    return store;
  }

  it.each([
    ['a flipped bit', { put: { a: Uint8Array.of(4, 5, 7) } }],
    ['a value that is cut short', { put: { a: Uint8Array.of(4, 5) } }],
    ['a value that is out of date', { put: { a: OLD } }],
    ['a value that is gone', { put: { a: undefined } }],
    ["another field's value", { put: { a: VALUES.b } }],
    ['a table that is gone', { drops: ['t'] }],
    ['a table that is gone with the catalogue', { drops: ['t', tables.catalogue] }],
  ])('refuses to read %s, and reads the other tables', async (_, damage) => {
    const store = await given();
    await tamper(store, damage);
    await expect(store.read(SCOPE, 't', ['a'])).rejects.toThrow(DamageError);
    await expect(store.readAll(SCOPE, 't')).rejects.toThrow('the stored state of daily:0 is damaged');
    expect((await store.readAll(SCOPE, 'other')).size).toBe(2);
    if (!damage.drops?.includes(tables.catalogue)) expect(await store.scrub()).toMatchObject([{ scope: SCOPE }]);
  });

  it('does not let a later write hide the loss of a table', async () => {
    const store = await given();
    await tamper(store, { drops: ['t'] });
    await write(store, 't', { c: OLD });
    await expect(store.read(SCOPE, 't', ['a'])).rejects.toThrow('t is gone');
    await expect(store.fields(SCOPE, 't')).rejects.toThrow('t has lost fields');
  });

  it('finds a table that its catalogue has lost, whose own loss would go unnoticed', async () => {
    const store = await given();
    await tamper(store, { table: tables.catalogue, put: { t: undefined } });
    expect(await store.scrub()).toMatchObject([{ finding: 'its catalogue has lost t' }]);
  });

  it('refuses a head whose offset has changed', async () => {
    const store = await given();
    await tamper(store, { head: (await store.head(SCOPE)).replace('12', '13') });
    await expect(Transaction.open(store, SCOPE)).rejects.toThrow('its head is garbled');
  });

  it('never takes a table that another process makes and drops for a lost one', async () => {
    const store = await given();
    let writing = true;
    const reading = (async () => {
      for (; writing; await new Promise(setImmediate)) await store.read(SCOPE, 'passing', ['a']);
    })();
    const transaction = await Transaction.open(store, SCOPE);
    for (let turn = 0; turn < 100; turn++) {
      if (turn % 2 === 0) transaction.put('passing', 'a', OLD);
      else transaction.drop('passing');
      await transaction.commit();
    }
    writing = false;
    await expect(reading).resolves.toBeUndefined();
  });
}
