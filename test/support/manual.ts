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

/** `end` is where the example's output ends in the page. */
export function examplesOf(page) {
  return [...readPage(page).matchAll(/^\$ (.*)\n([^]*?)(?=^\$ |^```)/gm)].map((match) => ({
    command: match[1],
    output: match[2],
    end: match.index + match[0].length,
  }));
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
  let text = readPage(page);
  const shownLength = text.length;
  for (const { command, output, end } of examples) {
    const { code, stdout } = await shell.run(`exec 2>&1; ${command}`);
    expect(code, `${command}\n${stdout}`).toBe(0);
    if (process.env.UPDATE_MANUAL) {
      const movedEnd = end + text.length - shownLength;
      text = text.slice(0, movedEnd - output.length) + stdout + text.slice(movedEnd);
      writeFileSync(join(root, page), text);
    } else {
      expect(stdout, `${page}: ${command} (UPDATE_MANUAL=1 rewrites the page)`).toBe(output);
    }
  }
}
