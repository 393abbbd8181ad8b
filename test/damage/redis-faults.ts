import assert from 'node:assert/strict';
import { withRedis } from '../kafka/support/deployment';
import { csvOf, firstFile } from '../kafka/support/files';
import { epistream } from '../support/cli';
import { upload } from '../support/http';
import type { DeployedScene } from './deployed-scene';
import { DATASET, eventually } from './judge';

const DAMAGED = /stored state of \S+ is damaged|has lost part of/;

/** The tables that hold a dataset, as opposed to those that the services rewrite every second. */
async function tablesOf(scene: DeployedScene): Promise<string[]> {
  return (await scene.call('keys', '*}:*')).filter((key) => key.includes(DATASET)).sort();
}

/** Changes one field of one table. The doctor must find it even where no question reads it. */
function harming(harm: (redis, key: string, field: string, scene: DeployedScene) => Promise<unknown>) {
  return async (scene: DeployedScene) => {
    scene.judge.cause = DAMAGED;
    await scene.fill();
    await scene.stop('ingestor');
    const key = scene.pick(await tablesOf(scene));
    const field = scene.pick((await scene.call('hkeys', key)).filter((name) => name !== '\x02').sort());
    await withRedis(scene.redis.url, (redis) => harm(redis, key, field, scene));
    await scene.doctorFinds(DAMAGED);
    await scene.judge.ask();
    await scene.start('ingestor');
    await scene.recovers();
  };
}

export const REDIS_FAULTS: Record<string, (scene: DeployedScene) => Promise<void>> = {
  'a flipped bit in Redis': harming(async (redis, key, field, { random }) => {
    // Only the names in a catalogue mean anything.
    if (key.endsWith(':tables')) return redis.multi().hdel(key, field).hset(key, field.toUpperCase(), 1).exec();
    const value = await redis.hgetBuffer(key, field);
    value[Math.floor(random() * value.length)] ^= 1 << Math.floor(random() * 8);
    return redis.hset(key, field, value);
  }),

  'a field missing from Redis': harming((redis, key, field) => redis.hdel(key, field)),

  async 'keys evicted from Redis'(scene) {
    scene.judge.cause = DAMAGED;
    await scene.fill();
    const share = scene.pick([0.05, 0.3, 0.7]);
    const keys = (await scene.call('keys', '*')).sort().filter(() => scene.random() < share);
    await scene.call('del', scene.pick(await tablesOf(scene)), ...keys);
    await scene.recovers();
  },

  async 'a partition lost from Redis'(scene) {
    scene.judge.cause = DAMAGED;
    await scene.fill();
    const noted = async () => JSON.parse(await scene.call('hget', `{${scene.namespace}:ingestor}:board`, 'board'));
    await eventually(
      () => 'the ingestor has noted the version',
      async () => (await noted()).versions[DATASET] === 2,
    );
    await scene.call('del', ...(await scene.call('keys', `{${scene.namespace}:daily:${scene.pick([0, 1, '*'])}}*`)));
    await scene.recovers();
  },

  async 'Redis back from an older file'(scene) {
    await scene.fill(async () => {
      await scene.judge.untilRight();
      await scene.call('save');
    });
    // With the other services away, the gateway has to notice by itself.
    await scene.stop();
    await scene.redis.kill();
    await scene.redis.start();
    await eventually(
      () => `the gateway says that Redis has restarted: ${scene.judge.errors[0]}`,
      () => scene.judge.ask().then(() => /Redis has restarted/.test(scene.judge.errors[0])),
    );
    await scene.doctorFinds(/has not been checked against the log/);
    await scene.start();
    await scene.recovers();
  },

  async 'Redis cleared on purpose'(scene) {
    await scene.fill();
    const others = ['unrelated', `{${scene.namespace}-other:daily:0}`];
    for (const key of others) await scene.call('set', key, 'mine');
    const key = scene.pick(await tablesOf(scene));
    await scene.call('hset', key, 'stray', 'field');
    await scene.stop();
    const { code, stdout, stderr } = await epistream(['rebuild', '--clear'], { env: scene.env });
    assert.deepEqual([code, /up to ingestion 2/.test(stdout)], [0, true], stderr);
    assert.deepEqual(await scene.call('mget', ...others), ['mine', 'mine']);
    assert.equal(await scene.call('hexists', key, 'stray'), 0);
    await scene.start();
    await scene.recovers();
  },

  async 'a Redis user without channels'(scene) {
    await scene.call('acl', 'setuser', 'narrow', 'on', '>word', '~*', '+@all', 'resetchannels');
    scene.env.EPISTREAM_REDIS_URL = scene.redis.url.replace('//', '//narrow:word@');
    await scene.fill();
    await scene.doctorFinds(/may not publish/, 'warning');
    await scene.recovers();
  },

  async 'Redis out of memory'(scene) {
    const { judge } = scene;
    judge.cause = /Redis is out of memory/;
    await scene.fill();
    await upload(judge.server.url, 'spare', csvOf(firstFile()));
    await scene.call('config', 'set', 'maxmemory', '1');
    const isQueued = await scene.turnsAway(scene.files[2]);
    await scene.refuses();

    await judge.server.client.delete('spare');
    await eventually(
      () => 'the deletion has freed the reports',
      async () => (await scene.call('keys', '*:daily:*}:spare/*')).length === 0,
    );
    await scene.call('config', 'set', 'maxmemory', '0');
    await scene.recovers(isQueued ? null : undefined);
  },
};
