import { execFile, spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { SERVICES } from '@epistream/model';
import getPort from 'get-port';
import { expect, it, onTestFinished } from 'vitest';
import { cleanEnvironment, scratchFolder } from './support/serve';

const inRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const { projects } = JSON.parse(readFileSync(inRoot('nest-cli.json'), 'utf8'));

it('lists every service and every library', () => {
  const libraries = readdirSync(inRoot('libs')).filter((name) => existsSync(inRoot(`libs/${name}/src/index.ts`)));
  expect(Object.values(projects).map(({ root }) => root)).toEqual([
    ...[...SERVICES, 'cli'].map((name) => `apps/${name}`),
    ...libraries.map((name) => `libs/${name}`),
  ]);
});

it('is built by the Nest CLI, into services that start', async () => {
  await promisify(execFile)(
    process.execPath,
    [inRoot('node_modules/@nestjs/cli/bin/nest.js'), 'build', 'gateway', 'signals', 'model'],
    {
      cwd: inRoot(''),
    },
  );
  // Nothing listens there, and a service is alive without its dependencies.
  const nowhere = `127.0.0.1:${await getPort()}`;
  for (const name of ['gateway', 'signals']) {
    const port = await getPort();
    const env = cleanEnvironment({
      EPISTREAM_PORT: String(port),
      EPISTREAM_DATA: scratchFolder(),
      EPISTREAM_KAFKA_BROKERS: nowhere,
      EPISTREAM_REDIS_URL: `redis://${nowhere}`,
      EPISTREAM_INGESTOR_URL: `http://${nowhere}`,
    });
    const child = spawn(process.execPath, [inRoot(`.cache/nest/apps/${name}/src/main.js`)], { env, stdio: 'ignore' });
    onTestFinished(() => child.kill('SIGKILL'));
    await expect.poll(async () => (await fetch(`http://127.0.0.1:${port}/healthz`)).status).toBe(200);
  }
});
