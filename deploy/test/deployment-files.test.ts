import { readdirSync, readFileSync } from 'node:fs';
import { MemoryStore } from '@epistream/adapters/memory';
import { byProcessor, SERVICES } from '@epistream/model';
import { Metrics, readSettings, unknownSettings } from '@epistream/service';
import semver from 'semver';
import { describe, expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { KAFKA_VERSION } from '../local/kafka-jars';

/** Compose reads these itself, and no service sees them. */
const COMPOSE_VARIABLES = ['EPISTREAM_SOURCE_FOLDER', 'EPISTREAM_KAFKA_PORT', 'EPISTREAM_PROMETHEUS_PORT'];

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const namesIn = (text, pattern) => [...new Set(text.match(pattern))];
const variablesIn = (path) => namesIn(read(path), /\bEPISTREAM_[A-Z_]+/g);
const withDefaults = (text) => text.replace(/\$\{\w+:?-([^}]*)\}/g, '$1');

const compose = parse(withDefaults(read('docker-compose.yml')), { merge: true }).services;
const manifestFiles = readdirSync(new URL('deploy/kubernetes', root));
const manifests = manifestFiles.flatMap((file) =>
  parseAllDocuments(read(`deploy/kubernetes/${file}`)).map((document) => document.toJS()),
);
const ofKind = (kind) => manifests.filter((manifest) => manifest.kind === kind);

describe('the deployment files', () => {
  it.each([
    'Dockerfile',
    'docker-compose.yml',
    'deploy/smoke.sh',
    'deploy/prometheus/alerts.yml',
    'docs/deployment.md',
    ...manifestFiles.map((file) => `deploy/kubernetes/${file}`),
  ])('%s names only real settings', (path) => {
    const names = variablesIn(path).filter((name) => !COMPOSE_VARIABLES.includes(name));
    expect(unknownSettings(Object.fromEntries(names.map((name) => [name, ''])))).toEqual([]);
  });

  it('agree on the images', () => {
    expect(compose.kafka.image).toBe(`apache/kafka:${KAFKA_VERSION}`);
    expect(read('Dockerfile')).toContain(`ARG NODE_IMAGE=${compose.setup.build.args.NODE_IMAGE}\n`);
    expect(read('test/support/backends-docker.ts')).toContain(`'${compose.redis.image}'`);
  });
});

it('installs nothing for production that refuses the oldest Node that is promised', () => {
  const oldest = semver.minVersion(JSON.parse(read('package.json')).engines.node);
  const refusing = Object.entries(JSON.parse(read('package-lock.json')).packages).filter(
    ([, { dev, engines }]) => !dev && !semver.satisfies(oldest, engines?.node ?? '*'),
  );
  expect(refusing.map(([path]) => path)).toEqual([]);
});

describe('the compose file', () => {
  it.each(SERVICES)('runs %s with valid settings', (name) => {
    const { command, environment } = compose[name];
    expect(command).toEqual(['service', name]);
    expect(readSettings({ ...environment, EPISTREAM_TOKEN_FILE: '' }).KAFKA_BROKERS).toEqual(['kafka:19092']);
  });

  it('publishes ports on the loopback address only', () => {
    expect(Object.values(compose).flatMap(({ ports = [] }) => ports)).toEqual([
      '127.0.0.1:3000:3000',
      '127.0.0.1:9092:9092',
      '127.0.0.1:9090:9090',
    ]);
  });

  it('has each of its variables in the manual', () => {
    const offered = namesIn(read('docker-compose.yml'), /(?<=\$\{)\w+/g);
    expect(namesIn(read('docs/deployment.md'), /\w+/g)).toEqual(expect.arrayContaining(offered));
  });
});

describe('the Kubernetes manifests', () => {
  it('run each service, without service links', () => {
    const pods = ofKind('Deployment').map(({ spec }) => spec.template.spec);
    expect(pods.map((pod) => [pod.containers[0].args, pod.enableServiceLinks])).toEqual(
      SERVICES.toSorted().map((name) => [['service', name], false]),
    );
  });

  it('never run two ingestors', () => {
    const ingestor = ofKind('Deployment').find(({ metadata }) => metadata.name === 'epistream-ingestor');
    expect(ingestor.spec).toMatchObject({ replicas: 1, strategy: { type: 'Recreate' } });
  });

  it('hold no secret, and valid settings once it is filled in', () => {
    const [{ stringData: secret }] = ofKind('Secret');
    expect(Object.values(secret).join('')).toBe('');
    const filled = { ...secret, EPISTREAM_KAFKA_USERNAME: 'name', EPISTREAM_KAFKA_PASSWORD: 'password' };
    const ingestor = new URL(readSettings({ ...ofKind('ConfigMap')[0].data, ...filled }).INGESTOR_URL);
    const addresses = ofKind('Service').map(({ metadata, spec }) => `${metadata.name}:${spec.ports[0].port}`);
    expect(addresses).toContain(ingestor.host);
  });
});

describe('Prometheus', () => {
  it('scrapes each service', () => {
    const jobs = parse(read('deploy/prometheus/prometheus.yml')).scrape_configs;
    expect(Object.fromEntries(jobs.map((job) => [job.job_name, job.dns_sd_configs[0].names]))).toEqual(
      Object.fromEntries(SERVICES.map((name) => [`epistream-${name}`, [name]])),
    );
  });

  it('alerts on metrics and labels that exist', async () => {
    const { registry } = new Metrics(
      new MemoryStore(),
      async () => byProcessor(() => 0),
      async () => undefined,
    );
    const rules = read('deploy/prometheus/alerts.yml');
    const used = namesIn(rules, /\bepistream_\w+/g);
    expect(used).not.toEqual([]);
    expect(used.filter((name) => !registry.getSingleMetric(name))).toEqual([]);
    for (const [, label, name] of rules.matchAll(/by \((?!job)(\w+)\) \((epistream_\w+)/g)) {
      expect(registry.getSingleMetric(name).labelNames).toContain(label);
    }
    const scraped = await registry.metrics();
    for (const series of namesIn(rules, /epistream_\w+\{.*?\}/g)) expect(scraped).toContain(series);
  });
});
