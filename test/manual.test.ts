import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { generateOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { runProgram } from './support/cli';
import { blocksOf, checkExamples, examplesOf, readersShell, readPage, root, SERVER, STACK } from './support/manual';
import { scratchFolder, startServer } from './support/serve';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

let server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

it("prints what the README's example shows", async () => {
  await checkExamples('README.md', examplesOf('README.md'), readersShell({}));
});

// The steps on Kafka are in test/kafka/tutorial.kafka.test.ts.
it('prints what the tutorial shows', async () => {
  const empty = await startServer();
  onTestFinished(async () => void (await empty.stop()));
  const examples = examplesOf('docs/tutorial.md').filter(({ command }) => !command.includes(STACK));
  const shell = readersShell({}, { EPISTREAM_SERVER: empty.url });
  await checkExamples('docs/tutorial.md', examples, shell);
  expect((await shell.run('epistream query alerts --as-of 2025-03-05')).stdout).toMatch(/Victoria +2025-03-02 +430/);

  const forgetful = await shell.run('epistream ingest update.csv --date-order day-first');
  expect(forgetful.stderr).toMatch(/warning: update.csv: it made a new dataset, update; .* give --dataset pertussis/);
});

it.each(['docs/api.md', 'docs/command-line.md'])('runs the commands of %s', async (page) => {
  const shell = readersShell({ [SERVER]: server.url });
  const outbreak = generateOutbreak({ start: '2021-12-01', days: 60, metrics: ['cases'] });
  writeFileSync(join(shell.cwd, 'time_series_covid19_confirmed_global.csv'), [...toTimeSeriesCsv(outbreak)].join(''));

  const commands = blocksOf(page, 'sh').flatMap((block) =>
    block.split('\n').filter((line) => /^(epistream|curl) /.test(line)),
  );
  expect(commands.length).toBeGreaterThan(3);
  for (const command of commands) {
    expect({ command, ...(await shell.run(command)) }).toMatchObject({ code: 0, stdout: expect.stringMatching(/\w/) });
  }
});

it('runs the example of the Node API', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/epistream'));
  writeFileSync(join(cwd, 'example.mjs'), blocksOf('docs/api.md', 'js')[0].replaceAll(SERVER, server.url));
  expect(await runProgram(process.execPath, ['example.mjs'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/rank: .*3[^]*2024-01/),
  });
});

it('links only to pages and headings that exist', () => {
  const anchorsOf = (page) =>
    [...readPage(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const dead = pages.flatMap((page) =>
    [...readPage(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(dead).toEqual([]);
});
