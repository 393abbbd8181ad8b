import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../../deploy/local';
import { epistream } from '../../../test/support/cli';
import { seriesFile } from '../../../test/support/series-file';
import { scratchFolder, startServer } from '../../../test/support/serve';

const env = { EPISTREAM_TOKEN: 'made-up-secret' };
let server;
const remote = (args, options = {}) => epistream([...args, '--server', server.url], { env, ...options });

beforeAll(async () => void (server = await startServer({ env })));
afterAll(() => server.stop());

it('ingests sources in order, waits for each, and then answers as the one-shot command does', async () => {
  const folder = scratchFolder();
  const files = [
    [1, 2],
    [1, 3, 7],
  ].map((totals, i) => {
    writeFileSync(join(folder, `deaths ${i}.csv`), seriesFile({ Peru: totals }));
    return join(folder, `deaths ${i}.csv`);
  });
  expect(await remote(['ingest', ...files])).toEqual({
    code: 0,
    stdout:
      'jhu ingestion 1: 2 added, 0 revised, 0 withdrawn, 0 unchanged\n' +
      'jhu ingestion 2: 1 added, 1 revised, 0 withdrawn, 1 unchanged\n',
    stderr: '',
  });
  for (const options of [
    ['revisions'],
    ['daily', '--metric', 'deaths', '--as-of', '1'],
    ['trends', '--format', 'table'],
    ['daily', '--from', '2021-01-01'],
  ]) {
    expect(await remote(['query', ...options])).toEqual(await epistream(['query', ...options, ...files]));
  }
});

it('has the server load a built-in source, and deletes a dataset', async () => {
  const { stdout } = await remote(['ingest', 'sample:4x10', '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject({ dataset: 'sample', status: 'applied' });
  expect((await remote(['query', 'trends', '--dataset', 'sample'])).stderr).toContain('generated');
  expect((await remote(['delete', 'sample'])).code).toBe(0);
  expect(await remote(['query', 'trends', '--dataset', 'sample'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no dataset'),
  });
});

it('exits 2 with the cause for a refused file, and for a missing token however large the file', async () => {
  const refused = await remote(['ingest', '-', '--dataset', 'bad'], { input: seriesFile({ Peru: [1, 'x'] }) });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('standard input: line 2, column 6') });
  const denied = await remote(['ingest', '-'], { input: 'x'.repeat(30_000_000), env: {} });
  expect(denied).toMatchObject({ code: 2, stderr: expect.stringContaining('EPISTREAM_TOKEN') });
});

it('goes on waiting for an accepted file when it passes the limit on requests', async () => {
  const limited = await startServer({ env: { EPISTREAM_RATE_LIMIT: '1' } });
  onTestFinished(limited.stop);
  const input = seriesFile({ Peru: [1, 2] });
  expect(await epistream(['ingest', '-', '--pace', '1', '--server', limited.url], { input })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 added'),
  });
});

it('exits 1 when the server cannot be reached', async () => {
  const result = await epistream(['query', 'trends', '--server', `127.0.0.1:${await freePort()}`]);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot reach the gateway') });
});
