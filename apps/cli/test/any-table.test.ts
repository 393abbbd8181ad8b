import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { GatewayClient } from '@epistream/client';
import { parquetReadObjects } from 'hyparquet';
import { expect, it, onTestFinished } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { getJson, send, upload } from '../../../test/support/http';
import { leaksIn, LINE_LIST, REFUSED_LINE_LISTS, textsBelow } from '../../../test/support/line-list';
import { scratchFolder, startServer } from '../../../test/support/serve';
import { vintageDate, vintageFile, vintageIngestions } from '../../../test/support/vintage-file';

async function serving(options = {}) {
  const folder = options.folder ?? scratchFolder();
  const server = await startServer({ ...options, folder });
  onTestFinished(server.stop);
  const spooled = () => ['queue', 'incoming'].flatMap((name) => readdirSync(join(folder, name)));
  return { ...server, folder, spooled, client: new GatewayClient(server.url) };
}

function saved(name, text) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

it('inspects a table, ingests its vintages under its name, and answers by date and in Parquet', async () => {
  const { url } = await serving();
  const path = saved('Flu Counts.csv', vintageFile(3));
  const { stdout } = await epistream(['inspect', path]);
  expect(stdout).toContain('3 vintages, for the dataset flu-counts');
  expect(stdout).toContain('--version-column as_of');

  const ingested = await epistream(['ingest', path, '--server', url, '--title', 'Flu', '--credit', 'An agency']);
  expect(ingested.stdout).toContain('flu-counts ingestions 1 to 3');
  expect(ingested.stderr).toMatch(/^note: .*3 vintages/);
  expect(await getJson(`${url}/v1/datasets/flu-counts`)).toMatchObject({ title: 'Flu', credit: 'An agency' });
  expect((await upload(url, 'flu-counts', vintageFile(5))).json).toMatchObject({
    ingestion: 5,
    published: vintageDate(5),
  });

  const { bytes, headers } = await send(
    `${url}/v1/datasets/flu-counts/daily?location=Chad&as-of=${vintageDate(1)}&format=parquet`,
  );
  expect(headers).toMatchObject({ 'content-type': 'application/vnd.apache.parquet', 'epistream-ingestion': '1' });
  expect((await parquetReadObjects({ file: new Uint8Array(bytes).buffer })).map(({ value }) => value)).toEqual([
    1, 8, 15,
  ]);
});

it('loses no vintage and repeats none when it is killed in the middle of a file', async () => {
  const first = await serving();
  const accepted = await first.client.upload({ dataset: 'flu', body: vintageFile(12), options: { pace: 5 } });
  const next = await first.client.upload({ dataset: 'flu', body: vintageFile(13) });
  await expect.poll(async () => (await first.client.dataset('flu')).ingestion).toBeGreaterThan(1);
  await first.kill();

  const { client, url } = await serving({ folder: first.folder });
  expect(await client.applied(accepted)).toMatchObject({ ingestion: 12 });
  expect(await client.applied(next)).toMatchObject({ ingestion: 13 });
  expect((await getJson(`${url}/v1/datasets/flu/ingestions`)).data).toMatchObject(vintageIngestions(13));
});

it('reads a later file as the flags of an earlier one said, after a restart too', async () => {
  const table = (day) => `country,date,beds\nChad,2024-01-0${day},5\nChad,2024-01-0${day + 1},6\n`;
  const first = await serving();
  await upload(first.url, 'beds', table(1), 'wait=true&rate=beds');
  await first.stop();
  const { url, client } = await serving({ folder: first.folder });
  expect(await client.inspect({ dataset: 'beds', body: table(3) })).toMatchObject({ flags: { rate: ['beds'] } });
  expect((await client.inspect({ body: table(3) })).flags.rate).toBeUndefined();
  expect((await upload(url, 'beds', table(3))).json).toMatchObject({
    added: 2,
    reading: expect.stringContaining('rate'),
  });
});

it("keeps nothing of a line list's rows, whether it is published or refused", async () => {
  const { url, folder, output, spooled, client } = await serving({ env: { EPISTREAM_LOG_LEVEL: 'debug' } });
  const answers = [
    await upload(url, 'people', LINE_LIST),
    await upload(url, 'people', REFUSED_LINE_LISTS[0]),
    await upload(url, 'people', REFUSED_LINE_LISTS[1]),
    await send(`${url}/v1/inspections`, { method: 'POST', body: LINE_LIST }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 422, 422, 200]);
  expect((await client.query('people', 'trends')).data.map(({ sum }) => sum)).toEqual([30, 30]);
  await expect.poll(spooled).toEqual([]);

  const archive = gunzipSync((await send(`${url}/v1/datasets/people/archive`)).bytes);
  expect(leaksIn([...textsBelow(folder), ...answers.map(({ text }) => text), output(), String(archive)])).toEqual([]);
});

it('takes nothing from an upload that is cut off', async () => {
  const { url, spooled, client } = await serving();
  const file = 'country,date,cases\nPeru,2024-01-01,100\nPeru,2024-01-02,115000\n';
  const cut = file.slice(0, -4);
  for (const rest of [
    `Content-Length: ${file.length}\r\n\r\n${cut}`,
    `Transfer-Encoding: chunked\r\n\r\n${cut.length.toString(16)}\r\n${cut}\r\n`,
  ]) {
    const socket = connect(new URL(url).port, '127.0.0.1').resume();
    socket.write(
      `POST /v1/datasets/cut/ingestions HTTP/1.1\r\nHost: ${new URL(url).host}\r\nConnection: close\r\n${rest}`,
    );
    await expect.poll(spooled).toHaveLength(1);
    await once(socket.end(), 'close');
    await expect.poll(spooled).toEqual([]);
  }
  const gzipped = await upload(url, 'cut', gzipSync(file).subarray(0, -10), 'wait=true', {
    'content-encoding': 'gzip',
  });
  expect(gzipped.json).toMatchObject({ status: 422, ingestion: 1 });
  expect(await client.datasets()).toEqual([]);
});

it('follows several sources into their own datasets', async () => {
  const [one, other] = [saved('data.csv', vintageFile(1)), saved('data.csv', vintageFile(2))];
  const { client } = await serving({ env: { EPISTREAM_SOURCE: `${one},other=${other}` } });
  await expect
    .poll(() => client.datasets())
    .toMatchObject([
      { id: 'data', ingestion: 1 },
      { id: 'other', ingestion: 2 },
    ]);
});
