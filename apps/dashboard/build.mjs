import { createHash } from 'node:crypto';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { COUNTRY_CENTRE_INPUTS, countryCentres } from './country-centres.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const shortHash = (contents) => createHash('sha256').update(contents).digest('hex').slice(0, 8);

/** Too large for the bundles: the dashboard fetches one when a map needs it, and a report embeds those it uses. */
const US_ATLASES = {
  'us-states': 'us-atlas/states-albers-10m.json',
  'us-counties': 'us-atlas/counties-albers-10m.json',
};

async function readAtlas([name, file]) {
  const contents = await readFile(createRequire(import.meta.url).resolve(file));
  return { name, contents, path: `assets/${name}-${shortHash(contents)}.json` };
}

/** The page of a bulletin or report, but for its title and data. Its policy lets it run its own script and load nothing. */
async function reportTemplate({ outputFiles }) {
  const [script, styles] = ['.js', '.css'].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text);
  const hashOf = (inline) => `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
  const parts = {
    'report-policy': `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(styles)}; img-src data: blob:; base-uri 'none'`,
    '<!--report-styles-->': `<style>${styles}</style>`,
    '<!--report-script-->': `<script>${script}</script>`,
  };
  const page = await readFile(here('src/report/report.html'), 'utf8');
  return page.replace(new RegExp(Object.keys(parts).join('|'), 'g'), (part) => parts[part]);
}

/**
 * Writes the web app to `dist/dashboard`, and the page and shapes of a bulletin or report to `dist/report`.
 * Returns the paths of the bundled files, from the repository's root.
 */
export async function buildDashboard(dist) {
  const [app, report] = [resolve(dist, 'dashboard'), resolve(dist, 'report')];
  const atlases = await Promise.all(Object.entries(US_ATLASES).map(readAtlas));
  const shared = {
    absWorkingDir: here('../..'),
    tsconfig: here('tsconfig.json'),
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    format: 'iife',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    legalComments: 'none',
    define: {
      'process.env.NODE_ENV': '"production"',
      COUNTRY_CENTRES: JSON.stringify(countryCentres()),
      US_ATLASES: JSON.stringify(Object.fromEntries(atlases.map(({ name, path }) => [name, path]))),
    },
  };
  const results = await Promise.all([
    build({ ...shared, entryPoints: [here('src/main.tsx')], outdir: join(app, 'assets'), entryNames: 'app-[hash]' }),
    build({ ...shared, entryPoints: [here('src/report/main.tsx')], outdir: report, entryNames: 'report' }),
  ]);
  const template = await reportTemplate(results[1]);
  const templatePath = `assets/report-${shortHash(template)}.html`;

  await rm(join(app, 'assets'), { recursive: true, force: true });
  await Promise.all([join(app, 'assets'), report].map((folder) => mkdir(folder, { recursive: true })));
  await Promise.all([
    ...results[0].outputFiles.map((file) => writeFile(file.path, file.contents)),
    writeFile(join(app, templatePath), template),
    writeFile(join(report, 'report.html'), template),
  ]);
  for (const { name, path, contents } of atlases) {
    await Promise.all([writeFile(join(app, path), contents), writeFile(join(report, `${name}.json`), contents)]);
  }

  const asset = (ending) => `assets/${basename(results[0].outputFiles.find(({ path }) => path.endsWith(ending)).path)}`;
  const page = await readFile(here('src/index.html'), 'utf8');
  await writeFile(
    join(app, 'index.html'),
    page.replace('app.css', asset('.css')).replace('app.js', asset('.js')).replace('report.html', templatePath),
  );

  const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const copied = Object.values(US_ATLASES).map((file) => `node_modules/${file}`);
  return [...new Set([...copied, ...bundled.filter((path) => !path.startsWith('<define:')), ...COUNTRY_CENTRE_INPUTS])];
}
