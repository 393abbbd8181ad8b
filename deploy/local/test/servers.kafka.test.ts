import { join } from 'node:path';
import { lockFolder } from '@epistream/adapters/lmdb';
import { Kafka, logLevel } from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { missingTools, startKafka, startRedis } from '..';
import { withRedis } from '../../../test/kafka/support/deployment';
import { describeUnlessMissing } from '../../../test/kafka/support/suites';
import { runProgram } from '../../../test/support/cli';
import { scratchFolder } from '../../../test/support/serve';

async function started(start, options) {
  const server = await start(options);
  onTestFinished(() => server.kill());
  return server;
}

async function withAdmin(settings, use) {
  const admin = new Kafka({ logLevel: logLevel.NOTHING, ...settings }).admin();
  await admin.connect();
  return use(admin).finally(() => admin.disconnect());
}

describeUnlessMissing('a local server', missingTools(), () => {
  it('runs Kafka with extra properties, and finds its topics again on other ports', async () => {
    const folder = scratchFolder();
    const sasl = { mechanism: 'plain', username: 'ann', password: 'sécret' };
    const first = await started(startKafka, {
      folder,
      protocol: 'SASL_PLAINTEXT',
      properties: {
        'sasl.enabled.mechanisms': 'PLAIN',
        'listener.name.sasl_plaintext.plain.sasl.jaas.config':
          'org.apache.kafka.common.security.plain.PlainLoginModule required user_ann="sécret";',
      },
    });
    await withAdmin({ brokers: [first.brokers], sasl }, (admin) =>
      admin.createTopics({ topics: [{ topic: 'kept' }], waitForLeaders: false }),
    );
    await first.stop();

    const second = await started(startKafka, { folder });
    expect(await withAdmin({ brokers: [second.brokers] }, (admin) => admin.listTopics())).toEqual(['kept']);
  });

  it('brings Redis back with its data after SIGKILL', async () => {
    const redis = await started(startRedis, { folder: scratchFolder() });
    await withRedis(redis.url, (client) => client.set('key', 'kept'));
    await redis.kill();
    await redis.start();
    expect(await withRedis(redis.url, (client) => client.get('key'))).toBe('kept');
  });

  it('does not take another server on its port for its own', async () => {
    const { port } = await started(startRedis, { folder: scratchFolder() });
    await expect(startRedis({ folder: scratchFolder(), port })).rejects.toThrow(`redis cannot use port ${port}`);
  });

  it('shows the end of its log when it fails to start', async () => {
    await expect(startRedis({ folder: scratchFolder(), args: ['--no-such-setting', '1'] })).rejects.toThrow(
      /redis exited with code 1 before it was ready.*redis\.log.*no-such-setting/s,
    );
  });
});

describeUnlessMissing('the local stack', missingTools(), () => {
  it('refuses a folder that another process holds', async () => {
    const folder = scratchFolder();
    onTestFinished(lockFolder(join(folder, 'stack')));
    // Its port is taken too, so that it starts nothing even if it gets past the lock.
    const { port } = await started(startRedis, { folder: scratchFolder() });
    const env = { EPISTREAM_DATA: folder, EPISTREAM_PORT: String(port), EPISTREAM_CACHE: process.env.EPISTREAM_CACHE };
    expect(await runProgram(process.execPath, ['--import', 'tsx', 'deploy/local/stack.ts'], { env })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`in use by process ${process.pid}`),
    });
  });
});
