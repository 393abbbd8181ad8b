import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const cliPath = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** This process's variables without the project's own, which would change what a child does. */
export function cleanEnvironment(env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('EPISTREAM_'));
  return { ...Object.fromEntries(inherited), ...env };
}

export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'epistream-test-'));

/** A temporary folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Resolves once a `serve` process has printed its address. `output` gives all that it has printed so far. */
export function whenServing(child) {
  let [stdout, stderr] = ['', ''];
  const output = () => stdout + stderr;
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  return new Promise((resolve, reject) => {
    child.stdout.setEncoding('utf8').on('data', (text) => {
      const address = /serving on (\S+)\n/.exec((stdout += text));
      if (address) resolve({ url: address[1], output });
    });
    child.once('close', (code) => reject(new Error(`serve ended with code ${code}: ${output()}`)));
  });
}

/** The embedded runtime on a free port. Without `folder`, its state is in a temporary one that `stop` removes. */
export async function startServer({ args = [], env = {}, folder = undefined, nodeArgs = [] } = {}) {
  const data = folder ?? temporaryFolder();
  const command = [...nodeArgs, cliPath, 'serve', '--port', '0', '--data', data, ...args];
  const child = spawn(process.execPath, command, { env: cleanEnvironment(env), stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const { url, output } = await whenServing(child);
  const end = async (signal) => {
    child.kill(signal);
    const [code] = await closed;
    if (!folder) rmSync(data, { recursive: true, force: true });
    return code;
  };
  return { url, pid: child.pid, output, stop: () => end('SIGTERM'), kill: () => end('SIGKILL') };
}
