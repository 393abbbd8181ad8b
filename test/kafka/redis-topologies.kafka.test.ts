import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RedisStore } from '@epistream/adapters/redis';
import { range } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { freePort, startRedis } from '../../deploy/local';
import { LOOPBACK } from '../../deploy/local/ports';
import { startServer } from '../../deploy/local/server';
import { missingForRedis } from '../../deploy/local/tools';
import { describeWithBackends } from '../support/backends';
import { epistream } from '../support/cli';
import { ask, ingestionsOf, until, withRedis } from './support/deployment';
import { editions } from './support/files';
import { describeUnlessMissing, sharedDeployment, suiteFolder } from './support/suites';
import { checkTables, ledgerOf } from './support/tables';

const SLOTS = 16_384;
const PASSWORD = 'for-the-data';
const call = ({ url }, ...command) => withRedis(url, (redis) => redis.call(...command), { password: PASSWORD });

async function startCluster(folder, nodes) {
  for (const i of range(0, 3)) {
    const bus = await freePort();
    const args = ['--cluster-enabled', 'yes', '--cluster-port', `${bus}`, '--requirepass', PASSWORD];
    const node = (nodes[i] = await startRedis({ folder: join(folder, `node-${i}`), args }));
    await call(node, 'cluster', 'addslotsrange', Math.floor((i * SLOTS) / 3), Math.floor(((i + 1) * SLOTS) / 3) - 1);
    await call(node, 'cluster', 'set-config-epoch', i + 1);
    if (i > 0) await call(nodes[0], 'cluster', 'meet', LOOPBACK, node.port, bus);
  }
  for (const node of nodes) {
    await until('the cluster has formed', async () => /cluster_state:ok/.test(await call(node, 'cluster', 'info')));
  }
}

async function startSentinel(cwd, settings) {
  const port = await freePort();
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'sentinel.conf'), [`bind ${LOOPBACK}`, `port ${port}`, ...settings].join('\n'));
  const program = { name: 'sentinel', command: 'redis-server', args: ['sentinel.conf', '--sentinel'], cwd };
  return { ...(await startServer(program, port, /\+slave/)), url: `redis://${LOOPBACK}:${port}` };
}

describeWithBackends('the services', ({ brokers }) => {
  const files = editions(2);

  /** Does the deed in the middle of a replay, and gives the cells compared afterwards. */
  async function replayDuring(system, dataset, deed) {
    await system.upload(dataset, files[0], { pace: '30' });
    const last = await system.upload(dataset, files[1]);
    await until('part of the replay shows', async () => (await system.client.dataset(dataset)).cells > 0);
    await deed();
    await system.client.applied(last);
    await system.complete(dataset);
    const ledger = await ledgerOf(...files);
    expect(await ingestionsOf(system, dataset)).toMatchObject([ledger.counts(1), ledger.counts(2)]);
    await checkTables(system.client, dataset, ledger, { asOf: 1 });
    return checkTables(system.client, dataset, ledger);
  }

  describeUnlessMissing('on several Redis servers', missingForRedis(), () => {
    const folder = suiteFolder();

    describe('in a cluster of three', () => {
      const backends = { brokers, redisUrl: '' };
      const nodes = [];
      beforeAll(async () => {
        await startCluster(folder, nodes);
        backends.redisUrl = `${nodes[0].url},${nodes[1].url}`;
      });
      afterAll(() => Promise.all(nodes.map((node) => node.kill())));
      const env = { EPISTREAM_REDIS_MODE: 'cluster', EPISTREAM_REDIS_PASSWORD: PASSWORD };
      const system = sharedDeployment(backends, { env });

      it('spread the state over the nodes, and outlast the death of one', async () => {
        const countKeys = () => Promise.all(nodes.map((node) => call(node, 'dbsize')));
        const cells = await replayDuring(system, 'spread', async () => {
          const sizes = await countKeys();
          const fullest = nodes[sizes.indexOf(Math.max(...sizes))];
          await fullest.kill();
          await expect.poll(() => ask(system, '/v1/datasets')).toMatchObject({ status: 503 });
          await fullest.start();
        });
        expect(cells).toBeGreaterThan(4000);
        expect((await countKeys()).filter(Boolean).length).toBeGreaterThan(1);
      });

      it('restore a node that has lost all that it held', async () => {
        const ledger = await ledgerOf(...files);
        for (const node of nodes) {
          await call(node, 'flushall');
          // A new gateway has no answer in its cache.
          await system.gateway.kill();
          await system.gateway.start();
          await until('all is restored', () => checkTables(system.client, 'spread', ledger));
        }
        const { ingestion } = await until('a file is accepted', () => system.upload('spread', files[1]));
        expect(ingestion).toBe(3);
      });

      it('clear their own namespace on every node, and no other key', async () => {
        await system.complete('spread');
        const keysLike = async (pattern) => await Promise.all(nodes.map((node) => call(node, 'keys', pattern)));
        for (const [i, heads] of (await keysLike('{*}')).entries()) {
          // Keys with the same tag live on the same node.
          for (const head of heads) await call(nodes[i], 'mset', `${head}:stray`, 'ours', `theirs${head}`, 'theirs');
        }
        const theirs = (await keysLike('theirs*')).map((keys) => keys.sort());
        expect(theirs.filter((keys) => keys.length > 0).length).toBeGreaterThan(1);
        expect(await epistream(['rebuild', '--clear'], { env: system.env })).toMatchObject({ code: 0 });
        expect((await keysLike('*:stray')).flat()).toEqual([]);
        expect((await keysLike('theirs*')).map((keys) => keys.sort())).toEqual(theirs);
        await until('all is restored', async () =>
          checkTables(system.client, 'spread', await ledgerOf(...files, files[1])),
        );
      });
    });

    describe('behind Sentinel', () => {
      const backends = { brokers, redisUrl: '' };
      let primary, replica, sentinel;
      beforeAll(async () => {
        const args = ['--requirepass', PASSWORD, '--masterauth', PASSWORD, '--repl-diskless-sync-delay', '0'];
        primary = await startRedis({ folder: join(folder, 'primary'), args });
        const following = ['--replicaof', LOOPBACK, `${primary.port}`];
        replica = await startRedis({ folder: join(folder, 'replica'), args: [...args, ...following] });
        await until('the replica follows', async () => /state=online/.test(await call(primary, 'info', 'replication')));
        sentinel = await startSentinel(join(folder, 'sentinel'), [
          'user default off',
          'user watcher on >for-the-sentinel allchannels +@all',
          `sentinel monitor main ${LOOPBACK} ${primary.port} 1`,
          `sentinel auth-pass main ${PASSWORD}`,
          'sentinel down-after-milliseconds main 1500',
          // This leaves a busy machine time to finish a failover that it has begun.
          'sentinel failover-timeout main 20000',
        ]);
        backends.redisUrl = sentinel.url;
      });
      afterAll(() => Promise.all([sentinel, primary, replica].map((server) => server?.kill())));
      const env = {
        EPISTREAM_REDIS_MODE: 'sentinel',
        EPISTREAM_REDIS_PASSWORD: PASSWORD,
        EPISTREAM_REDIS_SENTINEL_NAME: 'main',
        EPISTREAM_REDIS_SENTINEL_USERNAME: 'watcher',
        EPISTREAM_REDIS_SENTINEL_PASSWORD: 'for-the-sentinel',
      };
      const system = sharedDeployment(backends, { env });

      it('connect again when news of a failover cuts short an attempt to connect', async () => {
        const store = new RedisStore(
          {
            mode: 'sentinel',
            urls: [new URL(sentinel.url)],
            password: PASSWORD,
            sentinelName: 'main',
            sentinelUsername: 'watcher',
            sentinelPassword: 'for-the-sentinel',
            namespace: 'cut-short',
            timeoutMs: 5000,
          },
          { warn() {} },
        );
        onTestFinished(() => store.close());
        // This is what ioredis does on Sentinel's `+switch-master`.
        store.client.connector.disconnect();
        await until('the store answers', async () => (await store.fields('any', 'table')).length === 0);
        expect(store.client.status).toBe('ready');
      });

      it('follow a failover in the middle of a replay', async () => {
        const failOver = async () => {
          await primary.kill();
          await until('Sentinel has named the new primary', () => /\+switch-master/.test(sentinel.output()));
        };
        expect(await replayDuring(system, 'moved', failOver)).toBeGreaterThan(4000);
        expect((await call(replica, 'role'))[0]).toBe('master');
      });
    });
  });
});
