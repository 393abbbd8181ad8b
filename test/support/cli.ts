import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { cleanEnvironment, cliPath } from './serve';

/** Runs a program to its end. */
export async function runProgram(command, args, { input = '', env = {}, cwd = undefined } = {}) {
  const child = spawn(command, args, { env: cleanEnvironment(env), cwd });
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code, stdout, stderr };
}

/** Runs the built command line. */
export const epistream = (args, options = {}) => runProgram(process.execPath, [cliPath, ...args], options);
