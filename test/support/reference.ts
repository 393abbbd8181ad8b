import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe } from 'vitest';

const folder = resolve(process.env.EPISTREAM_REFERENCE ?? '../shared');

export const hasReference = existsSync(join(folder, 'expected/cases.json'));

/** A path in the folder of real files and expected results, which is not part of the repository. */
export const reference = (path) => join(folder, path);

/** A suite that needs the reference folder. Without it, the suite says so and skips. */
export function describeWithReference(name, suite) {
  if (hasReference) return describe(name, suite);
  console.warn(`Skipped "${name}": no reference data in ${folder}. Set EPISTREAM_REFERENCE to its folder.`);
  return describe(name, (test) => test.skip('needs the reference data'));
}
