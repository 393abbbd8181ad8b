import { join } from 'node:path';
import { PROCESSORS } from '@epistream/model';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { missingTools, startKafka, startRedis } from '../../deploy/local';
import { ask, metricsOf, SERVICES } from './support/deployment';
import { csvOf, editions } from './support/files';
import { describeUnlessMissing, sharedDeployment, suiteFolder } from './support/suites';
import { checkTables, ledgerOf, MAIN_TABLES } from './support/tables';

const ON_KAFKA = ['ingestor', ...PROCESSORS];
const unavailable = (cause) => ({ status: 503, text: expect.stringMatching(cause) });

// `ask` fails after a wait that is shorter than any time-out of the clients, so each 503 here is one given at once.
describeUnlessMissing('the services in an outage', missingTools(), () => {
  const folder = suiteFolder();
  const backends = { brokers: '', redisUrl: '' };
  let kafka, redis;
  beforeAll(async () => {
    redis = await startRedis({ folder: join(folder, 'redis') });
    kafka = await startKafka({ folder: join(folder, 'kafka') });
    Object.assign(backends, { brokers: kafka.brokers, redisUrl: redis.url });
  });
  afterAll(() => Promise.all([kafka?.kill(), redis?.kill()]));
  const system = sharedDeployment(backends);
  const files = editions(2);
  beforeAll(() => system.ingest('data', files[0]));
  afterEach(() => [kafka, redis, system.ingestor].forEach((process) => process.resume()));

  const each = (names, work) => Promise.all(names.map((name) => work(system[name])));
  const read = () => ask(system, '/v1/datasets/data/weekly-stats');
  const writes = () =>
    Promise.all([
      ask(system, '/v1/datasets/data/ingestions?wait=true', { method: 'POST', body: csvOf(files[1]) }),
      ask(system, '/v1/datasets/new', { method: 'PUT', body: '{"metrics":[{"name":"cases","kind":"daily"}]}' }),
      ask(system, '/v1/datasets/data', { method: 'DELETE' }),
    ]);

  /** They are alive and measurable, but say why they are not ready, and writes are refused. */
  async function expectOutage(names, cause) {
    const [refusals] = await Promise.all([
      writes(),
      each(names, async (service) => {
        const [health, readiness, metrics] = await Promise.all([
          ask(service, '/healthz'),
          ask(service, '/readyz'),
          metricsOf(service),
        ]);
        expect([health.status, readiness], service.name).toEqual([200, unavailable(cause)]);
        expect(metrics, service.name).toHaveProperty('dead_letters_total');
        expect(metrics, service.name).not.toHaveProperty(['lag_records{processor="daily"}']);
      }),
    ]);
    expect(refusals).toEqual(Array(3).fill(unavailable(cause)));
  }

  /** Nothing that was refused has been applied after all. */
  async function expectRecovery() {
    await each(SERVICES, (service) => service.ready());
    expect((await system.client.datasets()).map(({ id }) => id)).toEqual(['data']);
    await checkTables(system.client, 'data', await ledgerOf(files[0]), { tables: MAIN_TABLES });
  }

  async function expectCleanExits(names) {
    expect(await each(names, (service) => service.stop())).toEqual(names.map(() => 0));
  }

  it('refuse writes, and still answer queries, while the ingestor is frozen or down', async () => {
    for (const halt of [system.ingestor.pause, system.ingestor.kill]) {
      await halt();
      const [refusals, answer, status] = await Promise.all([writes(), read(), ask(system, '/v1/status')]);
      expect(refusals).toEqual(Array(3).fill(unavailable(/the ingestor/)));
      expect([answer.status, JSON.parse(status.text).services[0].lag]).toEqual([200, null]);
    }
    await system.ingestor.start();
    await expectRecovery();
  });

  it('answer 503 while Redis is frozen, and go on when it thaws', async () => {
    redis.pause();
    await expectOutage(SERVICES, /Redis/);
    expect(await read()).toEqual(unavailable(/Redis/));
    redis.resume();
    await expectRecovery();
  });

  it('refuse writes, and still answer queries, while Kafka is frozen', async () => {
    kafka.pause();
    await expectOutage(ON_KAFKA, /Kafka/);
    expect([(await read()).status, (await ask(system, '/readyz')).status]).toEqual([200, 200]);
    kafka.resume();
    await expectRecovery();
  });

  it('exit cleanly on SIGTERM while both are frozen', async () => {
    kafka.pause();
    redis.pause();
    await expect.poll(read).toEqual(unavailable(/Redis/));
    await expectCleanExits(SERVICES);
  });

  it('start before Kafka and Redis, wait for each, and exit cleanly if stopped meanwhile', async () => {
    await Promise.all([kafka.kill(), redis.kill()]);
    const untilListening = (service) => expect.poll(() => ask(service, '/healthz')).toMatchObject({ status: 200 });
    await each(SERVICES.toReversed(), (service) => service.start().then(() => untilListening(service)));
    await expectOutage(SERVICES, /Kafka|Redis|starting/);
    expect(await read()).toEqual(unavailable(/Redis/));
    await expectCleanExits(['ingestor', 'daily', 'gateway']);

    await Promise.all([redis.start(), each(['ingestor', 'daily', 'gateway'], (service) => service.start())]);
    // Only Kafka can show that a Redis which has restarted has lost nothing.
    await expect.poll(read).toEqual(unavailable(/Redis has restarted/));
    await each(ON_KAFKA, (service) => expect.poll(() => ask(service, '/readyz')).toEqual(unavailable(/Kafka/)));
    await kafka.start();
    await expectRecovery();
    expect(await system.ingest('data', files[1])).toMatchObject({ ingestion: 2, status: 'applied' });
  });

  it('answer 503 when Kafka and then Redis go down under them, and exit cleanly', async () => {
    await kafka.kill();
    await expectOutage(ON_KAFKA, /Kafka/);
    expect((await read()).status).toBe(200);
    await redis.kill();
    await expect.poll(read).toEqual(unavailable(/Redis/));
    await expectCleanExits(SERVICES);
  });
});
