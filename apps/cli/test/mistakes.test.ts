// Putting mistakes right, through the command line, HTTP and the client, on the embedded runtime.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GatewayClient } from '@epistream/client';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { getJson, send, upload } from '../../../test/support/http';
import { startServer, temporaryFolder } from '../../../test/support/serve';
import { DISTRICTS, weeklyReport } from '../../../test/support/weekly-report';

const folder = temporaryFolder();
const PLACES = `district,region,population\n${[...DISTRICTS.slice(1), 'Nowhere'].map((name) => `${name},Coast,1000\n`).join('')}`;
const WRONG = weeklyReport({
  seed: 2,
  level: 60,
  districts: [...DISTRICTS, 'Faraway'],
  diseases: ['Anthrax', 'Salmonella'],
});
let server, client;

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const run = (...args) => epistream([...args, '--server', server.url]);
const load = async (dataset, body, options = {}) => client.applied(await client.upload({ dataset, body, options }));
const totals = async (dataset, options = {}) =>
  (await client.query(dataset, 'series', { every: 'all', ...options })).data;

beforeAll(async () => {
  server = await startServer({
    args: [saved('followed.csv', weeklyReport({ seed: 3 })), '--places', saved('places.csv', PLACES)],
  });
  client = new GatewayClient(server.url);
});
afterAll(async () => {
  await server.stop();
  rmSync(folder, { recursive: true });
});

it('a dry run says what loading does, and stores nothing', async () => {
  await load('tried', weeklyReport());
  const { status, json: tried } = await upload(server.url, 'tried', WRONG, 'dry-run=true&replace=true');
  expect([status, (await client.ingestions('tried')).length]).toEqual([200, 1]);
  expect(tried).toMatchObject({
    suspect: true,
    places: { new: { names: ['Faraway'] }, missing: { count: 0 } },
    labels: { new: { names: ['disease=Anthrax'] }, missing: { names: ['disease=Shigella'] } },
  });
  const distances = tried.largestChanges.map((change) => Math.abs(change.new - change.old));
  expect(distances).toEqual(distances.toSorted((a, b) => b - a));
  const world = async () => (await client.query('tried', 'series', { by: 'world' })).data.map(({ value }) => value);
  expect(tried.sample.points.map(({ before }) => before)).toEqual(await world());

  const { added, revised, withdrawn, unchanged, warnings, warningCodes } = await load('tried', WRONG, {
    replace: true,
  });
  expect(tried).toMatchObject({ added, revised, withdrawn, unchanged, warnings, warningCodes });
  expect(tried.sample.points.map(({ after }) => after)).toEqual(await world());
});

it('a dry run gives the refusal that loading would, and makes no dataset', async () => {
  await load('refusing', weeklyReport());
  expect(await upload(server.url, 'refusing', WRONG, 'dry-run=true&guard=true')).toMatchObject({
    status: 422,
    json: { code: 'guarded' },
  });
  const { stdout } = await run('ingest', saved('never.csv', weeklyReport()), '--dry-run');
  expect(stdout).toContain('never, dry run: 320 added');
  expect((await send(`${server.url}/v1/datasets/never`)).status).toBe(404);
});

it('undo takes a wrong file back, and says why when it cannot', async () => {
  await load('mended', weeklyReport());
  const before = [await totals('mended'), await client.schema('mended')];
  await load('mended', WRONG, { title: 'Chlamydia' });
  expect((await run('undo', 'mended')).stdout).toMatch(/^mended ingestion 3 takes back ingestion 2: /);
  expect([await totals('mended'), await client.schema('mended')]).toEqual(before);
  expect(await client.dataset('mended')).toMatchObject({ title: null, locations: 4 });

  const undo = async (path) => (await send(`${server.url}/v1/datasets/${path}/undo`, { method: 'POST' })).status;
  expect([
    await undo('mended/ingestions/2'),
    await undo('mended/ingestions/9'),
    await undo('none/ingestions/1'),
  ]).toEqual([400, 404, 404]);
  expect(await undo('mended/ingestions/3')).toBe(200);
  expect((await client.dataset('mended')).title).toBe('Chlamydia');
});

it('a correction of the schema holds for the whole history and for later files', async () => {
  await load('beds', weeklyReport());
  const [{ value: sum }] = await totals('beds');
  const schema = (await run('schema', 'beds')).stdout;
  expect((await run('schema', 'beds', '--set', saved('level.json', schema.replace('"count"', '"level"')))).code).toBe(
    0,
  );
  expect(await load('beds', weeklyReport({ weeks: 41 }))).toMatchObject({ added: 8, revised: 0 });
  expect((await totals('beds', { 'as-of': 1 }))[0].value).toBeCloseTo(sum / 40);
  await expect(
    client.setSchema('beds', JSON.parse(schema.replace('"week"', '"month"').replace(/"weekEnds": "\w+",/, ''))),
  ).rejects.toThrow('the stored dates do not fit');
  await expect(client.setSchema('beds', JSON.parse(schema.replace('"cases"', '"case"')))).rejects.toThrow('lacks');
});

it('a schema reaches the server with its file', async () => {
  const schema = saved(
    'partial.json',
    JSON.stringify({ metrics: [{ name: 'cases', measure: 'level', unit: 'beds' }] }),
  );
  await run('ingest', saved('stock.csv', weeklyReport({ seed: 4 })), '--schema', schema);
  expect((await client.schema('stock')).metrics).toMatchObject([{ measure: 'level', unit: 'beds' }]);
});

it('a table of places says which names matched nothing, both ways', async () => {
  await load('placed', weeklyReport({ seed: 5 }));
  const tried = await client.tryPlaces('placed', { body: PLACES });
  const applied = await client.setPlaces('placed', { body: PLACES });
  expect(applied).toMatchObject({ ingestion: 2, unmatched: tried.unmatched });
  expect(applied.unmatched).toEqual({
    notInDataset: { count: 1, names: ['Nowhere'] },
    notInTable: { count: 1, names: ['Eastmere'] },
  });
  for (const dataset of ['placed', 'followed'])
    expect((await totals(dataset, { by: 'region' }))[0]).toMatchObject({ area: 'Coast', reporting: 3 });
});

it("an inspection finds the dataset of next week's file, whatever its name", async () => {
  await load('giardia', weeklyReport({ seed: 6 }));
  const { fits } = await client.inspect({
    body: weeklyReport({ seed: 6, weeks: 41 }),
    options: { name: 'mended.csv' },
  });
  expect(fits[0]).toMatchObject({ dataset: 'giardia', agreement: 1, suspect: false });
  expect(fits[1]).toMatchObject({ suspect: true });
});

it('a name in another script names a dataset', async () => {
  const { dataset } = await load(undefined, weeklyReport(), { name: '周报.csv' });
  expect(await client.dataset(dataset)).toMatchObject({ id: expect.stringMatching(/^data-\w{8}$/), title: '周报' });
});

it('a followed source says so when its dataset is deleted', async () => {
  const isDeleted = async () => (await getJson(`${server.url}/v1/status`)).sources[0].deleted;
  expect(await isDeleted()).toBeUndefined();
  await client.delete('followed');
  await expect.poll(isDeleted).toBe(true);
});
