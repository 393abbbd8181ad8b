// A process for the launcher to run: it answers with its settings, and exits with code 3 when told to fail.
import { createServer } from 'node:http';

const name = process.argv.at(-1);
const { EPISTREAM_HOST, EPISTREAM_PORT, PROBE_FAILS } = process.env;
const settings = Object.fromEntries(Object.entries(process.env).filter(([key]) => key.startsWith('EPISTREAM_')));

if (PROBE_FAILS === name) {
  console.error('told to fail');
  process.exitCode = 3;
} else {
  process.on('SIGTERM', () => process.exit(0));
  createServer((request, response) => response.end(JSON.stringify({ name, pid: process.pid, ...settings }))).listen(
    Number(EPISTREAM_PORT),
    EPISTREAM_HOST,
    () => console.log(`listening as ${process.pid}`),
  );
}
