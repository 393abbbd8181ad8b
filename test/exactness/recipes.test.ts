import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { epistream } from '../support/cli';
import { describeWithReference, reference } from '../support/reference';
import { scratchFolder } from '../support/serve';

/** The reference file that stands for each name in the recipes. */
const FILES = {
  'time_series_covid19_confirmed_global.csv': 'jhu/confirmed_global.csv',
  'yesterday.csv': 'jhu/confirmed_global_2020-04-23.csv',
  'today.csv': 'jhu/confirmed_global_2020-04-24.csv',
  'owid-covid-data.csv': 'owid/owid-covid-data_2022-01-21.csv.gz',
  'somministrazioni-vaccini-summary-latest.csv': 'italy/summary_2021-06-03.csv',
  'somministrazioni-vaccini-latest.csv': 'italy/doses_2021-05-04.csv.gz',
  'punti-somministrazione-tipologia.csv': 'italy/centres_2021-06-03.csv',
  'WHO-COVID-19-global-data.csv': 'who/WHO-COVID-19-global-data_2023-12.csv.gz',
};

const page = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8');
const commands = [...page.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) => block.split('\n'));
const usesSample = (command) => command.includes(' sample ');

async function expectRows(command) {
  const [program, ...args] = command.split(' ').map((word) => word.replace(/^'(.*)'$/, '$1'));
  const files = args.filter((arg) => Object.hasOwn(FILES, arg));
  // A recipe that named a publisher's source would download it.
  expect([program, usesSample(command) || files.length > 0]).toEqual(['epistream', true]);
  const cwd = scratchFolder();
  for (const name of files) symlinkSync(reference(`data/${FILES[name]}`), join(cwd, name));

  const { code, stdout, stderr } = await epistream(args, { cwd });
  expect(code, stderr).toBe(0);
  const out = join(cwd, args[args.indexOf('--out') + 1]);
  const tables = args.includes('--out') ? readdirSync(out).map((name) => readFileSync(join(out, name))) : [stdout];
  expect(tables).not.toEqual([]);
  for (const table of tables) {
    const rows = args.includes('json') ? JSON.parse(table).data : parse(table, { columns: true, to: 1 });
    expect(rows).not.toEqual([]);
  }
}

describe('recipes on the sample', () => {
  it.each(commands.filter(usesSample))('%s gives rows', expectRows);
});

describeWithReference('recipes on published files', () => {
  it.each(commands.filter((command) => !usesSample(command)))('%s gives rows', expectRows);
});
