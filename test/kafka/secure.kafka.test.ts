import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { freePort, missingTools, startKafka, startRedis } from '../../deploy/local';
import { ask, SERVICES } from './support/deployment';
import { firstFile } from './support/files';
import { describeUnlessMissing, missingPrograms, sharedDeployment, suiteFolder } from './support/suites';
import { checkTables, ledgerOf, MAIN_TABLES } from './support/tables';

// Every password holds this, so one search finds any of them however it is escaped.
const SECRET = 'hush7';
const KAFKA_PASSWORD = `kafka-${SECRET}`;
const REDIS_PASSWORD = `p@ss/${SECRET}`;
const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'];

/** One that signs itself, and so serves as the authority too. */
function makeCertificate(folder) {
  const [key, cert, both] = ['key', 'cert', 'both'].map((name) => join(folder, `${name}.pem`));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  writeFileSync(both, Buffer.concat([readFileSync(key), readFileSync(cert)]));
  return { key, cert, both };
}

function startSecureKafka(folder, { cert, both }) {
  const login = (mechanism) =>
    mechanism === 'PLAIN'
      ? `org.apache.kafka.common.security.plain.PlainLoginModule required user_epi="${KAFKA_PASSWORD}";`
      : 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
  const logins = MECHANISMS.map((name) => [
    `listener.name.sasl_ssl.${name.toLowerCase()}.sasl.jaas.config`,
    login(name),
  ]);
  return startKafka({
    folder: join(folder, 'kafka'),
    protocol: 'SASL_SSL',
    formatArgs: MECHANISMS.slice(1).map((name) => `--add-scram=${name}=[name=epi,password=${KAFKA_PASSWORD}]`),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': both,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': cert,
      'listener.name.sasl_ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': MECHANISMS.join(),
      ...Object.fromEntries(logins),
    },
  });
}

describeUnlessMissing(
  'the services over TLS, with passwords',
  [...missingTools(), ...missingPrograms('openssl')],
  () => {
    const folder = suiteFolder();
    const backends = { brokers: '', redisUrl: '' };
    const env = { EPISTREAM_LOG_LEVEL: 'debug' };
    let kafka, redis;

    beforeAll(async () => {
      const { key, cert, both } = makeCertificate(folder);
      const port = await freePort();
      const tls = ['--port', '0', '--tls-port', `${port}`, '--tls-cert-file', cert, '--tls-key-file', key];
      const args = [...tls, '--tls-auth-clients', 'no', '--requirepass', REDIS_PASSWORD];
      redis = await startRedis({ folder: join(folder, 'redis'), port, args });
      kafka = await startSecureKafka(folder, { cert, both });
      backends.brokers = kafka.brokers;
      backends.redisUrl = `rediss://:${encodeURIComponent(REDIS_PASSWORD)}@127.0.0.1:${port}`;
      Object.assign(env, {
        EPISTREAM_REDIS_CA_FILE: cert,
        EPISTREAM_KAFKA_CA_FILE: cert,
        EPISTREAM_KAFKA_CERT_FILE: cert,
        EPISTREAM_KAFKA_KEY_FILE: key,
        EPISTREAM_KAFKA_SASL_MECHANISM: 'scram-sha-512',
        EPISTREAM_KAFKA_USERNAME: 'epi',
        EPISTREAM_KAFKA_PASSWORD: KAFKA_PASSWORD,
      });
    });
    afterAll(() => Promise.all([kafka?.kill(), redis?.kill()]));
    const system = sharedDeployment(backends, { env });

    it('give the batch answer', async () => {
      await system.ingest('data', firstFile());
      const cells = await checkTables(system.client, 'data', await ledgerOf(firstFile()), { tables: MAIN_TABLES });
      expect(cells).toBeGreaterThan(0);
    });

    it.each(['plain', 'scram-sha-256'])('also log in with %s', async (mechanism) => {
      const replica = await system.addReplica('weekly', { EPISTREAM_KAFKA_SASL_MECHANISM: mechanism });
      await replica.ready();
      expect(await replica.stop()).toBe(0);
    });

    it.each([
      [
        'a wrong Kafka password',
        'weekly',
        { EPISTREAM_KAFKA_PASSWORD: `wrong-${SECRET}` },
        /Kafka.*authentication failed/i,
      ],
      ['an unknown Kafka certificate', 'weekly', { EPISTREAM_KAFKA_CA_FILE: '' }, /Kafka.*self-signed certificate/],
      ['a wrong Redis password', 'weekly', { EPISTREAM_REDIS_PASSWORD: `wrong-${SECRET}` }, /Redis.*WRONGPASS/],
      ['an unknown Redis certificate', 'gateway', { EPISTREAM_REDIS_CA_FILE: '' }, /Redis.*self-signed certificate/],
    ])('name the cause of %s, and wait', async (_fault, name, own, cause) => {
      const replica = await system.addReplica(name, own);
      await expect.poll(replica.output).toMatch(new RegExp(`"level":"warn".*${cause.source}`, cause.flags));
      await expect.poll(() => ask(replica, '/readyz')).toEqual({ status: 503, text: expect.stringMatching(cause) });
      expect(await replica.stop()).toBe(0);
    });

    it('have shown no secret, even in the most detailed log', async () => {
      const pages = await Promise.all(SERVICES.map((name) => ask(system[name], '/metrics')));
      const shown = [system.logs(), (await ask(system, '/v1/status')).text, ...pages.map(({ text }) => text)].join();
      expect(shown).toContain('"level":"debug"');
      expect(shown).not.toMatch(new RegExp(`${SECRET}|PRIVATE KEY`));
    });
  },
);
