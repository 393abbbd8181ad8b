// Builds dist/: the command line with the services, the exported API, the dashboard and the API page.
import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildDashboard } from '../apps/dashboard/build.mjs';
import { buildPrograms } from './build-programs.mjs';
import { thirdPartyNotices } from './notices.mjs';
import { root, sourceStamp, STAMP_FILE } from './stamps.mjs';

const swaggerUi = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));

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
