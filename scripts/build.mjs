// Builds dist/: the command line with the services, the exported API, the dashboard and the API page.
import { chmodSync, cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { buildDashboard } from '../apps/dashboard/build.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { root, sourceStamp, STAMP_FILE } from './stamps.mjs';

const swaggerUi = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));

/** Every command needs these, and finding them on disk would cost more than their code. */
const BUNDLED_PACKAGES = ['commander', 'fastest-levenshtein', 'simple-statistics'];

const resolvePackages = {
  name: 'resolve-packages',
  setup(bundler) {
    // With no side effects, importing from a library starts up only those of its files that are used.
    bundler.onResolve({ filter: /^@epistream\// }, ({ path }) => {
      const [, library, part = ''] = path.split('/');
      return { path: join(root, 'libs', library, 'src', part, 'index.ts'), sideEffects: false };
    });
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || BUNDLED_PACKAGES.includes(path) ? undefined : { path, external: true },
    );
  },
};

/**
 * Each program is one CommonJS file, in which what is imported lazily also starts up lazily. As ES modules, the same
 * code takes three times as long to load.
 */
async function buildPrograms(dist) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { cli: './apps/cli/src/main.ts', index: './apps/api/src/index.ts' },
    outdir: dist,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    define: { 'import.meta.url': 'importMetaUrl' },
    banner: { js: `'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;` },
    metafile: true,
    plugins: [resolvePackages],
  });
  writeFileSync(join(dist, 'package.json'), '{ "type": "commonjs" }\n');
  chmodSync(join(dist, 'cli.js'), 0o755);
  return Object.keys(metafile.inputs);
}

function copyApiPage(dist) {
  cpSync(join(root, 'apps/gateway/docs-page'), join(dist, 'docs'), { recursive: true });
  const files = ['swagger-ui-bundle.js', 'swagger-ui-bundle.js.LICENSE.txt', 'swagger-ui.css'];
  for (const file of files) cpSync(join(swaggerUi, file), join(dist, 'docs', file));
  return files.map((file) => join(swaggerUi, file));
}

// The build is made aside and swapped in, so that a failed one leaves the last in place.
const next = join(root, '.cache', `dist-${process.pid}`);
try {
  const stamp = sourceStamp();
  mkdirSync(next, { recursive: true });
  const inputs = await Promise.all([buildPrograms(next), buildDashboard(next), copyApiPage(next)]);
  writeFileSync(join(next, 'THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(inputs.flat()));
  writeFileSync(join(next, STAMP_FILE), stamp);
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  renameSync(next, join(root, 'dist'));
} finally {
  rmSync(next, { recursive: true, force: true });
}
