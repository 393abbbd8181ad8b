// Behind the npm scripts: installs and builds if need be, then runs the program in this process, so that it gets signals.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isBuilt, isInstalled, root } from './stamps.mjs';

/** The tests that need no process but their own. */
const QUICK_TESTS = ['model', 'statistics', 'places', 'files', 'processors', 'queries'].map((name) => `libs/${name}/`);

const SAMPLES = ['sample-agency', 'sample-weekly', 'sample'];

const PROGRAMS = {
  build: ['scripts/build.mjs'],
  prepare: ['scripts/declarations.mjs'],
  start: ['dist/cli.js', 'serve', ...SAMPLES.flatMap((name) => ['--if-empty', name])],
  test: ['node_modules/vitest/vitest.mjs', 'run'],
  'test:quick': ['node_modules/vitest/vitest.mjs', 'run', '--project', 'node', ...QUICK_TESTS],
  stack: ['deploy/local/stack.ts'],
  chaos: ['test/chaos/long-run.ts'],
  bench: ['bench/run.ts'],
};

const LONG_RUNNING = ['start', 'stack', 'chaos', 'bench'];

function step(title, command, args, options) {
  console.error(title);
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

/** npm runs scripts in the project's root, whatever folder the user named a file from. */
function fromCallersFolder(argument) {
  const path = resolve(process.env.INIT_CWD ?? '', argument);
  return path !== resolve(argument) && statSync(path, { throwIfNoEntry: false })?.isFile() ? path : argument;
}

/** npm signals only the shell between us. `exec` would do away with that shell, but Windows has none. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 200).unref();
}

// The build is CommonJS and NestJS is not, which Node allows from these versions on.
if (!process.features.require_module) {
  console.error(`epistream needs Node 20.19, or 22.12 or later, and this is ${process.version}.`);
  process.exit(1);
}

const [name, ...given] = process.argv.slice(2);
if (!isInstalled()) {
  // An install that leaves out the build tools on purpose has nothing to prepare.
  if (name === 'prepare' && process.env.NODE_ENV === 'production' && process.env.npm_command !== 'pack')
    process.exit(0);
  const args = [
    'ci',
    '--include=dev',
    '--no-global',
    '--no-dry-run',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  step('Installing dependencies…', 'npm', args, { shell: process.platform === 'win32' });
}
if (name !== 'build' && !isBuilt())
  step('Building…', process.execPath, [fileURLToPath(new URL('build.mjs', import.meta.url))]);

const [program, ...args] = PROGRAMS[name];
process.argv = [process.execPath, join(root, program), ...args, ...given.map(fromCallersFolder)];
if (LONG_RUNNING.includes(name) && process.env.npm_lifecycle_event === name) stopWithParent();
if (program.endsWith('.ts')) (await import('tsx/esm/api')).register({ tsconfig: join(root, 'tsconfig.base.json') });
await import(pathToFileURL(join(root, program)).href);
