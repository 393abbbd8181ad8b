import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ServiceName, SERVICES } from '@epistream/model';
import { Child, type Observer } from './child';
import { LOOPBACK, checkPortIsFree, freePort } from './ports';

export type { ServiceName };
export type Environment = Readonly<Record<string, string | undefined>>;

export const BUILT_CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export interface LaunchOptions extends Observer {
  /** The program to run, if not this checkout's build. */
  readonly cli?: string;
}

export interface LocalService {
  readonly name: ServiceName;
  readonly url: string;
  /** Of the latest start. */
  readonly pid: number | undefined;
  /** Resolves when /readyz answers 200. Fails, with the log's end, if the service exits or takes too long. */
  ready(timeoutMs?: number): Promise<void>;
  /** Runs it again on the same port, without waiting until it is ready. */
  start(): Promise<void>;
  /** By SIGTERM. Gives the exit code, or null if a signal ended it. */
  stop(): Promise<number | null>;
  /** By SIGKILL. */
  kill(): Promise<void>;
  /** By SIGSTOP. */
  pause(): void;
  resume(): void;
  /** Its recent log. */
  output(): string;
}

export interface ServicesOptions extends LaunchOptions {
  readonly brokers: string;
  readonly redisUrl: string;
  /** Where the ingestor keeps accepted files. */
  readonly folder: string;
  readonly namespace?: string;
  /** Services to leave out. */
  readonly without?: readonly ServiceName[];
  /** The gateway's. */
  readonly port?: number;
  /** More settings for every service. EPISTREAM_HOST moves only the gateway off the loopback address. */
  readonly env?: Environment;
}

export interface LocalServices extends Readonly<Record<ServiceName, LocalService>> {
  /** The gateway's. */
  readonly url: string;
  /** The settings that they share. `startService(name, env)` adds a replica. */
  readonly env: Environment;
  stop(): Promise<void>;
}

const PROBE_TIMEOUT_MS = 5000;

async function answersReady(url: string): Promise<boolean> {
  try {
    const response = await fetch(`${url}/readyz`, { signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  }
}

function urlOf(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return urlOf(LOOPBACK, port);
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/**
 * Runs one service as a process of its own. It does not wait for `ready()`, as its dependencies may come later.
 * Of the EPISTREAM_* settings it sees only those in `env`.
 */
export async function startService(
  name: ServiceName,
  env: Environment,
  { cli = BUILT_CLI, onLine, onDeath }: LaunchOptions = {},
): Promise<LocalService> {
  if (!existsSync(cli)) throw new Error(`${cli} is missing: run \`npm run build\``);
  const host = env.EPISTREAM_HOST || LOOPBACK;
  const port = Number(env.EPISTREAM_PORT ?? 0) || (await freePort());
  const url = urlOf(host, port);
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([key]) => !key.startsWith('EPISTREAM_')));
  const child = new Child({
    name,
    command: process.execPath,
    args: [cli, 'service', name],
    // A test runner's NODE_ENV would change how kafkajs retries.
    env: { ...inherited, NODE_ENV: 'production', ...env, EPISTREAM_HOST: host, EPISTREAM_PORT: String(port) },
    onLine,
    onDeath,
  });
  const service: LocalService = {
    name,
    url,
    get pid() {
      return child.pid;
    },
    ready: (timeoutMs) => child.waitUntil(() => answersReady(url), timeoutMs),
    async start() {
      if (!child.isRunning) await checkPortIsFree(name, port, host);
      child.spawn();
    },
    stop: () => child.stop(),
    kill: () => child.kill(),
    pause: () => child.signal('SIGSTOP'),
    resume: () => child.signal('SIGCONT'),
    output: () => child.output(),
  };
  await service.start();
  return service;
}

/** Runs every service. Resolves when all are ready; if one fails, none is left running. */
export async function startServices(options: ServicesOptions): Promise<LocalServices> {
  const ingestorPort = await freePort();
  const env: Environment = {
    ...options.env,
    ...(options.namespace && { EPISTREAM_NAMESPACE: options.namespace }),
    EPISTREAM_KAFKA_BROKERS: options.brokers,
    EPISTREAM_REDIS_URL: options.redisUrl,
    EPISTREAM_DATA: resolve(options.folder),
    EPISTREAM_INGESTOR_URL: urlOf(LOOPBACK, ingestorPort),
    EPISTREAM_HOST: undefined,
    EPISTREAM_PORT: undefined,
  };
  const started: LocalService[] = [];
  async function start(name: ServiceName, own: Environment = {}): Promise<LocalService> {
    const service = await startService(name, { ...env, ...own }, options);
    started.push(service);
    return service;
  }
  async function stop(): Promise<void> {
    await Promise.all(started.map((service) => service.stop()));
  }

  try {
    const own: Partial<Record<ServiceName, Environment>> = {
      ingestor: { EPISTREAM_PORT: String(ingestorPort) },
      gateway: { EPISTREAM_HOST: options.env?.EPISTREAM_HOST, EPISTREAM_PORT: options.port?.toString() },
    };
    const services = {} as Record<ServiceName, LocalService>;
    for (const name of SERVICES) if (!options.without?.includes(name)) services[name] = await start(name, own[name]);
    await Promise.all(started.map((service) => service.ready()));
    return { ...services, url: services.gateway.url, env, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
