// Redis holds nothing that Kafka cannot give again, so state is mended by discarding it. The processors notice that a
// scope is gone, and read its partition from the start.
import { assertWhole } from '@epistream/adapters/kafka';
import { type Logger, pause, PermanentError, UnavailableError } from '@epistream/model';
import { readReports, scopes, writeReports } from '@epistream/store';
import type { Backends } from './backends';

const POLL_MS = 1000;
/** A log that cannot be rebuilt from is not read again so soon. */
const REFUSED_PAUSE_MS = 10_000;

/**
 * Discards the scopes between two discards of the ingestor's. Without its status the gateways answer 503, and it posts
 * none until the daily processor has caught up with the log.
 */
async function discardUnseen({ redis }: Backends, discard: () => Promise<void>): Promise<void> {
  await redis.discard(scopes.ingestor);
  await discard();
  await redis.discard(scopes.ingestor);
}

async function repair(backends: Backends, scope: string): Promise<void> {
  const { redis, topics } = backends;
  if (scopes.processorOf(scope) !== 'daily') return redis.discard(scope);
  // What is left of the state may be all that there is.
  await assertWhole(topics, Number(scope.split(':')[1]));
  await discardUnseen(backends, () => redis.discard(scope));
}

/** Has each scope rebuilt in which any service has found damage. One process runs it, until the signal. */
export async function repairDamage(backends: Backends, logger: Logger, signal: AbortSignal): Promise<void> {
  const { redis } = backends;
  while (!signal.aborted) {
    let waitMs = POLL_MS;
    try {
      for (const [scope, finding] of await readReports(redis, 'damage')) {
        logger.error({ scope, finding }, 'stored state is damaged, and will be rebuilt');
        await repair(backends, scope);
        await writeReports(redis, 'damage', [[scope, undefined]]);
      }
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      if (error instanceof PermanentError) {
        logger.error({ cause: error.message }, 'damaged state cannot be rebuilt');
        waitMs = REFUSED_PAUSE_MS;
      }
    }
    await pause(waitMs, signal);
  }
}

/** Removes this namespace's state from every node, and no other key. Refuses unless the log can give it all again. */
export async function clearState(backends: Backends): Promise<void> {
  const { redis, topics } = backends;
  await topics.ensure();
  await topics.audit();
  for (const partition of (await topics.bounds(topics.observations)).keys()) await assertWhole(topics, partition);
  // Each kind is made from the one before, so a service that is running cannot fill a cleared scope from an old one.
  const kinds: ((scope: string) => boolean)[] = [
    (scope) => scopes.processorOf(scope) === 'daily',
    (scope) => (scopes.processorOf(scope) ?? 'daily') !== 'daily',
    (scope) => !scopes.processorOf(scope),
  ];
  await discardUnseen(backends, async () => {
    for (const isOfKind of kinds) {
      for (const scope of [...(await redis.inventory()).keys()].filter(isOfKind)) await redis.discard(scope);
    }
  });
}
