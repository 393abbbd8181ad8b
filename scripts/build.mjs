// Builds dist/: the command line with the services, the exported API, the dashboard and the API page.
import { chmodSync, cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { buildDashboard } from '../apps/dashboard/build.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { root, sourceStamp, STAMP_FILE } from './stamps.mjs';

const swaggerUi = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));

/** Packages stay outside the bundle, so that users get their updates. */
const keepPackagesOutside = {
  name: 'keep-packages-outside',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@epistream/')
        ? undefined
        : { path, external: true, sideEffects: path === 'reflect-metadata' },
    );
  },
};

async function buildPrograms(dist) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { cli: 'apps/cli/src/main.ts', index: 'apps/api/src/index.ts' },
    outdir: dist,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    metafile: true,
    plugins: [keepPackagesOutside],
  });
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
