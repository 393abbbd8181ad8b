// Stores generated data in both runtimes, and saves the state with the answers that it gave.
// Run once for each new format and scenario: npm run build && npx tsx test/formats/make-fixtures.ts SCENARIO
// Until that format is released, --replace makes its fixtures again. --cli and --format name an earlier release.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { pause } from '@epistream/model';
import { FORMAT_VERSION } from '@epistream/store';
import { Redis } from 'ioredis';
import { startServices } from '../../deploy/local';
import { startBackends } from '../support/backends-start';
import { getJson, send, upload } from '../support/http';
import { seriesFile } from '../support/series-file';
import { cleanEnvironment, cliPath, whenServing } from '../support/serve';
import { answersOf, writeFixture } from './fixture';
import { SCENARIOS } from './scenarios';
import { readTopics } from './topics';

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { replace: { type: 'boolean' }, cli: { type: 'string' }, format: { type: 'string' } },
});
const { replace, cli = cliPath, format = FORMAT_VERSION } = values;
const scenario = SCENARIOS[positionals[0]];
if (!scenario) throw new Error(`name a scenario: ${Object.keys(SCENARIOS).join(' or ')}`);

/** A later release may word its notes otherwise, and may not change a figure. */
async function figuresOf(url, paths) {
  const answers = await answersOf(url, paths);
  for (const { meta } of Object.values(answers))
    for (const key of ['notes', 'noteCodes', 'options']) delete meta?.[key];
  return answers;
}

async function fill(url) {
  await scenario.fill(url, async (dataset) => {
    const isBehind = ({ services, ingestion }) => services.signals < ingestion;
    while (isBehind(await getJson(`${url}/v1/datasets/${dataset}`))) await pause(50);
  });
  return figuresOf(url, [...scenario.results, ...scenario.others]);
}

/** A later release must also be able to go on from the state. */
async function goOn(url) {
  await upload(url, 'kept', scenario.next);
  return { next: scenario.next, answersAfter: await figuresOf(url, scenario.results) };
}

async function startServer({ folder }) {
  const child = spawn(process.execPath, [cli, 'serve', '--port', '0', '--data', folder], { env: cleanEnvironment() });
  const closed = once(child, 'close');
  const { url } = await whenServing(child);
  return { url, stop: () => (child.kill(), closed) };
}

async function embeddedFixture(folder) {
  const server = await startServer({ folder });
  const answers = await fill(server.url);
  const archive = (await send(`${server.url}/v1/datasets/kept/archive`)).bytes.toString('base64');
  // Leaves a job in the queue, half published.
  await upload(server.url, 'queued', seriesFile({ Peru: [1, 2] }), 'pace=0.01');
  while ((await getJson(`${server.url}/v1/datasets/queued`)).cells !== 1) await pause(20);
  await server.stop();
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !/^owner|-lock$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name));
  const files = Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'base64')]));
  const again = await startServer({ folder });
  return { files, archive, answers, ...(await goOn(again.url).finally(again.stop)) };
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
  const start = () => startServices({ brokers, redisUrl, folder, cli, env: { EPISTREAM_PARTITIONS: '3' } });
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

const scratch = mkdtempSync(join(tmpdir(), 'epistream-'));
writeFixture(`${format}${scenario.suffix}`, 'embedded', await embeddedFixture(join(scratch, 'embedded')), replace);
writeFixture(`${format}${scenario.suffix}`, 'deployed', await deployedFixture(join(scratch, 'deployed')), replace);
rmSync(scratch, { recursive: true });
