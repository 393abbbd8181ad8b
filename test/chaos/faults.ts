import { pause, PROCESSORS, sumOf } from '@epistream/model';
import { type Deployment, metricsOf, PARTITIONS, SERVICES, until, withRedis } from '../kafka/support/deployment';

export interface Scene {
  readonly backends;
  readonly system: Deployment;
  readonly random: () => number;
  readonly signal: AbortSignal;
  /** Does the deed in the middle of the next burst of files, and notes when. */
  strike(deed: () => unknown): Promise<void>;
  /** Resolves once a burst that starts after the call has been applied. */
  progress(): Promise<void>;
}

type Fault = (scene: Scene) => Promise<void>;

const LONGEST_DOWNTIME_MS = 400;
const COPY_TO_SPARE = `for _, key in ipairs(redis.call('KEYS', '*')) do redis.call('COPY', key, key, 'DB', 1) end`;

function outage(halt: (scene: Scene) => Promise<unknown>, start: (scene: Scene) => Promise<unknown>): Fault {
  return async (scene) => {
    await scene.strike(() => halt(scene));
    await pause(scene.random() * LONGEST_DOWNTIME_MS);
    await start(scene);
  };
}

function kill(name): Fault {
  return outage(
    ({ system }) => system[name].kill(),
    ({ system }) => system[name].start().then(() => system[name].ready()),
  );
}

function untilShared({ signal }: Scene, members): Promise<unknown> {
  const isShared = async () => {
    const counts = await Promise.all(members.map(async (member) => (await metricsOf(member)).assigned_partitions));
    return counts.every(Boolean) && sumOf(counts, Number) === PARTITIONS;
  };
  return until(`${members.length} of ${members[0].name} share the partitions`, isShared, signal);
}

/** It wakes in the middle of a batch whose partition a replica has since taken further. */
function pauseUntilDropped(name): Fault {
  return async (scene) => {
    const sleeper = scene.system[name];
    await scene.strike(() => sleeper.pause());
    const replica = await scene.system.addReplica(name);
    await untilShared(scene, [replica]);
    await scene.progress();
    await scene.strike(() => sleeper.resume());
    await untilShared(scene, [sleeper, replica]);
    await scene.strike(() => replica.stop());
  };
}

function scale(name): Fault {
  return async (scene) => {
    const { system } = scene;
    const replicas = [await system.addReplica(name), await system.addReplica(name)];
    await untilShared(scene, [system[name], ...replicas]);
    await scene.progress();
    await scene.strike(() => Promise.all([replicas[0].stop(), replicas[1].kill()]));
  };
}

/** As when a replica that lags is promoted: the connections drop, and the latest writes are gone. */
const rewindRedis: Fault = async ({ backends: { redisUrl }, strike }) => {
  await strike(() => withRedis(redisUrl, (redis) => redis.eval(COPY_TO_SPARE, 0)));
  await strike(() =>
    withRedis(redisUrl, (redis) =>
      redis.multi().client('KILL', 'TYPE', 'normal').swapdb(0, 1).select(1).flushdb().exec(),
    ),
  );
};

export const SERVICE_FAULTS: Record<string, Fault> = Object.fromEntries([
  ...SERVICES.map((name) => [`kill ${name}`, kill(name)]),
  ...PROCESSORS.map((name) => [`pause ${name}`, pauseUntilDropped(name)]),
  ...PROCESSORS.map((name) => [`scale ${name}`, scale(name)]),
]);

const serverOutage = (halt: string, start: string) =>
  outage(
    ({ backends }) => backends[halt](),
    ({ backends }) => backends[start](),
  );

export const KAFKA_FAULTS: Record<string, Fault> = {
  'restart kafka': serverOutage('stopKafka', 'startKafka'),
  'kill kafka': serverOutage('killKafka', 'startKafka'),
};

export const REDIS_FAULTS: Record<string, Fault> = {
  'restart redis': serverOutage('stopRedis', 'startRedis'),
  'kill redis': serverOutage('killRedis', 'startRedis'),
  'empty redis': ({ system, strike }) => strike(system.emptyRedis),
  'rewind redis': rewindRedis,
};

export const FAULTS = { ...SERVICE_FAULTS, ...KAFKA_FAULTS, ...REDIS_FAULTS };

/** Lanes run side by side, and the faults of one lane one after another. */
export type Plan = readonly (readonly string[])[];

export function shuffled<Item>(items: readonly Item[], random: () => number): Item[] {
  return items
    .map((item) => ({ item, place: random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}

/** Each lane has its own victims. Any 12 seeds in a row have every fault. */
export function planFor(seed: number, random: () => number): Plan {
  const inTurn = (names: readonly string[], turn: number) => names[turn % names.length];
  const processor = inTurn(PROCESSORS, seed);
  const others = SERVICES.filter((name) => name !== processor);
  const servers = [inTurn(Object.keys(REDIS_FAULTS), seed)];
  // The broker is slow to start, so only two runs in five stop it.
  servers.push(...Object.keys(KAFKA_FAULTS).filter((_, i) => seed % 5 === 3 * i));
  const victims = [inTurn(others, seed), inTurn(shuffled(others, random), 0)];
  return [
    [`${inTurn(['pause', 'scale'], Math.floor(seed / PROCESSORS.length))} ${processor}`],
    shuffled(victims, random).map((name) => `kill ${name}`),
    shuffled(servers, random),
  ];
}
