import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, seededRandom } from '@epistream/model';
import { startKafka } from '../../deploy/local';
import { editions } from '../kafka/support/files';
import { temporaryFolder } from '../support/serve';
import { DeployedScene, type SharedKafka } from './deployed-scene';
import { canMountDisks, DISK_FAULTS, FOLDER_FAULTS, FolderScene } from './folder-faults';
import { Judge, type Tally } from './judge';
import { CRASH_FAULTS, KAFKA_FAULTS } from './kafka-faults';
import { REDIS_FAULTS } from './redis-faults';

const DEPLOYED_FAULTS = { ...CRASH_FAULTS, ...KAFKA_FAULTS, ...REDIS_FAULTS };
const FAULTS = { ...DEPLOYED_FAULTS, ...FOLDER_FAULTS, ...DISK_FAULTS };

/** Seeds take these in turn. */
export const DAMAGE = Object.keys(FAULTS);
export const damageOf = (seed: number): string => DAMAGE[(seed - 1) % DAMAGE.length];
export const needsKafka = (seed: number): boolean => damageOf(seed) in DEPLOYED_FAULTS;
export const canRun = (seed: number): boolean => canMountDisks || !(damageOf(seed) in DISK_FAULTS);

/** Seeds reach into its files, so it cannot be in a container. Its cleaner compacts a topic at once. */
export async function startSharedKafka(): Promise<SharedKafka & { stop(): Promise<void> }> {
  const folder = temporaryFolder();
  const { brokers, kill, start } = await startKafka({ folder, properties: { 'log.cleaner.backoff.ms': 200 } });
  return {
    brokers,
    data: join(folder, 'data'),
    crash: () => kill().then(start),
    stop: () => kill().then(() => rm(folder, { recursive: true })),
  };
}

/** The seed fixes the fault, the data and where the blow falls. Any number of seeds may run at once. */
export async function damageRun(kafka: SharedKafka, seed: number): Promise<Tally> {
  const name = damageOf(seed);
  const folder = temporaryFolder();
  const judge = new Judge();
  const parts = [folder, judge, editions(4, seed), seededRandom(seed)] as const;
  const own = name in CRASH_FAULTS ? await startSharedKafka() : undefined;
  const scene = needsKafka(seed) ? new DeployedScene(own ?? kafka, ...parts) : new FolderScene(...parts);
  try {
    await scene.open();
    await FAULTS[name](scene);
    if (scene instanceof DeployedScene) await scene.isCured();
    await scene.close();
    return judge.tally;
  } catch (cause) {
    const logs = scene.logs();
    await scene.close().catch(() => undefined);
    throw new Error(`Seed ${seed} failed, with ${name}: ${messageOf(cause)}\n${logs}`, { cause });
  } finally {
    await own?.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
