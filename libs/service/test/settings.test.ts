import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/serve';
import { readSettings, SETTING_NAMES, unknownSettings } from '../src/settings';

it('listens on loopback with no token by default, and takes an empty variable as not set', () => {
  expect(readSettings({ EPISTREAM_TOKEN: '', EPISTREAM_PORT: '' })).toMatchObject({
    HOST: '127.0.0.1',
    PORT: 3000,
    TOKEN: undefined,
  });
});

it('reads lists, and any setting from a file', () => {
  const path = join(scratchFolder(), 'token');
  writeFileSync(path, 'abc\n');
  expect(readSettings({ EPISTREAM_TOKEN_FILE: path, EPISTREAM_KAFKA_BROKERS: 'a:1, b:2' })).toMatchObject({
    TOKEN: 'abc',
    KAFKA_BROKERS: ['a:1', 'b:2'],
  });
});

it('names every bad setting at once, without its value', () => {
  const read = () => readSettings({ EPISTREAM_PORT: 'eighty', EPISTREAM_REDIS_URL: 'http://:made-up-secret@host' });
  expect(read).toThrow(
    /^EPISTREAM_PORT must be a whole number from 0 to 65535; EPISTREAM_REDIS_URL must be a redis:\/\/ or rediss:\/\/ URL$/,
  );
});

it.each([
  [{ EPISTREAM_KAFKA_BROKERS: 'kafka' }, 'HOST:PORT'],
  [{ EPISTREAM_KAFKA_USERNAME: 'a' }, 'EPISTREAM_KAFKA_PASSWORD go together'],
  [{ EPISTREAM_KAFKA_CA: '/etc/ca.pem' }, '_FILE'],
  [{ EPISTREAM_REDIS_MODE: 'sentinel' }, 'EPISTREAM_REDIS_SENTINEL_NAME'],
  [{ EPISTREAM_REDIS_URL: 'redis://a,redis://b' }, 'cluster or sentinel'],
  ...['true', '1', 'proxy.example', '10.0.0.0/33', '0.0.0.0/0'].map((value) => [
    { EPISTREAM_TRUST_PROXY: value },
    'EPISTREAM_TRUST_PROXY must be IP addresses or ranges',
  ]),
  [{ EPISTREAM_TOKEN_FILE: '/no/such/file' }, 'EPISTREAM_TOKEN_FILE cannot be read'],
])('refuses %j', (environment, cause) => {
  expect(() => readSettings(environment)).toThrow(cause);
});

it('warns of a misspelt name', () => {
  expect(unknownSettings({ EPISTREAM_TOKN: 'a', EPISTREAM_TOKEN_FILE: 'b', EPISTREAM_SERVER: 'c' })).toEqual([
    'EPISTREAM_TOKN is not a setting; did you mean "EPISTREAM_TOKEN"?',
  ]);
});

it('has every setting in the manual', () => {
  const manual = readFileSync(new URL('../../../docs/settings.md', import.meta.url), 'utf8');
  expect(SETTING_NAMES.filter((name) => !manual.includes(`\`${name.replace('EPISTREAM_', '')}\``))).toEqual([]);
});
