import { spawnSync } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { temporaryFolder } from '../../support/serve';
import { deploy, type Deployment } from './deployment';

export const missingPrograms = (...names) =>
  names.filter((name) => spawnSync(name, ['-h']).error).map((name) => `${name} is missing`);

/** A suite that needs programs on this machine. Without them it says so and skips, or under CI fails. */
export function describeUnlessMissing(name, missing, suite) {
  if (missing.length === 0) return describe(name, suite);
  const reason = `"${name}" cannot run: ${missing.join('; ')}`;
  if (process.env.CI === 'true') throw new Error(reason);
  console.warn(`Skipped, since ${reason}`);
  return describe(name, (test) => test.skip('needs more programs'));
}

/** One deployment for all the tests of a suite, filled in before the first. A failed test prints its logs. */
export function sharedDeployment(backends, options = {}): Deployment {
  const system = {} as Deployment;
  beforeAll(async () => void Object.assign(system, await deploy(backends, options)));
  beforeEach(({ onTestFailed }) => onTestFailed(() => console.error(system.logs())));
  afterAll(() => system.remove?.());
  return system;
}

/** A folder that is removed after the suite, and after whatever the suite goes on to start is stopped. */
export function suiteFolder(): string {
  const folder = temporaryFolder();
  afterAll(() => rm(folder, { recursive: true, force: true }));
  return folder;
}
