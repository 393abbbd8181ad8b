// What Redis says when something is wrong, in words that give the remedy.
import { messageOf, PermanentError, UnavailableError } from '@epistream/model';

/** The answer to INFO, by name. */
export type ServerInfo = Readonly<Record<string, string | undefined>>;

export function parseInfo(text: string): ServerInfo {
  return Object.fromEntries([...text.matchAll(/^(\w+):(.*)$/gm)].map(([, name, value]) => [name!, value]));
}

export const OUT_OF_MEMORY_REMEDY = 'raise its maxmemory, or delete a dataset';

export function isOutOfMemory(error: unknown): boolean {
  return /\bOOM\b/.test(messageOf(error));
}

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/\bOOM\b/, `Redis is out of memory, so ${OUT_OF_MEMORY_REMEDY}`],
  [/MISCONF/, 'make room on the disk of Redis'],
  [/NOPERM|can't run this command|can't access/, 'give the user the rights that the operations page lists'],
  [/WRONGPASS|NOAUTH/, 'check the user and password in EPISTREAM_REDIS_URL and its companion settings'],
  [/certificate required|bad certificate|unknown ca/, 'set EPISTREAM_REDIS_CERT and _KEY to a pair that Redis trusts'],
  [/self-signed|unable to verify|unable to get/, "set EPISTREAM_REDIS_CA to the authority of Redis's certificate"],
];

export function redisFault(cause: string): UnavailableError {
  // OpenSSL wraps its reason in codes and the name of a source file, and Redis adds the hash of a script.
  const reason = /SSL routines:[^:]*:([^:]+)/.exec(cause)?.[1] ?? cause.replace(/\.? script: \w+, on .*/, '');
  const remedy = REMEDIES.find(([pattern]) => pattern.test(reason))?.[1];
  const message = `Redis is unavailable: ${reason}`;
  return remedy ? new PermanentError(`${message}: ${remedy}`) : new UnavailableError(message);
}

export function settingWarnings(info: ServerInfo): string[] {
  if (info.run_id === undefined) return ['Redis does not answer INFO, so its restarts go unnoticed: allow +info'];
  const warnings: string[] = [];
  // The other policies evict only keys that expire, and none of ours does.
  if (info.maxmemory_policy?.startsWith('allkeys')) {
    warnings.push('Redis may evict keys, and each eviction means a rebuild: set maxmemory-policy noeviction');
  }
  if (info.aof_enabled === '0') {
    warnings.push('Redis has no append-only file, so its restart means a rebuild: set appendonly yes');
  }
  return warnings;
}
