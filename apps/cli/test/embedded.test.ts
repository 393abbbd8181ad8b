import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GatewayClient } from '@epistream/client';
import { seededRandom } from '@epistream/model';
import { generateOutbreak, reviseOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { expect, it, onTestFinished } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { getJson, send, upload } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { cleanEnvironment, cliPath, scratchFolder, startServer, whenServing } from '../../../test/support/serve';

async function serve(folder, args = []) {
  const server = await startServer({ folder, args });
  onTestFinished(server.kill);
  return { ...server, datasets: () => new GatewayClient(server.url).datasets() };
}

it('loads the sample only when nothing is stored, and says how to load real data', async () => {
  const folder = scratchFolder();
  const first = await serve(folder, ['--sample-if-empty']);
  expect(await first.datasets()).toMatchObject([{ id: 'sample', generated: true, complete: true }]);
  await expect.poll(first.output).toMatch(/generated, not real[^]*serve jhu/);
  await upload(first.url, 'mine', seriesFile({ Peru: [1, 2] }));
  await send(`${first.url}/v1/datasets/sample`, { method: 'DELETE' });
  expect(await first.stop()).toBe(0);
  expect(await (await serve(folder, ['--sample-if-empty'])).datasets()).toMatchObject([{ id: 'mine', cells: 2 }]);
});

it('ingests a named file again only when it has changed, or its dataset is gone', async () => {
  const folder = scratchFolder();
  const file = join(folder, 'cases.csv');
  const restartWith = async (totals, then = async () => {}) => {
    writeFileSync(file, seriesFile({ Peru: totals }));
    const server = await serve(folder, [file]);
    const [{ ingestion, cells }] = await server.datasets();
    await then(server);
    await server.stop();
    return { ingestion, cells };
  };
  expect(await restartWith([1])).toEqual({ ingestion: 1, cells: 1 });
  expect(await restartWith([1])).toEqual({ ingestion: 1, cells: 1 });
  const remove = ({ url }) => send(`${url}/v1/datasets/jhu`, { method: 'DELETE' });
  expect(await restartWith([1, 2], remove)).toEqual({ ingestion: 2, cells: 2 });
  expect(await restartWith([1, 2])).toEqual({ ingestion: 1, cells: 2 });
});

it('ends with what its sources say in order, whichever it has seen before', async () => {
  const folder = scratchFolder();
  const [older, newer] = ['older.csv', 'newer.csv'].map((name) => join(folder, name));
  const totalsAfter = async (...files) => {
    const server = await serve(folder, files);
    const { data } = await getJson(`${server.url}/v1/datasets/jhu/daily?location=Peru`);
    await server.stop();
    return [data.map(({ total }) => total), server.output()];
  };
  writeFileSync(older, seriesFile({ Peru: [1, 2], Chad: [1, 1] }));
  writeFileSync(newer, seriesFile({ Peru: [1, 5] }));
  expect(await totalsAfter(older, newer)).toEqual([
    [1, 5],
    expect.stringContaining('the file lacks 1 stored location'),
  ]);
  writeFileSync(older, seriesFile({ Peru: [1, 3] }));
  expect((await totalsAfter(older, newer))[0]).toEqual([1, 5]);
  expect((await totalsAfter(older))[0]).toEqual([1, 3]);
  expect((await totalsAfter(newer))[0]).toEqual([1, 5]);
  expect((await totalsAfter(older))[0]).toEqual([1, 3]);
});

it('stops with `npm start`, which reads a file from the folder that it was run in', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'mine.csv'), seriesFile({ Peru: [1, 2] }));
  const env = cleanEnvironment({ EPISTREAM_PORT: '0', EPISTREAM_DATA: folder });
  const npm = spawn('npm', ['start', '--silent', '--prefix', join(cliPath, '../..'), '--', 'mine.csv'], {
    cwd: folder,
    env,
  });
  // The pipes close only when the server, which shares them, has ended too.
  const closed = once(npm, 'close');
  onTestFinished(() => void npm.kill());
  await expect.poll((await whenServing(npm)).output).toContain('jhu: 1 location,');
  npm.kill('SIGTERM');
  await closed;
});

it('exits 2 for a refused file, a folder in use, a port in use and a bad setting', async () => {
  const folder = scratchFolder();
  const { url, pid } = await serve(folder);
  const other = scratchFolder();
  writeFileSync(join(other, 'bad.csv'), seriesFile({ Peru: [1, 'x'] }));
  const cases = [
    [['--data', folder, '--port', '0'], {}, `in use by process ${pid}`],
    [['--data', other, '--port', new URL(url).port], {}, 'the port is in use'],
    [['--data', other, '--port', '0', join(other, 'bad.csv')], {}, 'bad.csv: line 2, column 6'],
    [['--data', other], { EPISTREAM_SCHEDULE: 'nightly' }, 'EPISTREAM_SCHEDULE must be a cron pattern'],
  ];
  for (const [args, env, cause] of cases) {
    expect(await epistream(['serve', ...args], { env })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  }
  expect((await send(`${url}/readyz`)).status).toBe(200);
});

it('applies every accepted file exactly once, wherever SIGKILL finds it', async () => {
  const folder = scratchFolder();
  const random = seededRandom(7);
  const publications = [generateOutbreak({ locations: 400, days: 500, metrics: ['cases'] })];
  for (const seed of [1, 2, 3])
    publications.push(reviseOutbreak(publications.at(-1), { seed, newDays: 120, corrections: 300 }));
  const files = publications.map((publication) => [...toTimeSeriesCsv(publication)].join(''));
  const paths = files.map((file, i) => (writeFileSync(join(folder, `${i}.csv`), file), join(folder, `${i}.csv`)));

  let server = await serve(folder);
  let interrupted = 0;
  for (const [i, file] of files.entries()) {
    expect((await upload(server.url, 'jhu', file, i === 2 ? 'pace=100' : '')).status).toBe(202);
    // Each request gives the server a few more steps, so the kill falls at a different point each time.
    let complete = false;
    for (let requests = 1 + Math.floor(random() * 12); requests > 0; requests--) {
      ({ complete } = await getJson(`${server.url}/v1/datasets/jhu`));
    }
    await server.kill();
    interrupted += Number(!complete);
    server = await serve(folder);
  }
  expect(interrupted).toBeGreaterThan(0);

  await expect.poll(server.datasets).toMatchObject([{ ingestion: 4, complete: true }]);
  for (const query of [['monthly-means'], ['weekly-stats'], ['clusters'], ['revisions'], ['trends', '--as-of', '2']]) {
    const [stored, fresh] = await Promise.all([
      epistream(['query', ...query, '--server', server.url]),
      epistream(['query', ...query, ...paths]),
    ]);
    expect([stored.code, stored.stdout]).toEqual([0, fresh.stdout]);
  }
});
