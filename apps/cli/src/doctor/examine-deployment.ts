import {
  type Anchor,
  ANCHOR_FIELD,
  assertSameLog,
  assertWhole,
  openTransaction,
  START_AGAIN,
} from '@epistream/adapters/kafka';
import { OUT_OF_MEMORY_REMEDY } from '@epistream/adapters/redis';
import { AWAITED_PROCESSORS, countOf, formatCount, pause, PermanentError, PROCESSORS } from '@epistream/model';
import { Backends, createLogger, type Settings } from '@epistream/service';
import {
  CheckedStore,
  describeLoss,
  FORMAT_VERSION,
  isSameIncarnation,
  oldestUnapplied,
  readIngestorStatus,
  readReports,
  readStamp,
  readStatuses,
  scopes,
  type Store,
  tables,
  Transaction,
} from '@epistream/store';
import type { Findings } from './findings';

const CONNECT_ATTEMPTS = 20;
const CONNECT_PAUSE_MS = 150;
/** A transaction that is open at two looks this far apart is not merely on its way. */
const TRANSACTION_WAIT_MS = 2000;
const LATE_MS = 15 * 60_000;
const NEARLY_FULL = 0.9;
const DAMAGE_REMEDY = 'run `epistream rebuild --clear`';

/** The client connects in the background, and fails every command until then. */
async function reachRedis({ redis }: Backends): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    try {
      await redis.head(scopes.format);
      break;
    } catch (error) {
      if (attempt === CONNECT_ATTEMPTS || error instanceof PermanentError) throw error;
      await pause(CONNECT_PAUSE_MS);
    }
  }
  // A commit that expects a head that cannot be there runs the script, and changes nothing.
  await redis.commit(scopes.repairs, { expectedHead: 'doctor', head: '', drops: [], writes: new Map() });
  return 'it answers, and runs scripts';
}

async function examineRedisServers({ redis }: Backends, findings: Findings): Promise<void> {
  for (const warning of await redis.warnings()) findings.add('Redis', 'warning', warning);
  for (const info of await redis.info('default')) {
    const share = Number(info.used_memory) / Number(info.maxmemory);
    if (Number(info.maxmemory) > 0 && share >= NEARLY_FULL) {
      const text = `Redis uses ${Math.round(100 * share)}% of its memory: ${OUT_OF_MEMORY_REMEDY}`;
      findings.add('Redis', share >= 1 ? 'fault' : 'warning', text);
    }
    if (info.aof_last_write_status === 'err' || info.rdb_last_bgsave_status === 'err') {
      findings.add('Redis', 'fault', 'Redis cannot write its files: make room on its disk');
    }
  }
}

async function examineState(store: CheckedStore, findings: Findings): Promise<string | undefined> {
  const damage = await store.scrub();
  for (const { message } of damage.slice(0, 20)) findings.add('state', 'fault', message);
  return damage.length === 0 ? 'every value matches its checksum' : undefined;
}

/** False when there is no log to go on to. */
async function examineTopics({ topics }: Backends, hasState: boolean, findings: Findings): Promise<boolean> {
  const missing = await topics.missing();
  if (missing.length > 0) {
    if (hasState && missing.includes(topics.observations))
      throw new Error(`${topics.observations} is gone. ${START_AGAIN}`);
    await topics.assertCreatable();
    findings.add('topics', 'warning', `${missing.join(', ')}: not there yet; starting the services creates them`);
    return false;
  }
  await findings.check('topics', () => topics.audit().then(() => 'the observations are set to be retained for ever'));
  for (const warning of await topics.warnings()) findings.add('topics', 'warning', warning);
  return true;
}

async function readPosition(store: Store, partition: number): Promise<{ offset: number; anchor: Anchor | undefined }> {
  const transaction = await Transaction.open(store, scopes.partition('daily', partition));
  return { offset: transaction.offset, anchor: await transaction.readJson<Anchor>(tables.log, ANCHOR_FIELD) };
}

/** `store` is undefined when Redis cannot say how far it has read. */
async function examineLog({ topics }: Backends, store: Store | undefined, quick: boolean): Promise<string> {
  const topic = topics.observations;
  let records = 0;
  for (const partition of (await topics.bounds(topic)).keys()) {
    // Damage to the state is a finding of its own.
    const stored = store && (await readPosition(store, partition).catch(() => undefined));
    const position = { topic, partition, offset: 0, anchor: undefined, ...stored };
    const first = (await assertSameLog(topics, position))!;
    if (first.stableEnd < first.end) {
      await pause(TRANSACTION_WAIT_MS);
      const second = (await assertSameLog(topics, position))!;
      if (second.stableEnd === first.stableEnd) throw openTransaction(topic, partition, second)!;
    }
    records += quick ? first.end : await assertWhole(topics, partition);
  }
  return `${countOf(records, 'record')}${quick ? '' : ', none lost or damaged'}${store ? '; Redis was built from this log' : ''}`;
}

async function examineServices({ topics }: Backends, store: Store, findings: Findings): Promise<string | undefined> {
  const before = findings.all.length;
  for (const cause of (await readReports(store, 'stalls')).values()) findings.add('services', 'fault', cause);
  for (const name of PROCESSORS) {
    if ((await topics.groupMembers(name)) > 0) continue;
    const level = AWAITED_PROCESSORS.includes(name) ? 'fault' : 'warning';
    findings.add(
      'services',
      level,
      `no replica of ${name} has joined its group: start one, or ask its /readyz why not`,
    );
  }
  const status = await readIngestorStatus(store);
  if (!status || !isSameIncarnation(status.incarnation, await store.incarnation?.())) {
    const remedy = 'start the ingestor and daily, or let them finish';
    throw new Error(`the gateways answer 503, since Redis has not been checked against the log: ${remedy}`);
  }
  const statuses = await readStatuses(store, status);
  for (const dataset of statuses.values()) {
    if (dataset.loss) {
      findings.add('log', 'fault', describeLoss(dataset.id, dataset.loss));
      continue;
    }
    const acceptedAt = await oldestUnapplied(dataset);
    if (acceptedAt === null || Date.now() - Date.parse(acceptedAt) < LATE_MS) continue;
    const text = `${dataset.id} has not applied what was accepted at ${acceptedAt}: ask the ingestor's /readyz why not`;
    findings.add('services', 'fault', text);
  }
  return findings.all.length > before ? undefined : `all are at work, on ${countOf(statuses.size, 'dataset')}`;
}

async function examine(backends: Backends, findings: Findings, quick: boolean): Promise<void> {
  const { topics, redis } = backends;
  // Unlike the services' own, it reports no damage, which would set off a rebuild.
  const store = new CheckedStore(redis, { remedy: DAMAGE_REMEDY });
  let [hasState, isReadable, hasLog] = [false, false, false];
  if (await findings.check('Redis', () => reachRedis(backends))) {
    await findings.check('Redis', () => examineRedisServers(backends, findings));
    await findings.check('state', async () => {
      const stamp = await readStamp(store);
      hasState = stamp !== undefined;
      isReadable = !stamp || (stamp.version === FORMAT_VERSION && !stamp.migrating);
      if (isReadable) return quick ? undefined : examineState(store, findings);
      findings.add('state', 'warning', `it is not yet in format ${FORMAT_VERSION}: start this release's services`);
      return undefined;
    });
  }
  if (await findings.check('Kafka', () => topics.probe().then(() => 'it answers'))) {
    await findings.check('topics', async () => void (hasLog = await examineTopics(backends, hasState, findings)));
  }
  if (!hasLog) return;
  await findings.check('log', () => examineLog(backends, isReadable && hasState ? store : undefined, quick));
  if (!isReadable) return;
  await findings.check('topics', async () => {
    const [observations, changes] = await Promise.all([
      topics.bounds(topics.observations),
      topics.bounds(topics.changes),
    ]);
    const used = await backends.partitionsWithin(Math.min(observations.length, changes.length));
    if (used === observations.length) return;
    const text = `only the first ${formatCount(used)} partitions of ${topics.observations} are in use`;
    findings.add('topics', 'warning', `${text}, and records on the others are sent on: add no more`);
  });
  await findings.check('services', () => examineServices(backends, store, findings));
}

/** Changes nothing. `quick` leaves out the reading of every record and every value. */
export async function examineDeployment(settings: Settings, findings: Findings, quick: boolean): Promise<void> {
  const backends = new Backends(settings, createLogger('doctor', { ...settings, LOG_LEVEL: 'silent' }));
  await examine(backends, findings, quick).finally(() => backends.onApplicationShutdown());
}
