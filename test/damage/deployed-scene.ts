import 'reflect-metadata';
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { GatewayClient } from '@epistream/client';
import { AWAITED_PROCESSORS, type Publication } from '@epistream/model';
import { readSettings, runApplication } from '@epistream/service';
import { APPLICATIONS } from '../../apps/cli/src/applications';
import { examineDeployment } from '../../apps/cli/src/doctor/examine-deployment';
import { Findings } from '../../apps/cli/src/doctor/findings';
import { freePort, startRedis, startService } from '../../deploy/local';
import { ask, withRedis } from '../kafka/support/deployment';
import { Outsider } from '../kafka/support/outsider';
import { uniqueNamespace } from '../support/backends-start';
import { epistream } from '../support/cli';
import { silent } from '../support/logger';
import { eventually, type Judge } from './judge';

export const PARTITIONS = 2;
const WRITERS = ['ingestor', ...AWAITED_PROCESSORS];

/** A broker on this machine that all seeds share. */
export interface SharedKafka {
  readonly brokers: string;
  /** Holds its log segments. */
  readonly data: string;
  /** Kills it and starts it again. Only a seed that has the broker to itself may. */
  crash(): Promise<void>;
}

/**
 * One seed's deployment: a namespace on the shared broker, and a Redis of its own. The services that write run as Nest
 * applications in this process, which makes a seed several times cheaper. The gateway is the built program.
 */
export class DeployedScene {
  namespace = uniqueNamespace();
  outsider: Outsider;
  readonly lines: string[] = [];
  redis;
  env: Record<string, string>;
  private gateway;
  private readonly ports = new Map<string, number>();
  private readonly running = new Map<string, { stop: AbortController; ended: Promise<void> }>();

  constructor(
    readonly kafka: SharedKafka,
    readonly folder: string,
    readonly judge: Judge,
    readonly files: readonly Publication[],
    readonly random: () => number,
  ) {
    this.outsider = new Outsider(kafka.brokers, this.namespace, PARTITIONS);
  }

  async open(): Promise<void> {
    this.redis = await startRedis({ folder: join(this.folder, 'redis'), args: ['--appendonly', 'no'] });
    for (const name of WRITERS) this.ports.set(name, await freePort());
    this.env = {
      EPISTREAM_NAMESPACE: this.namespace,
      EPISTREAM_KAFKA_BROKERS: this.kafka.brokers,
      EPISTREAM_REDIS_URL: this.redis.url,
      EPISTREAM_DATA: this.folder,
      EPISTREAM_INGESTOR_URL: this.urlOf('ingestor'),
      EPISTREAM_PARTITIONS: String(PARTITIONS),
      EPISTREAM_RATE_LIMIT: '0',
    };
  }

  /** With the settings as they are now. It does not wait until they are ready. */
  async start(...names: string[]): Promise<void> {
    for (const name of names.length > 0 ? names : WRITERS) {
      const settings = readSettings({ ...this.env, EPISTREAM_PORT: String(this.ports.get(name)) });
      const note = (fields, message) => this.lines.push(`${name}: ${message} ${JSON.stringify(fields)}`);
      const logger = { ...silent, info: note, warn: note, error: note };
      const stop = new AbortController();
      const ended = runApplication(await APPLICATIONS[name](), { settings, logger, signal: stop.signal });
      ended.catch((error) => this.lines.push(`${name} has crashed: ${error.stack}`));
      this.running.set(name, { stop, ended });
    }
    if (this.gateway) return;
    this.gateway = await startService('gateway', this.env);
    this.judge.server = { url: this.gateway.url, client: new GatewayClient(this.gateway.url) };
    const listens = () => ask(this.gateway, '/healthz').catch(() => false);
    await eventually(() => 'the gateway listens', listens);
  }

  /** Throws if one has crashed. */
  async stop(...names: string[]): Promise<void> {
    const stopping = (names.length > 0 ? names : [...this.running.keys()]).map((name) => {
      const { stop, ended } = this.running.get(name);
      this.running.delete(name);
      stop.abort();
      return ended.catch((error) => assert.equal(error, stop.signal.reason));
    });
    await Promise.all(stopping);
  }

  /** Starts the services, and ingests the first two files. No answer is asked for, so the gateway caches none. */
  async fill(between: () => Promise<unknown> = async () => undefined): Promise<void> {
    await this.start();
    await this.gateway.ready();
    await this.judge.ingest(this.files[0]);
    await between();
    await this.judge.ingest(this.files[1]);
  }

  /** The answers come right by themselves, a new file is applied, and nothing is left to complain of. */
  async recovers(file: Publication | null = this.files[2]): Promise<void> {
    await this.judge.untilRight();
    if (file) await this.judge.ingest(file);
    await this.judge.untilRight();
    let unready;
    await eventually(
      () => `all are ready: ${unready}`,
      async () => (unready = await this.complaints()).length === 0,
    );
  }

  /** Readiness, the doctor and every error of the gateway come to name the cause. Reads fail if the store is gone. */
  async refuses({ reads = false } = {}): Promise<void> {
    const { judge } = this;
    let said: string[];
    await eventually(
      () => `readiness and the gateway name ${judge.cause}: ${said.join('; ')}; ${judge.errors[0]}`,
      async () => {
        await judge.ask();
        said = await this.complaints();
        if (reads && judge.errors.length === 0) return false;
        return said.some((text) => judge.cause.test(text)) && judge.errors.every((text) => judge.cause.test(text));
      },
    );
    await this.doctorFinds(judge.cause);
  }

  /** A file is turned away with the cause, or accepted and then said to be stalled. True in the second case. */
  async turnsAway(file: Publication): Promise<boolean> {
    const { error, accepted } = await this.judge.send(file);
    assert.match(error ?? 'it was applied', this.judge.cause);
    return accepted;
  }

  async doctor(): Promise<Findings['all']> {
    const findings = new Findings();
    await examineDeployment(readSettings(this.env), findings, false);
    return findings.all;
  }

  /** Runs a command as the operator would, in the scene's folder. */
  async command(...args: string[]) {
    const env = { ...this.env, EPISTREAM_SERVER: this.gateway.url };
    const result = await epistream(args, { env, cwd: this.folder });
    assert.equal(result.code, 0, `epistream ${args.join(' ')}: ${result.stderr}`);
    return result;
  }

  /** Does what the doctor says of the first fault that comes with a remedy. False when it finds no fault. */
  async takeAdvice(): Promise<boolean> {
    const faults = (await this.doctor()).filter(({ level }) => level === 'fault').map(({ text }) => text);
    this.lines.push(...faults.map((text) => `doctor: ${text}`));
    const advice = faults.find((text) => /`epistream |new EPISTREAM_NAMESPACE/.test(text));
    if (advice?.includes('new EPISTREAM_NAMESPACE')) await this.startAgain();
    else for (const [, words] of advice?.matchAll(/`epistream (.*?)`/g) ?? []) await this.command(...words.split(' '));
    return faults.length > 0;
  }

  /** Every fault ends with this: the doctor's advice leaves it nothing to find, and a new file is then applied. */
  async isCured(): Promise<void> {
    await eventually(
      () => 'the doctor finds no fault',
      async () => !(await this.takeAdvice()),
    );
    await this.recovers(this.files[3]);
  }

  /** The way out of a log that cannot be mended, when Redis has nothing left to export. */
  private async startAgain(): Promise<void> {
    await this.stop();
    await Promise.all([this.gateway.kill(), this.outsider.close()]);
    await this.outsider.deleteTopics();
    this.gateway = undefined;
    this.env.EPISTREAM_NAMESPACE = this.namespace = uniqueNamespace();
    this.outsider = new Outsider(this.kafka.brokers, this.namespace, PARTITIONS);
    this.judge.forget();
    await this.start();
    await this.judge.ingest(this.files[0]);
  }

  async doctorFinds(cause: RegExp, level = 'fault'): Promise<void> {
    const findings = await this.doctor();
    const isFound = findings.some((finding) => finding.level === level && cause.test(finding.text));
    assert.ok(isFound, `the doctor should find ${cause}, and says ${JSON.stringify(findings)}`);
  }

  call(...command) {
    return withRedis(this.redis.url, (redis) => redis.call(...command));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  /** The path of one partition's first segment. */
  segmentOf(topic: string): string {
    const folder = join(this.kafka.data, `${this.namespace}.${topic}-${Math.floor(this.random() * PARTITIONS)}`);
    return join(
      folder,
      readdirSync(folder)
        .filter((name) => name.endsWith('.log'))
        .sort()[0],
    );
  }

  logs(): string {
    return [...this.lines.slice(-25), this.gateway?.output()].join('\n');
  }

  async close(): Promise<void> {
    await this.stop().finally(() => Promise.all([this.gateway?.kill(), this.redis?.kill(), this.outsider.close()]));
    await this.outsider.deleteTopics().catch(() => undefined);
  }

  private urlOf(name: string): string {
    return `http://127.0.0.1:${this.ports.get(name)}`;
  }

  /** What each service says that is not ready. */
  private async complaints(): Promise<string[]> {
    const urls = [...[...this.running.keys()].map((name) => this.urlOf(name)), this.gateway.url];
    const answers = await Promise.all(
      urls.map((url) => ask({ url }, '/readyz').catch((error) => ({ text: `${error}` }))),
    );
    return answers.filter(({ status }) => status !== 200).map(({ text }) => text);
  }
}
