import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { backoffMs } from '@epistream/model';
import { Cluster, Redis, type RedisOptions } from 'ioredis';

export interface RedisSettings {
  readonly mode: 'standalone' | 'cluster' | 'sentinel';
  /** The server, some of the cluster's nodes, or the sentinels. The first gives the user, password, database and TLS. */
  readonly urls: readonly URL[];
  readonly password?: string | undefined;
  /** In PEM, for a server whose certificate the system does not trust. */
  readonly ca?: string | undefined;
  /** In PEM, for a server that asks its clients for a certificate. */
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
  readonly sentinelName?: string | undefined;
  readonly sentinelUsername?: string | undefined;
  readonly sentinelPassword?: string | undefined;
  readonly namespace: string;
  readonly timeoutMs: number;
}

export type RedisClient = Redis | Cluster;

const retryStrategy = (failures: number): number => backoffMs(failures, 50, 1000);

function addressOf({ hostname, port }: URL, defaultPort: number): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || defaultPort) };
}

/** Node sends no server name unless it is told to, and a proxy in front of Redis may route by it. */
function naming(host: string | undefined, tls: ConnectionOptions | undefined): ConnectionOptions | undefined {
  return tls && host && !isIP(host) ? { ...tls, servername: host } : tls;
}

/** Reconnects for ever. While it is away commands fail at once, and none is sent twice. */
export function connect(settings: RedisSettings): RedisClient {
  const { mode, urls, ca, cert, key } = settings;
  const url = urls[0]!;
  const tls = url.protocol === 'rediss:' ? { ca, cert, key } : undefined;
  const { host } = addressOf(url, 0);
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
    const cluster = new Cluster(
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
    return cluster.on('+node', ({ options: node }: Redis) => (node.tls = naming(node.host, tls)));
  }
  const target: RedisOptions =
    mode === 'standalone'
      ? { ...addressOf(url, 6379), tls: naming(host, tls) }
      : {
          sentinels: urls.map((sentinel) => addressOf(sentinel, 26379)),
          name: settings.sentinelName,
          sentinelUsername: settings.sentinelUsername,
          sentinelPassword: settings.sentinelPassword,
          // All sentinels share these options, so a name is sent only if they share it too.
          sentinelTLS: naming(urls.every(({ hostname }) => hostname === url.hostname) ? host : undefined, tls),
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
