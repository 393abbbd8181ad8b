import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { Kafka, logLevel } from 'kafkajs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { missingTools, startKafka, startRedis } from '..';
import { lockFolder } from '../folder-lock';

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'epistream-launcher-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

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

async function withRedis({ url }, use) {
  const client = new Redis(url);
  return use(client).finally(() => client.disconnect());
}

const missing = missingTools();
if (missing.length > 0) console.warn(`Skipped the local servers' tests: ${missing.join('; ')}.`);

describe.skipIf(missing.length > 0)('a local server', () => {
  it('runs Kafka with extra properties, and finds its topics again on other ports', async () => {
    const folder = temporaryFolder();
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
    const redis = await started(startRedis, { folder: temporaryFolder() });
    await withRedis(redis, (client) => client.set('key', 'kept'));
    await redis.kill();
    await redis.start();
    expect(await withRedis(redis, (client) => client.get('key'))).toBe('kept');
  });

  it('does not take another server on its port for its own', async () => {
    const { port } = await started(startRedis, { folder: temporaryFolder() });
    await expect(startRedis({ folder: temporaryFolder(), port })).rejects.toThrow(`redis cannot use port ${port}`);
  });

  it('shows the end of its log when it fails to start', async () => {
    await expect(startRedis({ folder: temporaryFolder(), args: ['--no-such-setting', '1'] })).rejects.toThrow(
      /redis exited with code 1 before it was ready.*redis\.log.*no-such-setting/s,
    );
  });
});

it("refuses a stack's folder while its owner lives, and takes it over afterwards", () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'stack.pid'), String(process.ppid));
  expect(() => lockFolder(folder)).toThrow(`in use by process ${process.ppid}`);
  const aboveEveryPid = 2 ** 30;
  writeFileSync(join(folder, 'stack.pid'), String(aboveEveryPid));
  expect(() => lockFolder(folder)).not.toThrow();
});
