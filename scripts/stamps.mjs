// Tell whether the install and the build are current. This runs before anything is installed.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const STAMP_FILE = '.stamp';

function filesIn(folder) {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    if (!entry.isDirectory()) return join(folder, entry.name);
    return entry.name === 'test' ? [] : filesIn(join(folder, entry.name));
  });
}

export function sourceStamp() {
  const hash = createHash('sha256');
  for (const path of ['package.json', 'package-lock.json', ...['apps', 'libs', 'scripts'].flatMap(filesIn).sort()]) {
    hash.update(path).update(readFileSync(join(root, path)));
  }
  return hash.digest('hex');
}

function readOrUndefined(path) {
  try {
    return readFileSync(join(root, path), 'utf8');
  } catch {
    return undefined;
  }
}

export function isBuilt() {
  return readOrUndefined(join('dist', STAMP_FILE)) === sourceStamp();
}

/** Whether each package that the project names is there, in the locked version. */
export function isInstalled() {
  const { packages } = JSON.parse(readOrUndefined('package-lock.json'));
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const installed = JSON.parse(readOrUndefined(`node_modules/${name}/package.json`) ?? '{}');
    return installed.version === packages[`node_modules/${name}`].version;
  });
}
