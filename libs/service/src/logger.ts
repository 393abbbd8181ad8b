import type { Logger } from '@epistream/model';
import { destination, type DestinationStream, pino, stdTimeFunctions } from 'pino';
import type { Settings } from './settings';

function forPeople(line: string): void {
  const { level, time, service, msg, ...fields } = JSON.parse(line) as Record<string, unknown>;
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  process.stderr.write(`${String(time).slice(11, 19)} ${String(level).padEnd(5)} ${String(msg)}${details.join('')}\n`);
}

/** Writes to standard error: a line of JSON an entry, or plain text on a terminal. */
export function createLogger(service: string, { LOG_LEVEL: level }: Settings): Logger {
  const stream: DestinationStream = process.stderr.isTTY ? { write: forPeople } : destination({ dest: 2, sync: true });
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: { service }, timestamp: stdTimeFunctions.isoTime, formatters }, stream);
}
