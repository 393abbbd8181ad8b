import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generateOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runProgram } from './support/cli';
import { cliPath, scratchFolder, startServer } from './support/serve';

const root = fileURLToPath(new URL('..', import.meta.url));
const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), 'utf8');

let server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

function blocksOf(page, language) {
  const blocks = read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'));
  return [...blocks].map(([, code]) => code.replaceAll('http://127.0.0.1:3000', server.url));
}

it.each(['README.md', 'docs/api.md', 'docs/command-line.md'])('runs the commands of %s', async (page) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'epistream'), `#!/bin/sh\nexec "${process.execPath}" "${cliPath}" "$@"\n`);
  chmodSync(join(cwd, 'epistream'), 0o755);
  const outbreak = generateOutbreak({ start: '2021-12-01', days: 60, metrics: ['cases'] });
  writeFileSync(join(cwd, 'time_series_covid19_confirmed_global.csv'), [...toTimeSeriesCsv(outbreak)].join(''));

  const commands = blocksOf(page, 'sh').flatMap((block) =>
    block.split('\n').filter((line) => /^(epistream|curl) /.test(line)),
  );
  expect(commands.length).toBeGreaterThan(3);
  for (const command of commands) {
    const result = await runProgram('sh', ['-c', command], {
      cwd,
      env: { PATH: `${cwd}:${process.env.PATH}`, no_proxy: '*' },
    });
    expect({ command, ...result }).toMatchObject({ code: 0, stdout: expect.stringMatching(/\w/) });
  }
});

it('runs the example of the Node API', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/epistream'));
  writeFileSync(join(cwd, 'example.mjs'), blocksOf('docs/api.md', 'js')[0]);
  expect(await runProgram(process.execPath, ['example.mjs'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/rank: .*3[^]*2024-01/),
  });
});

it('links only to pages and headings that exist', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const dead = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(dead).toEqual([]);
});
