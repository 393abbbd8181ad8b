import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { RedisStore } from '@epistream/adapters/redis';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { freePort, missingTools, startKafka, startRedis } from '../../deploy/local';
import { epistream } from '../support/cli';
import { serveOnLoopback } from '../support/http';
import { silent } from '../support/logger';
import { ask, SERVICES } from './support/deployment';
import { firstFile } from './support/files';
import { describeUnlessMissing, missingPrograms, sharedDeployment, suiteFolder } from './support/suites';
import { checkTables, ledgerOf, MAIN_TABLES } from './support/tables';

// Every password holds this, so one search finds any of them however it is escaped.
const SECRET = 'hush7';
const KAFKA_PASSWORD = `kafka-${SECRET}`;
const REDIS_PASSWORD = `p@ss/${SECRET}`;
const SCRAM = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];
const LOGINS = {
  PLAIN: `plain.PlainLoginModule required user_epi="${KAFKA_PASSWORD}" user_admin="admin" user_guest="guest";`,
  OAUTHBEARER: 'oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";',
  ...Object.fromEntries(SCRAM.map((name) => [name, 'scram.ScramLoginModule required;'])),
};

// The rights that docs/operations.md lists, and no more. Every test namespace starts with `test-`.
const KAFKA_RIGHTS = { TOPIC: ['READ', 'WRITE', 'CREATE', 'DESCRIBE_CONFIGS'], GROUP: ['READ'] };
const REDIS_RIGHTS = '~{test-* &test-* +@read +@write +@scripting +@pubsub +@connection -@dangerous +info';

/** Unsigned, which is what a broker takes that has been given no validator. */
function bearerToken() {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'none' }, { sub: 'epi', iat: now, exp: now + 600 }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

async function grantRights(brokers, { key, cert }) {
  const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } = kafkajs;
  const ssl = { ca: readFileSync(cert), cert: readFileSync(cert), key: readFileSync(key) };
  const sasl = { mechanism: 'plain', username: 'admin', password: 'admin' };
  const admin = new kafkajs.Kafka({ brokers: [brokers], ssl, sasl, connectionTimeout: 20_000, logLevel: 0 }).admin();
  const acl = Object.entries(KAFKA_RIGHTS).flatMap(([resource, operations]) =>
    operations.map((operation) => ({
      resourceType: AclResourceTypes[resource],
      resourceName: 'test-',
      resourcePatternType: ResourcePatternTypes.PREFIXED,
      principal: 'User:epi',
      host: '*',
      operation: AclOperationTypes[operation],
      permissionType: AclPermissionTypes.ALLOW,
    })),
  );
  await admin.connect();
  await admin.createAcls({ acl }).finally(() => admin.disconnect());
}

/** One that signs itself, and so serves as the authority too. */
function makeCertificate(folder) {
  const [key, cert, both] = ['key', 'cert', 'both'].map((name) => join(folder, `${name}.pem`));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' });
  writeFileSync(both, Buffer.concat([readFileSync(key), readFileSync(cert)]));
  return { key, cert, both };
}

function startSecureKafka(folder, { cert, both }) {
  const logins = Object.entries(LOGINS).map(([name, login]) => [
    `listener.name.sasl_ssl.${name.toLowerCase()}.sasl.jaas.config`,
    `org.apache.kafka.common.security.${login}`,
  ]);
  return startKafka({
    folder: join(folder, 'kafka'),
    protocol: 'SASL_SSL',
    formatArgs: SCRAM.map((name) => `--add-scram=${name}=[name=epi,password=${KAFKA_PASSWORD}]`),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': both,
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': cert,
      'listener.name.sasl_ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': Object.keys(LOGINS).join(),
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:admin',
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
      const user = ['--user', 'epi', 'on', `>${REDIS_PASSWORD}`, ...REDIS_RIGHTS.split(' ')];
      const args = [...tls, '--tls-ca-cert-file', cert, '--user', 'default', 'off', ...user];
      redis = await startRedis({ folder: join(folder, 'redis'), port, args });
      kafka = await startSecureKafka(folder, { cert, both });
      await grantRights(kafka.brokers, { key, cert });
      backends.brokers = kafka.brokers;
      backends.redisUrl = `rediss://epi:${encodeURIComponent(REDIS_PASSWORD)}@127.0.0.1:${port}`;
      Object.assign(env, {
        EPISTREAM_REDIS_CA_FILE: cert,
        EPISTREAM_REDIS_CERT_FILE: cert,
        EPISTREAM_REDIS_KEY_FILE: key,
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

    it('satisfy the doctor, and can clear and rebuild their state, with only the rights that the manual lists', async () => {
      const doctor = await epistream(['doctor', '--format', 'json'], { env: system.env });
      expect(JSON.parse(doctor.stdout).findings.filter(({ level }) => level !== 'ok')).toEqual([]);
      expect(await epistream(['rebuild', '--clear'], { env: system.env })).toMatchObject({ code: 0 });
    });

    it('log in with a token from an OAuth server, which they ask once, or from a file', async () => {
      const requests = [];
      const server = await serveOnLoopback((request, response) => {
        requests.push(Buffer.from(request.headers.authorization.slice('Basic '.length), 'base64').toString());
        response.end(JSON.stringify({ access_token: bearerToken(), expires_in: 600 }));
      });
      writeFileSync(join(folder, 'token'), `${bearerToken()}\n`);
      for (const source of [
        { EPISTREAM_KAFKA_OAUTH_URL: server },
        { EPISTREAM_KAFKA_OAUTH_TOKEN_PATH: join(folder, 'token') },
      ]) {
        const replica = await system.addReplica('weekly', { EPISTREAM_KAFKA_SASL_MECHANISM: 'oauthbearer', ...source });
        await replica.ready();
        expect(await replica.stop()).toBe(0);
      }
      expect(requests).toEqual([`epi:${KAFKA_PASSWORD}`]);
    });

    it.each(['standalone', 'cluster', 'sentinel'])('tell Redis which server they want, in %s mode', async (mode) => {
      const names = [];
      const server = createServer({ SNICallback: (name, refuse) => (names.push(name), refuse(new Error('enough'))) });
      await once(server.listen(0, 'localhost'), 'listening');
      const urls = [new URL(`rediss://localhost:${server.address().port}`)];
      const store = new RedisStore({ mode, urls, sentinelName: 'main', namespace: 'any', timeoutMs: 1000 }, silent);
      onTestFinished(() => store.close().then(() => void server.close()));
      await expect.poll(() => names[0]).toBe('localhost');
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
      [
        'a Kafka user with no rights',
        'weekly',
        {
          EPISTREAM_KAFKA_SASL_MECHANISM: 'plain',
          EPISTREAM_KAFKA_USERNAME: 'guest',
          EPISTREAM_KAFKA_PASSWORD: 'guest',
        },
        /Kafka refuses.*authoriz.*ACLs/i,
      ],
      [
        'a missing certificate for Redis',
        'gateway',
        { EPISTREAM_REDIS_CERT_FILE: '', EPISTREAM_REDIS_KEY_FILE: '' },
        /Redis.*EPISTREAM_REDIS_CERT/,
      ],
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
