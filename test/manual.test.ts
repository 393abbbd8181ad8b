import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { generateOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { runProgram } from './support/cli';
import { blocksOf, checkExamples, examplesOf, readersShell, readPage, root, SERVER, STACK } from './support/manual';
import { describeWithReference, reference } from './support/reference';
import { startServer } from './support/serve';

/** A page's examples are a dozen or more commands in turn. */
const PAGE_TIMEOUT_MS = 300_000;

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

let server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

describeWithReference('on the Johns Hopkins file', () => {
  it('prints what the README shows', async () => {
    const { run } = readersShell({});
    const saved = ` '${reference('data/jhu/confirmed_global.csv')}' `;
    await checkExamples('README.md', examplesOf('README.md'), {
      run: (command) => run(command.replace(' jhu ', saved)),
    });
  });
});

// The tutorial's steps on Kafka are in test/kafka/tutorial.kafka.test.ts.
it.each(['tutorial', 'loading', 'correcting', 'watching', 'operations'])(
  'prints what docs/%s.md shows, on an empty server',
  async (name) => {
    const page = `docs/${name}.md`;
    const empty = await startServer();
    onTestFinished(async () => void (await empty.stop()));
    const examples = examplesOf(page).filter(({ command }) => !command.includes(STACK));
    await checkExamples(page, examples, readersShell({ [SERVER]: empty.url }, { EPISTREAM_SERVER: empty.url }));
  },
  PAGE_TIMEOUT_MS,
);

it('prints what docs/reporting.md shows, with no server', { timeout: PAGE_TIMEOUT_MS }, async () => {
  const shell = readersShell({});
  await checkExamples('docs/reporting.md', examplesOf('docs/reporting.md'), shell);
  expect(readFileSync(join(shell.cwd, 'week-50.html'), 'utf8')).toMatch(/Salmonellosis[^.]*Fernhill/);
});

it('tells a reader who forgets --dataset where the file belongs', async () => {
  const shell = readersShell({}, { EPISTREAM_SERVER: server.url });
  await shell.run('epistream ingest notifications.csv');
  const { stderr } = await shell.run('epistream ingest week-50.csv');
  expect(stderr).toMatch(/warning: week-50.csv: it made a new dataset, week-50; .* give --dataset notifications/);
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

it.each([
  ['docs/api.md', /rank: .*3[^]*2024-01/],
  ['docs/extending.md', /^excess: Salmonellosis cases in the district of Fernhill/],
])('runs the script of %s', async (page, printed) => {
  const { cwd } = readersShell({});
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/epistream'));
  writeFileSync(join(cwd, 'example.mjs'), blocksOf(page, 'js')[0].replaceAll(SERVER, server.url));
  expect(await runProgram(process.execPath, ['example.mjs'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(printed),
  });
});

it("accepts the schema page's example", async () => {
  const body = blocksOf('docs/schema.md', 'json')[0];
  const response = await fetch(`${server.url}/v1/datasets/declared`, { method: 'PUT', body });
  expect(response.ok, await response.text()).toBe(true);
});

it('lists every page in the README', () => {
  expect(pages.slice(1).filter((page) => !readPage('README.md').includes(`](${page})`))).toEqual([]);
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
