import { backoffMs } from '@epistream/model';
import { Cluster, Redis, type RedisOptions } from 'ioredis';

export interface RedisSettings {
  readonly mode: 'standalone' | 'cluster' | 'sentinel';
  /** The server, some of the cluster's nodes, or the sentinels. The first gives the user, password, database and TLS. */
  readonly urls: readonly URL[];
  readonly password?: string | undefined;
  /** In PEM, for a server whose certificate the system does not trust. */
  readonly ca?: string | undefined;
  readonly sentinelName?: string | undefined;
  readonly sentinelPassword?: string | undefined;
  readonly namespace: string;
  readonly timeoutMs: number;
}

export type RedisClient = Redis | Cluster;

const retryStrategy = (failures: number): number => backoffMs(failures, 50, 1000);

function addressOf({ hostname, port }: URL, defaultPort: number): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || defaultPort) };
}

/** Reconnects for ever. While it is away commands fail at once, and none is sent twice. */
export function connect(settings: RedisSettings): RedisClient {
  const { mode, urls, ca } = settings;
  const url = urls[0]!;
  const tls = url.protocol === 'rediss:' ? { ca } : undefined;
  const options: RedisOptions = {
    username: decodeURIComponent(url.username) || undefined,
    password: settings.password ?? (decodeURIComponent(url.password) || undefined),
    tls,
    commandTimeout: settings.timeoutMs,
    socketTimeout: settings.timeoutMs,
    keepAlive: 10_000,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
  };
  if (mode === 'cluster') {
    return new Cluster(
      urls.map((node) => addressOf(node, 6379)),
      {
        redisOptions: options,
        enableOfflineQueue: false,
        clusterRetryStrategy: retryStrategy,
        maxRedirections: 4,
        // Certificates name hosts, so connect by name.
        ...(tls && { dnsLookup: (name, found) => found(null, name) }),
      },
    );
  }
  const target: RedisOptions =
    mode === 'standalone'
      ? addressOf(url, 6379)
      : {
          sentinels: urls.map((sentinel) => addressOf(sentinel, 26379)),
          name: settings.sentinelName,
          sentinelPassword: settings.sentinelPassword,
          sentinelTLS: tls,
          enableTLSForSentinelMode: tls !== undefined,
          sentinelRetryStrategy: retryStrategy,
          failoverDetector: true,
        };
  return new Redis({
    ...options,
    ...target,
    db: Number(url.pathname.slice(1)),
    enableOfflineQueue: false,
    retryStrategy,
    // A primary that has been demoted answers READONLY.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
  });
}

/**
 * Has the commands of this tick go out in one write. ioredis's own pipelining would do as much, but holds commands
 * back while a cluster is away.
 */
export function gatherWrites(client: RedisClient): void {
  if (client instanceof Cluster || client.status !== 'ready' || client.stream.writableCorked > 0) return;
  const { stream } = client;
  stream.cork();
  process.nextTick(() => stream.uncork());
}
