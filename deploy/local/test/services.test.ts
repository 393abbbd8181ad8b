import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { freePort, missingTools, startService, startServices } from '..';
import { runProgram } from '../../../test/support/cli';

const WITH_TYPESCRIPT = ['--import', 'tsx', '--input-type', 'module', '--eval'];
const cli = fileURLToPath(new URL('probe-service.mjs', import.meta.url));
const settingsOf = async ({ url }) => (await fetch(url)).json();
const isListening = (service) => settingsOf(service).then(Boolean, () => false);

async function started(name, env = {}, options = {}) {
  const service = await startService(name, env, { cli, ...options });
  onTestFinished(() => service.kill());
  await service.ready();
  return service;
}

afterEach(() => vi.unstubAllEnvs());

describe('a service run as a process', () => {
  it('comes back on the same port after it is killed, and stops even while paused', async () => {
    const onDeath = vi.fn();
    const service = await started('daily', {}, { onDeath });
    const firstPid = service.pid;
    await service.kill();
    await service.start();
    await service.ready();
    expect((await settingsOf(service)).pid).toBe(service.pid);
    expect(service.pid).not.toBe(firstPid);

    service.pause();
    await expect(fetch(service.url, { signal: AbortSignal.timeout(200) })).rejects.toThrow('timeout');
    expect(await service.stop()).toBe(0);
    expect(service.output()).toBe(`listening as ${firstPid}\nlistening as ${service.pid}`);
    expect(onDeath).not.toHaveBeenCalled();
  });

  it('is reported when it dies unasked', async () => {
    const onDeath = vi.fn();
    process.kill((await started('weekly', {}, { onDeath })).pid, 'SIGKILL');
    await expect.poll(() => onDeath.mock.lastCall?.[0].message).toMatch('weekly was killed by SIGKILL');
  });

  it('refuses a port that is taken', async () => {
    const { port } = new URL((await started('daily')).url);
    await expect(started('weekly', { EPISTREAM_PORT: port })).rejects.toThrow(`weekly cannot use port ${port}`);
  });

  it.each(['SIGINT', 'SIGKILL'])('does not outlive a parent that gets %s', async (signal) => {
    const script = `
      const { startService } = await import('./deploy/local/services.ts');
      const service = await startService('daily', {}, { cli: ${JSON.stringify(cli)} });
      await service.ready();
      process.send(service.url);`;
    const parent = spawn(process.execPath, [...WITH_TYPESCRIPT, script], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const [url] = await once(parent, 'message');
    expect(await isListening({ url })).toBe(true);
    parent.kill(signal);
    await expect.poll(() => isListening({ url })).toBe(false);
  });
});

describe('the six services', () => {
  const options = { cli, brokers: 'brokers', redisUrl: 'redis', folder: '/data' };

  it("get the settings that join them, and none of the parent's", async () => {
    vi.stubEnv('EPISTREAM_TOKEN', 'of the parent');
    const port = await freePort();
    const services = await startServices({ ...options, namespace: 'mine', port });
    onTestFinished(() => services.stop());
    expect(await settingsOf(services)).toEqual({
      name: 'gateway',
      pid: services.gateway.pid,
      EPISTREAM_HOST: '127.0.0.1',
      EPISTREAM_PORT: String(port),
      EPISTREAM_KAFKA_BROKERS: 'brokers',
      EPISTREAM_REDIS_URL: 'redis',
      EPISTREAM_DATA: '/data',
      EPISTREAM_NAMESPACE: 'mine',
      EPISTREAM_INGESTOR_URL: services.ingestor.url,
    });
    expect((await started('daily', services.env)).url).not.toBe(services.daily.url);
  });

  it('name the one that fails to start, with its log, and leave none running', async () => {
    const port = await freePort();
    await expect(startServices({ ...options, port, env: { PROBE_FAILS: 'monthly' } })).rejects.toThrow(
      /monthly exited with code 3 before it was ready.*told to fail/s,
    );
    expect(await isListening({ url: `http://127.0.0.1:${port}` })).toBe(false);
  });
});

it('gives no other process a port that it has picked and not yet used', async () => {
  const port = await freePort();
  const script = `console.log(String(await (await import('./deploy/local/ports.ts')).freePort(${port})))`;
  const { stdout } = await runProgram(process.execPath, [...WITH_TYPESCRIPT, script]);
  expect(stdout).toMatch(/^\d+\n$/);
  expect(Number(stdout)).not.toBe(port);
});

it('says which tools are missing and how to get them', () => {
  vi.stubEnv('PATH', '/nowhere');
  vi.stubEnv('EPISTREAM_CACHE', '/nowhere');
  const advice = (tool) => expect.stringMatching(new RegExp(`^${tool}.* is missing: install it with`));
  expect(missingTools()).toEqual(['java 17', 'mvn', 'redis-server'].map(advice));
});
