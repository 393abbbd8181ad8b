// Stores generated data in both runtimes, and saves the state with the answers that it gave.
// Run once for each new format: npm run build && npx tsx test/formats/make-fixtures.ts
// Until that format is released, --replace makes its fixtures again.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pause } from '@epistream/model';
import { FORMAT_VERSION } from '@epistream/store';
import { generateOutbreak, reviseOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { Redis } from 'ioredis';
import { startServices } from '../../deploy/local';
import { startBackends } from '../support/backends-start';
import { getJson, send, upload } from '../support/http';
import { seriesFile } from '../support/series-file';
import { startServer } from '../support/serve';
import { answersOf, writeFixture } from './fixture';
import { readTopics } from './topics';

const QUERIES = [
  'monthly-means',
  'weekly-stats',
  'clusters',
  'trends',
  'daily',
  'locations',
  'revisions',
  'daily?as-of=1',
];
const RESULTS = QUERIES.map((query) => `kept/${query}`);
const PATHS = [
  ...RESULTS,
  'kept',
  'kept/ingestions',
  'sample/locations',
  'sample/monthly-means?metric=vaccinations',
  'gone',
];

const csv = (publication) => [...toTimeSeriesCsv(publication)].join('');
const first = generateOutbreak({ locations: 6, days: 400, start: '2022-12-20', metrics: ['cases'] });
const second = reviseOutbreak(first, { seed: 1, newDays: 3, corrections: 10 });
const third = { ...second, locations: second.locations.slice(1) };
const next = csv(reviseOutbreak(third, { seed: 2, newDays: 3, corrections: 5 }));

async function fill(url) {
  for (const file of [csv(first), csv(second), 'not a table']) await upload(url, 'kept', file);
  await upload(url, 'kept', csv(third), 'wait=true&replace=true');
  await upload(url, 'sample', '', 'wait=true&source=sample:4x20');
  await upload(url, 'gone', seriesFile({ Peru: [1, 2] }));
  await send(`${url}/v1/datasets/gone`, { method: 'DELETE' });
  return answersOf(url, PATHS);
}

/** A later release must also be able to go on from the state. */
async function goOn(url) {
  await upload(url, 'kept', next);
  return { next, answersAfter: await answersOf(url, RESULTS) };
}

async function embeddedFixture(folder) {
  const server = await startServer({ folder });
  const answers = await fill(server.url);
  // Leaves a job in the queue, half published.
  await upload(server.url, 'queued', seriesFile({ Peru: [1, 2] }), 'pace=0.01');
  while ((await getJson(`${server.url}/v1/datasets/queued`)).cells !== 1) await pause(20);
  await server.stop();
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !/^owner|-lock$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name));
  const files = Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'base64')]));
  const again = await startServer({ folder });
  return { files, answers, ...(await goOn(again.url).finally(again.stop)) };
}

async function readKeys(url) {
  const redis = new Redis(url);
  const keys = {};
  for (const key of await redis.keys('*')) {
    const fields = (await redis.type(key)) === 'hash' && Object.entries(await redis.hgetallBuffer(key));
    keys[key] = fields
      ? Object.fromEntries(fields.map(([field, bytes]) => [field, bytes.toString('base64')]))
      : await redis.get(key);
  }
  redis.disconnect();
  return keys;
}

async function deployedFixture(folder) {
  const { brokers, redisUrl, stop } = await startBackends();
  const start = () => startServices({ brokers, redisUrl, folder, env: { EPISTREAM_PARTITIONS: '3' } });
  try {
    const services = await start();
    const answers = await fill(services.url).finally(services.stop);
    const state = { keys: await readKeys(redisUrl), topics: await readTopics(brokers, 'epistream') };
    const again = await start();
    return { ...state, answers, ...(await goOn(again.url).finally(again.stop)) };
  } finally {
    await stop();
  }
}

const replace = process.argv.includes('--replace');
const scratch = mkdtempSync(join(tmpdir(), 'epistream-'));
writeFixture(FORMAT_VERSION, 'embedded', await embeddedFixture(join(scratch, 'embedded')), replace);
writeFixture(FORMAT_VERSION, 'deployed', await deployedFixture(join(scratch, 'deployed')), replace);
rmSync(scratch, { recursive: true });
