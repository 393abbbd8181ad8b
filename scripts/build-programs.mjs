import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './stamps.mjs';

/** The one-shot commands need these, and finding and compiling them would cost more than running them. */
const BUNDLED_PACKAGES = ['commander', 'fastest-levenshtein', 'jstat', 'ml-matrix', 'simple-statistics'];
/** ES modules with a default export, which `require` would hand over wrapped. */
const DEFAULT_EXPORTERS = ['p-limit', 'yocto-queue'];

const resolvePackages = {
  name: 'resolve-packages',
  setup(bundler) {
    // With no side effects, importing from a library starts up only those of its files that are used.
    bundler.onResolve({ filter: /^@epistream\// }, ({ path }) => {
      const [, library, part = ''] = path.split('/');
      return { path: join(root, 'libs', library, 'src', part, 'index.ts'), sideEffects: false };
    });
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || [...BUNDLED_PACKAGES, ...DEFAULT_EXPORTERS].includes(path)
        ? undefined
        : { path, external: true },
    );
  },
};

/** One CommonJS file, in which what is imported lazily also starts up lazily. ES modules take twice as long to load. */
async function bundle(entry, outfile, { opening = '', closing = '' } = {}) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    // Every start reads the whole file. Names and short lines stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'importMetaUrl' },
    banner: {
      js: `${opening}'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;`,
    },
    footer: { js: closing },
    metafile: true,
    plugins: [resolvePackages],
  });
  return Object.keys(metafile.inputs);
}

/** One character beyond ASCII doubles the memory of the whole source. esbuild leaves them in patterns and comments. */
function escapeToAscii(path) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escape));
}

/** V8 compiles a function when it is first called, so the cache is taken at the end of a small analysis. */
function keepBytecode(cli, scratch) {
  const file = `${scratch}.csv`;
  const rows = ['France', '"Korea, South"', 'Peru', 'Chad', 'Fiji'].map((name, i) => `,${name},1,2,0,1,${2 + i}`);
  writeFileSync(file, ['Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20', ...rows].join('\n'));
  // A cache holds only for the flags that it was taken with, and the program starts with the usual ones.
  const run = `
    require('node:v8').setFlagsFromString = () => {};
    const { script, cachePath } = require(process.argv[1]);
    process.on('exit', () => require('node:fs').writeFileSync(cachePath, script.createCachedData()));`;
  writeFileSync(`${scratch}.cjs`, `process.argv.splice(1, 1);${run}`);
  execFileSync(process.execPath, [`${scratch}.cjs`, cli, 'analyze', file, '--out', scratch], { stdio: 'pipe' });
  for (const path of [file, `${scratch}.cjs`, scratch]) rmSync(path, { recursive: true });
}

/** Writes the command line, which holds the services, their query thread, and the exported API. Gives the files that went into them. */
export async function buildPrograms(dist) {
  const asFunction = { opening: '(function (require, __filename) {', closing: '})' };
  const inputs = await Promise.all([
    bundle('./apps/cli/src/main.ts', join(dist, 'program.js'), asFunction),
    bundle('./libs/service/src/queries/query-worker.ts', join(dist, 'query-worker.js')),
    bundle('./apps/api/src/index.ts', join(dist, 'index.js')),
  ]);
  // The larger parts of the gazetteer lie beside the programs, which read them only when they need them.
  for (const part of ['countries', 'subdivisions', 'counties']) {
    cpSync(join(root, `libs/places/src/${part}.generated.json`), join(dist, `${part}.generated.json`));
  }
  const cli = join(dist, 'cli.js');
  writeFileSync(join(dist, 'package.json'), '{ "type": "commonjs" }\n');
  // A checkout may have Windows line endings, and Linux would look for a program named `node\r`.
  writeFileSync(cli, readFileSync(join(root, 'apps/cli/bin.cjs'), 'utf8').replaceAll('\r\n', '\n'));
  chmodSync(cli, 0o755);
  escapeToAscii(join(dist, 'program.js'));
  keepBytecode(cli, join(dist, 'warm-up'));
  return inputs.flat();
}
