import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../../deploy/local';
import { epistream, runProgram } from '../../../test/support/cli';
import { describeWithReference, reference } from '../../../test/support/reference';
import { seriesFile } from '../../../test/support/series-file';
import { cleanEnvironment, cliPath, scratchFolder } from '../../../test/support/serve';

const input = seriesFile({ Peru: [10, 20, 35], Chad: [1, 1, 4] });

describe('query', () => {
  it('reads standard input, and writes CSV when piped', async () => {
    expect(await epistream(['query', 'monthly-means', '-'], { input })).toEqual({
      code: 0,
      stdout: `area,month,days,sum,mean\nChad,2020-04,3,3,1\nPeru,2020-04,3,25,${25 / 3}\n`,
      stderr: '',
    });
  });

  it('lines a table up on the decimal point', async () => {
    const { stdout } = await epistream(['query', 'trends', '-', '--format', 'table'], { input });
    expect(stdout.split('\n')).toEqual([
      'rank  location  continent  slope  sum  peak',
      '────  ────────  ─────────  ─────  ───  ────',
      '   1  Peru      America      7.5   25    15',
      '   2  Chad      Africa       1.5    3     3',
      '',
    ]);
  });

  it('ingests several sources in order, with warnings on standard error', async () => {
    const newer = join(scratchFolder(), 'newer.csv');
    writeFileSync(newer, seriesFile({ Peru: [10, 25, 35] }));
    const { stdout, stderr } = await epistream(['query', 'revisions', '-', newer, '--published', '2020-04-04'], {
      input,
    });
    expect(stdout).toBe('ingestion,location,metric,date,old,new,published\n2,Peru,cases,2020-04-02,20,25,2020-04-04\n');
    expect(stderr).toMatch(/^warning: newer.csv: .*Chad \(--replace .*\n$/);
  });

  it.each([
    ['csv', /^area,date,value,total\n$/],
    ['table', /^area +date +value +total\n[─ ]+\n$/],
  ])('says on standard error that a result in %s has no rows', async (format, header) => {
    expect(await epistream(['query', 'daily', '-', '--from', '2021-01-01', '--format', format], { input })).toEqual({
      code: 0,
      stdout: expect.stringMatching(header),
      stderr: 'note: the result has no rows\n',
    });
  });

  it('says that the sample is generated', async () => {
    expect((await epistream(['query', 'locations', 'sample:3x3'])).stderr).toContain('generated');
  });

  it('ends quietly when its reader leaves early', async () => {
    const script = 'set -o pipefail; "$0" "$1" query daily sample | head -1';
    expect(await runProgram('bash', ['-c', script, process.execPath, cliPath])).toMatchObject({
      code: 0,
      stdout: 'area,date,value,total\n',
    });
  });

  it('loads neither Nest nor any network client', async () => {
    const hook = join(scratchFolder(), 'list.cjs');
    writeFileSync(
      hook,
      "process.on('exit', () => console.error(Object.keys(require.cache), process.moduleLoadList.join()))",
    );
    const { code, stderr } = await runProgram(process.execPath, ['-r', hook, cliPath, 'query', 'trends', '-'], {
      input,
    });
    expect([code, stderr.includes('NativeModule fs')]).toEqual([0, true]);
    expect(stderr).not.toMatch(/reflect-metadata|fastify|kafkajs|ioredis|pino|NativeModule http\b/);
  });
});

describe('bad usage', () => {
  it.each([
    [[], 'Usage:'],
    [['qurey'], 'Did you mean query?'],
    [['query', 'trend', '-'], 'Did you mean trends?'],
    [['query', 'trends'], 'give a source'],
    [['query', 'trends', '-', '--topp', '3'], '--top'],
    [['query', 'trends', '-', '--top', 'x'], 'option top must be'],
    [['query', 'trends', '-', '--country', 'Preu'], 'did you mean "Peru"?'],
    [['query', 'trends', '-', '--country', 'Peru,Chad'], 'repeat the option'],
    [['query', 'trends', '-', '--server', 'http://127.0.0.1:1'], 'not both'],
    [['query', 'trends', 'missing.csv'], 'there is no file missing.csv'],
    [['query', 'trends', 'smaple'], 'did you mean "sample"?'],
    [['query', 'trends', '.'], 'is a folder'],
    [['query', 'trends', 'sample:9x'], 'LOCATIONSxDAYS'],
    [['analyze', '-'], '--out'],
    [['serve', 'missing.csv'], 'there is no file'],
    [['service', 'hourly'], 'ingestor, daily, weekly, monthly, signals, gateway'],
  ])('%j exits 2 and names the cause', async (args, cause) => {
    expect(await epistream(args, { input })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });

  it('names the file, line and column of a bad count', async () => {
    const { code, stderr } = await epistream(['query', 'trends', '-'], { input: input.replace('35', 'n/k') });
    expect([code, stderr]).toEqual([2, expect.stringMatching(/^epistream: standard input: line 2, column 7: .*n\/k/)]);
  });
});

it.each([
  ['query trends', 'SIGINT', 130],
  ['query trends', 'SIGTERM', 143],
  ['ingest', 'SIGINT', 130],
])('%s leaves no copy of its input behind on %s', async (command, signal, code) => {
  const TMPDIR = scratchFolder();
  // Standard input never ends, so nothing is sent.
  const env = cleanEnvironment({ TMPDIR, EPISTREAM_PORT: String(await freePort()) });
  const child = spawn(process.execPath, [cliPath, ...command.split(' '), '-'], { env });
  const closed = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  await expect.poll(() => readdirSync(TMPDIR, { recursive: true })).toHaveLength(2);
  child.kill(signal);
  expect([(await closed)[0], readdirSync(TMPDIR)]).toEqual([code, []]);
});

it("shows a query's columns and options in its help", async () => {
  const { code, stdout } = await epistream(['query', 'clusters', '--help']);
  expect(code).toBe(0);
  for (const text of ['month, rank, location', '--algorithm <optimal|kmeans|lloyd>', '--as-of', '--date-order'])
    expect(stdout).toContain(text);
});

describe('analyze', () => {
  it('writes what the queries give, with the options that each takes', async () => {
    const out = join(scratchFolder(), 'new', 'folder');
    expect((await epistream(['analyze', '-', '--out', out, '--by', 'continent', '--top', '1'], { input })).code).toBe(
      0,
    );
    expect(readdirSync(out)).toEqual(['clusters.csv', 'monthly-means.csv', 'situation.csv', 'weekly-stats.csv']);
    for (const [name, ...options] of [
      ['clusters', '--top', '1'],
      ['weekly-stats', '--top', '1'],
      ['monthly-means', '--by', 'continent'],
      ['situation', '--by', 'continent'],
    ]) {
      expect(readFileSync(join(out, `${name}.csv`), 'utf8')).toBe(
        (await epistream(['query', name, '-', ...options], { input })).stdout,
      );
    }
  });

  it('writes only the three main tables when asked', async () => {
    const out = scratchFolder();
    await epistream(['analyze', '-', '--out', out, '--tables', 'main', '--weeks', 'pooled'], { input });
    expect(readdirSync(out)).toEqual(['clusters.csv', 'monthly-means.csv', 'weekly-stats.csv']);
    expect((await epistream(['analyze', '-', '--out', out, '--weeks', 'pooled'], { input })).code).toBe(0);
    expect(readdirSync(out)).toContain('situation.csv');
  });

  it('chooses its tables as of the ingestion asked for', async () => {
    const centres = join(scratchFolder(), 'centres.csv');
    writeFileSync(centres, 'area,denominazione_struttura\nLAZ,A\n');
    const doses = 'data_somministrazione,area,totale\n2021-03-01,LAZ,10\n2021-03-02,LAZ,20\n';
    const tablesAsOf = async (ingestion) => {
      const out = scratchFolder();
      const { code } = await epistream(['analyze', '-', centres, '--out', out, '--as-of', ingestion], { input: doses });
      return [code, readdirSync(out)];
    };
    expect(await tablesAsOf('1')).toEqual([
      0,
      ['clusters.csv', 'monthly-means.csv', 'situation.csv', 'weekly-stats.csv'],
    ]);
    expect(await tablesAsOf('2')).toEqual([0, expect.arrayContaining(['doses-per-centre.csv'])]);
    expect(await tablesAsOf('3')).toEqual([2, []]);
  });

  it('writes nothing when an option does not suit the data', async () => {
    const out = join(scratchFolder(), 'out');
    expect((await epistream(['analyze', '-', '--out', out, '--per', 'centres'], { input })).code).toBe(2);
    expect(existsSync(out)).toBe(false);
  });
});

describeWithReference('analyze on real files', () => {
  it.each([
    [
      ['owid/owid-covid-data_2022-01-21.csv.gz'],
      ['thresholds', 'world-cases', 'world-vaccinations', 'deaths-by-median-age', 'monthly-means-per-head'],
    ],
    [['italy/summary_2021-06-03.csv', 'italy/centres_2021-06-03.csv'], ['doses-per-centre']],
    [['italy/doses_2021-05-04.csv.gz'], ['forecasts']],
  ])('adds the tables that suit %j', async (files, extras) => {
    const out = scratchFolder();
    await epistream(['analyze', ...files.map((file) => reference(`data/${file}`)), '--out', out]);
    const names = ['monthly-means', 'weekly-stats', 'clusters', 'situation', ...extras].map((name) => `${name}.csv`);
    expect(readdirSync(out)).toEqual(names.sort());
    for (const name of names) expect(readFileSync(join(out, name), 'utf8').split('\n').length).toBeGreaterThan(5);
  });
});

it('starts from the bytecode that the build kept', async () => {
  const check = `const { script } = require(process.argv[1]); console.log(script.cachedDataRejected); process.exit();`;
  expect((await runProgram(process.execPath, ['-e', check, cliPath])).stdout).toBe('false\n');
});

it('analyses a Johns Hopkins file without loading any package from disk', async () => {
  const folder = scratchFolder();
  const [file, listing] = [join(folder, 'confirmed.csv'), join(folder, 'list-modules.cjs')];
  writeFileSync(file, input);
  writeFileSync(listing, `process.on('exit', () => console.log(Object.keys(require.cache).join('\\n')));`);
  const { code, stdout } = await runProgram(process.execPath, [
    '-r',
    listing,
    cliPath,
    'analyze',
    file,
    '--out',
    folder,
  ]);
  expect(code).toBe(0);
  expect(stdout).toContain('cli.js');
  expect(stdout).not.toContain('node_modules');
});
