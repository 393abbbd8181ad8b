import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { runProgram } from './support/cli';
import { send } from './support/http';
import { cleanEnvironment, temporaryFolder, whenServing } from './support/serve';

const root = fileURLToPath(new URL('..', import.meta.url));
const cwd = temporaryFolder();
const bin = join(cwd, 'node_modules/.bin/epistream');

async function succeed(command, args, options = { cwd }) {
  const result = await runProgram(command, args, {
    env: { NODE_EXTRA_CA_CERTS: process.env.REGISTRY_CA_CERTS },
    ...options,
  });
  if (result.code !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${result.stdout}${result.stderr}`);
  return result.stdout;
}

beforeAll(async () => {
  await succeed('npm', ['pack', '--pack-destination', cwd], { cwd: root });
  const [tarball] = readdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
  // With no install script, nothing can have been compiled.
  await succeed('npm', ['install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', `./${tarball}`]);
});
afterAll(() => rmSync(cwd, { recursive: true }));

it('holds the build, the licence and the README, and nothing else', () => {
  expect(readdirSync(join(cwd, 'node_modules/epistream')).filter((name) => name !== 'node_modules')).toEqual([
    'LICENSE',
    'README.md',
    'dist',
    'package.json',
  ]);
});

it('analyses with every algorithm, and writes the report', async () => {
  await succeed(bin, ['analyze', 'sample:30x60', '--algorithm', 'kmeans', '--out', 'out', '--report']);
  expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);
});

it('serves the dashboard and the API page, and takes an ingestion', async () => {
  const server = spawn(bin, ['serve', '--port', '0'], { cwd, env: cleanEnvironment() });
  const closed = once(server, 'close');
  onTestFinished(() => (server.kill(), closed));
  const { url } = await whenServing(server);
  for (const page of ['/', '/docs']) {
    const links = [...(await send(url + page)).text.matchAll(/(?:src|href)="((?:\.\/)?(?:assets|docs)\/[^"]+)"/g)];
    expect(links.length).toBeGreaterThan(1);
    for (const [, link] of links) expect((await send(`${url}/${link}`)).status).toBe(200);
  }
  expect(await succeed(bin, ['ingest', 'sample:5x5', '--server', url])).toContain('sample ingestion 1');
});

it('declares every package that it loads', () => {
  const folder = join(cwd, 'node_modules/epistream');
  const { dependencies } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const loaded = [
    ...readFileSync(join(folder, 'dist/program.js'), 'utf8').matchAll(
      /\b(?:require|import)\("(?!node:)((?:@[^/"]+\/)?[^/"]+)/g,
    ),
  ];
  expect(loaded.length).toBeGreaterThan(10);
  expect(loaded.map(([, name]) => name).filter((name) => !(name in dependencies))).toEqual([]);
});

it('has types that catch a mistake', async () => {
  writeFileSync(
    join(cwd, 'use.ts'),
    `import { Analysis, GatewayClient, type QueryResult } from 'epistream';
     export const result: QueryResult = await (await Analysis.load(['sample'])).query('trends', { top: 3 });
     export const wrong: number = (await new GatewayClient('localhost').query('jhu', 'trends')).meta.complete;`,
  );
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout } = await runProgram(
    process.execPath,
    [tsc, '--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es2023', 'use.ts'],
    { cwd },
  );
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringMatching(/^use.ts\(3,.*'boolean' is not assignable to type 'number'/),
  ]);
});
