// How `nest build` bundles one project of nest-cli.json. What is released is built by build.mjs instead.
import { dirname, join, relative } from 'node:path';
import { root } from './stamps.mjs';

/** What a program looks for beside itself. The pages are taken from dist/, so `npm run build` comes first. */
const BESIDE = [
  { from: '*.generated.json', context: join(root, 'libs/places/src') },
  { from: '{dashboard,docs,report}/**', context: join(root, 'dist') },
];

export default function configure(defaults, { CopyRspackPlugin }) {
  const path = join(root, '.cache/nest', relative(root, dirname(defaults.entry)));
  const isApplication = defaults.entry.endsWith('main.ts');
  return {
    entry: isApplication
      ? { main: defaults.entry, 'query-worker': join(root, 'libs/service/src/queries/query-worker.ts') }
      : { index: defaults.entry },
    output: { ...defaults.output, path, filename: '[name].js', clean: true },
    module: {
      // As strict ES modules, the sources could not import one field of package.json.
      rules: defaults.module.rules.map((rule) => ({ ...rule, type: 'javascript/auto' })),
      // Paths from `import.meta.url` are for the running program to follow, not the bundler.
      parser: { javascript: { importMeta: false, url: false, worker: false } },
    },
    plugins: [...defaults.plugins, ...(isApplication ? [new CopyRspackPlugin({ patterns: BESIDE })] : [])],
  };
}
