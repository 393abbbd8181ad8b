import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { MixingSequencer } from './test/support/sequencer.mjs';

const libs = fileURLToPath(new URL('libs', import.meta.url));
const folders = '{apps,libs,test,deploy,bench}';

const resolve = {
  alias: [
    { find: /^@epistream\/([^/]+)\/(.+)$/, replacement: `${libs}/$1/src/$2/index.ts` },
    { find: /^@epistream\/([^/]+)$/, replacement: `${libs}/$1/src/index.ts` },
  ],
};

// A project that inherited the number of workers would ignore `--maxWorkers`, so they share only this.
const shared = {
  // Generous on purpose: a time-out here catches a hang. Speed is the benchmarks' business.
  testTimeout: 180_000,
  hookTimeout: 300_000,
  expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 100 } },
  // Extra certificates slow every start of Node, and only the test that installs the package needs them.
  env: { NODE_EXTRA_CA_CERTS: '', REGISTRY_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS ?? '' },
  // Transforming the sources is most of a short run, so the results are kept from one run to the next.
  experimental: { fsModuleCache: true, fsModuleCachePath: '.cache/vitest' },
};

const projects = [
  { name: 'node', include: [`${folders}/**/*.test.ts`], exclude: ['**/*.kafka.test.ts'] },
  { name: 'kafka', include: [`${folders}/**/*.kafka.test.ts`], globalSetup: 'test/support/backends.setup.ts' },
];

export default defineConfig({
  resolve,
  test: {
    ...shared,
    projects: projects.map((project) => ({ resolve, test: { ...shared, ...project } })),
    // One more than there are cores on a small machine, since many tests wait for a server.
    maxWorkers: Math.min(8, availableParallelism() + 1),
    sequence: { sequencer: MixingSequencer },
  },
});
