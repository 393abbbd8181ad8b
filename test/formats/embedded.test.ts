import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { LmdbStore } from '@epistream/adapters/lmdb';
import { range } from '@epistream/model';
import { FORMAT_VERSION, scopes, Transaction } from '@epistream/store';
import { describe, expect, it, onTestFinished } from 'vitest';
import { epistream } from '../support/cli';
import { getJson, send, upload } from '../support/http';
import { scratchFolder, startServer } from '../support/serve';
import { answersLike, fixturesOf } from './fixture';
import { migrationContract } from './migration-contract';

function folderOf(fixture) {
  const folder = scratchFolder();
  for (const [path, base64] of Object.entries(fixture.files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), base64, 'base64');
  }
  return folder;
}

it.each(['embedded', 'deployed'])('has a fixture of the %s runtime for every format so far', (runtime) => {
  const formats = new Set(fixturesOf(runtime).map(([name]) => Number(name.split('-')[1])));
  expect([...formats].sort()).toEqual(range(1, FORMAT_VERSION + 1));
});

it.each(fixturesOf('embedded'))('opens %s whole, finishes its queue, and goes on', async (name, fixture) => {
  const folder = folderOf(fixture);
  const { url, stop } = await startServer({ folder });
  onTestFinished(stop);
  expect(await answersLike(url, fixture.answers)).toMatchObject(fixture.answers);
  await expect
    .poll(() => getJson(`${url}/v1/datasets/queued/ingestions/1`))
    .toMatchObject({ status: 'applied', added: 2 });
  const backfilled = await getJson(`${url}/v1/datasets/kept`);
  await expect.poll(async () => (await getJson(`${url}/v1/datasets/kept`)).services.signals).toBe(backfilled.ingestion);
  // Format 1 came before the signals, whose backfill announces nothing. Later ones hold what was announced.
  const announced = (await getJson(`${url}/v1/datasets/kept/announcements`)).data;
  expect(announced.length > 0).toBe(!name.startsWith('format-1-'));
  await upload(url, 'kept', fixture.next);
  expect(await answersLike(url, fixture.answersAfter)).toMatchObject(fixture.answersAfter);
  if (!fixture.archive) return;

  const schema = async () => (await getJson(`${url}/v1/datasets/kept`)).schema;
  const migrated = await schema();
  await send(`${url}/v1/datasets/kept`, { method: 'DELETE' });
  const body = Buffer.from(fixture.archive, 'base64');
  expect((await send(`${url}/v1/imports`, { method: 'POST', body })).status).toBeLessThan(300);
  await upload(url, 'kept', fixture.next);
  expect(await answersLike(url, fixture.answersAfter)).toMatchObject(fixture.answersAfter);
  expect(await schema()).toEqual(migrated);
});

it('refuses a store of a later format', async () => {
  const folder = scratchFolder();
  const store = new LmdbStore(join(folder, 'state.mdb'));
  const transaction = await Transaction.open(store, scopes.format);
  transaction.putJson('format', 'format', { version: FORMAT_VERSION + 1, partitions: 1 });
  await transaction.commit();
  await store.close();
  expect(await epistream(['serve', '--port', '0', '--data', folder])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('upgrade epistream'),
  });
});

describe('a migration on LMDB', () => {
  migrationContract(async (connections) => {
    const store = new LmdbStore(join(folderOf(fixturesOf('embedded')[0][1]), 'state.mdb'));
    onTestFinished(() => store.close());
    return new Array(connections).fill(store);
  });
});
