import { isIP } from 'node:net';
import { type Environment, readVariable } from '@epistream/client';
import { DATASET_ID, InputError, suggestion } from '@epistream/model';
import { Cron } from 'croner';
import { z } from 'zod';
import { channelAddresses } from './channels/addresses';

const PREFIX = 'EPISTREAM_';

function whole(min: number, max: number, fallback: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error }).default(fallback);
}

function positive(max: number): z.ZodType<number> {
  const error = `must be a number above 0 and at most ${max}`;
  return z.coerce.number({ error }).positive({ error }).max(max, { error });
}

function oneOf<const Choices extends readonly [string, ...string[]]>(choices: Choices): z.ZodType<Choices[number]> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(choices, { error: `must be one of ${choices.join(', ')}` }));
}

function listOf(item: z.ZodType<string, string>, fallback: string[]): z.ZodType<string[]> {
  const split = (text: string): string[] =>
    text
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
  return z.string().transform(split).pipe(z.array(item).min(1, 'must name at least one')).default(fallback);
}

function isCron(pattern: string): boolean {
  try {
    return pattern === 'off' || new Cron(pattern, { timezone: 'UTC' }).nextRun() !== null;
  } catch {
    return false;
  }
}

function isAddressRange(text: string): boolean {
  const [, address = '', bits = 1] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(text) ?? [];
  const version = isIP(address);
  return version !== 0 && Number(bits) <= (version === 4 ? 32 : 128);
}

function isOrigin(text: string): boolean {
  return text === '*' || (URL.canParse(text) && new URL(text).origin === text);
}

/** A path that started like one of the gateway's own routes could not be told from that route. */
const basePath = z
  .string()
  .regex(/^(\/(?!\.+(\/|$))[\w.~-]+)*\/?$/, 'must be a path such as /epistream')
  .refine(
    (path) => !/^\/(v1|docs|assets|metrics|healthz|readyz)(\/|$)/.test(path),
    'must not start like a route of the gateway',
  )
  .transform((path) => path.replace(/\/$/, ''));

const flag = z.stringbool({ error: 'must be true or false' }).default(false);
const text = z.string().optional();
const token = z
  .string()
  .regex(/^[\x21-\x7e]+$/, 'must be printable ASCII with no space')
  .optional();
const httpUrl = z.url({ protocol: /^https?$/, error: 'must be an http or https URL' });
const redisUrl = z.url({ protocol: /^rediss?$/, error: 'must be a redis:// or rediss:// URL' });
const pem = z
  .string()
  .includes('-----BEGIN ', { error: 'must be in PEM form; give a path with the _FILE suffix' })
  .optional();

/** Each is the variable's name without `EPISTREAM_`. docs/settings.md explains them. */
const VARIABLES = {
  HOST: z.string().default('127.0.0.1'),
  PORT: whole(0, 65535, 3000),
  DATA: z.string().default('.epistream'),
  TOKEN: token,
  READ_TOKEN: token,
  LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  RATE_LIMIT: whole(0, 10_000_000, 500),
  TRUST_PROXY: listOf(z.string().refine(isAddressRange, 'must be IP addresses or ranges such as 10.0.0.0/8'), []),
  BASE_PATH: basePath.default(''),
  CORS_ORIGINS: listOf(
    z.string().refine(isOrigin, 'must be * or origins such as https://example.org, with no path'),
    [],
  ),
  QUERY_SECONDS: positive(3600).default(120),
  INGESTOR_URL: httpUrl.default('http://127.0.0.1:3001'),
  NAMESPACE: z
    .string()
    .regex(/^[a-z0-9][a-z0-9_-]{0,99}$/i, 'must be letters, digits, - and _')
    .default('epistream'),

  SOURCE: listOf(z.string(), []),
  DATASET: z.string().regex(DATASET_ID, 'must be lower-case letters, digits, - and _').optional(),
  SOURCE_OPTIONS: z.string().default(''),
  SCHEDULE: z.string().refine(isCron, 'must be a cron pattern such as "0 0 * * *", or off').default('0 0 * * *'),
  RETRY_SECONDS: positive(3600).default(30),
  DOWNLOAD_TIMEOUT_SECONDS: positive(3600).default(30),
  STALE_AFTER_HOURS: positive(1_000_000).optional(),
  WEBHOOK_URL: httpUrl.optional(),
  CHANNELS: channelAddresses,
  SMTP_URL: z.url({ protocol: /^smtps?$/, error: 'must be an smtp:// or smtps:// URL' }).optional(),
  MAIL_FROM: z.string().includes('@', { error: 'must be an email address' }).optional(),
  PUBLIC_URL: httpUrl.optional(),

  KAFKA_BROKERS: listOf(z.string().regex(/^[^\s/:]+:\d{1,5}$/, 'must be HOST:PORT, with commas between several'), [
    '127.0.0.1:9092',
  ]),
  KAFKA_TLS: flag,
  KAFKA_CA: pem,
  KAFKA_CERT: pem,
  KAFKA_KEY: pem,
  KAFKA_SASL_MECHANISM: oneOf(['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer']).optional(),
  KAFKA_USERNAME: text,
  KAFKA_PASSWORD: text,
  KAFKA_OAUTH_URL: httpUrl.optional(),
  KAFKA_OAUTH_SCOPE: text,
  KAFKA_OAUTH_TOKEN_PATH: text,
  KAFKA_SESSION_TIMEOUT_MS: whole(1000, 300_000, 10_000),
  PARTITIONS: whole(1, 1024, 8),
  REPLICATION_FACTOR: whole(-1, 100, -1),

  REDIS_URL: listOf(redisUrl, ['redis://127.0.0.1:6379']),
  REDIS_MODE: oneOf(['standalone', 'cluster', 'sentinel']).default('standalone'),
  REDIS_PASSWORD: text,
  REDIS_CA: pem,
  REDIS_CERT: pem,
  REDIS_KEY: pem,
  REDIS_SENTINEL_NAME: text,
  REDIS_SENTINEL_USERNAME: text,
  REDIS_SENTINEL_PASSWORD: text,
};

export const SETTING_NAMES = Object.keys(VARIABLES).map((name) => PREFIX + name);

const schema = z.object(VARIABLES);
export type Settings = Readonly<z.infer<typeof schema>>;

function combinationFaults(settings: Settings): string[] {
  const sasl = [settings.KAFKA_SASL_MECHANISM, settings.KAFKA_USERNAME, settings.KAFKA_PASSWORD].filter(Boolean);
  const { KAFKA_OAUTH_URL: url, KAFKA_OAUTH_TOKEN_PATH: path } = settings;
  const redisUrls = settings.REDIS_URL.map((text) => new URL(text));
  const rules: [broken: boolean, fault: string][] = [
    [
      [url, path].filter(Boolean).length !== Number(settings.KAFKA_SASL_MECHANISM === 'oauthbearer'),
      'KAFKA_SASL_MECHANISM=oauthbearer goes with one of _KAFKA_OAUTH_URL and _KAFKA_OAUTH_TOKEN_PATH',
    ],
    [!path && sasl.length % 3 !== 0, 'KAFKA_SASL_MECHANISM, _KAFKA_USERNAME and _KAFKA_PASSWORD go together'],
    [!settings.KAFKA_CERT !== !settings.KAFKA_KEY, 'KAFKA_CERT and _KAFKA_KEY go together'],
    [
      settings.REDIS_MODE === 'sentinel' && !settings.REDIS_SENTINEL_NAME,
      'REDIS_SENTINEL_NAME is needed in sentinel mode',
    ],
    [
      settings.REDIS_MODE === 'standalone' && redisUrls.length > 1,
      'REDIS_URL takes several URLs only in cluster or sentinel mode',
    ],
    [
      redisUrls.some(({ pathname }) => !/^\/?\d*$/.test(pathname)),
      'REDIS_URL may have only a database number as its path',
    ],
    [!!settings.REDIS_CA && redisUrls[0]!.protocol !== 'rediss:', 'REDIS_CA needs a rediss:// URL'],
    [!!settings.REDIS_CERT && redisUrls[0]!.protocol !== 'rediss:', 'REDIS_CERT needs a rediss:// URL'],
    [!settings.REDIS_CERT !== !settings.REDIS_KEY, 'REDIS_CERT and _REDIS_KEY go together'],
    [
      settings.CHANNELS.some(({ kind }) => kind === 'mail') && !(settings.SMTP_URL && settings.MAIL_FROM),
      'CHANNELS has an email address, which needs _SMTP_URL and _MAIL_FROM',
    ],
    [settings.SOURCE.includes('-'), 'SOURCE cannot be standard input'],
  ];
  return rules.flatMap(([broken, fault]) => (broken ? PREFIX + fault.replaceAll(' _', ` ${PREFIX}`) : []));
}

/** Names every bad setting at once, and never shows a value, since some are secrets. */
export function readSettings(environment: Environment): Settings {
  const given = Object.keys(VARIABLES).map((name) => [name, readVariable(environment, PREFIX + name)]);
  const parsed = schema.safeParse(Object.fromEntries(given));
  const faults = parsed.success
    ? combinationFaults(parsed.data)
    : parsed.error.issues.map(({ path, message }) => `${PREFIX}${String(path[0])} ${message}`);
  if (parsed.success && faults.length === 0) return parsed.data;
  throw new InputError([...new Set(faults)].join('; '));
}

/** Variables of the client, of the tests and of the local stack. */
const NOT_FOR_SERVICES = /^EPISTREAM_(SERVER|REFERENCE|CACHE|CHROMIUM|TEST_.*|.*IMAGE)$/;

/** A misspelt name would otherwise leave its default in force unnoticed. */
export function unknownSettings(environment: Environment): string[] {
  return Object.keys(environment)
    .filter((name) => name.startsWith(PREFIX) && !NOT_FOR_SERVICES.test(name))
    .filter((name) => !SETTING_NAMES.includes(name.replace(/_FILE$/, '')))
    .map((name) => `${name} is not a setting${suggestion(name, SETTING_NAMES)}`);
}
