// Runs the manual's examples. In a `console` block, a line that starts with `$ ` is a command and the rest is its output.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { runProgram } from './cli';
import { cliPath, scratchFolder } from './serve';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const readPage = (page) => readFileSync(join(root, page), 'utf8');

/** The addresses that the manual gives to the embedded server and to the Kafka stack. */
export const SERVER = 'http://127.0.0.1:3000';
export const STACK = 'http://127.0.0.1:3100';

export function blocksOf(page, language) {
  return [...readPage(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
}

export function examplesOf(page) {
  return blocksOf(page, 'console')
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((text) => ({ command: text.slice(0, text.indexOf('\n')), output: text.slice(text.indexOf('\n') + 1) }));
}

/**
 * A shell in a copy of the tutorial's folder, where `epistream` prints as it does on a terminal. `addresses` maps those of
 * the manual to the test's own servers.
 */
export function readersShell(addresses, env = {}) {
  const cwd = scratchFolder();
  cpSync(join(root, 'docs/tutorial'), cwd, { recursive: true });
  writeFileSync(join(cwd, 'terminal.cjs'), "process.stdout.isTTY = !require('node:fs').fstatSync(1).isFile();\n");
  writeFileSync(join(cwd, 'epistream'), `#!/bin/sh\nexec "${process.execPath}" -r ./terminal.cjs "${cliPath}" "$@"\n`, {
    mode: 0o755,
  });
  const run = (command) => {
    const own = command.replace(/http:\/\/127\.0\.0\.1:\d+/g, (address) => addresses[address] ?? expect.fail(address));
    return runProgram('sh', ['-c', own], { cwd, env: { PATH: `${cwd}:${process.env.PATH}`, no_proxy: '*', ...env } });
  };
  return { cwd, run };
}

/** Each command must print just what the page shows, notes included. `UPDATE_MANUAL=1` rewrites the page instead. */
export async function checkExamples(page, examples, shell) {
  expect(examples).not.toEqual([]);
  for (const { command, output } of examples) {
    const { code, stdout } = await shell.run(`exec 2>&1; ${command}`);
    expect(code, `${command}\n${stdout}`).toBe(0);
    if (process.env.UPDATE_MANUAL) {
      const shown = (text) => `$ ${command}\n${text}`;
      const updated = readPage(page).replace(shown(output), () => shown(stdout));
      writeFileSync(join(root, page), updated);
    } else {
      expect(stdout, `${page}: ${command} (UPDATE_MANUAL=1 rewrites the page)`).toBe(output);
    }
  }
}
