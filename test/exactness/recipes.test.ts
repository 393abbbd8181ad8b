import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { epistream } from '../support/cli';
import { describeWithReference, reference } from '../support/reference';

/** The reference files that stand for each source in the recipes. */
const FILES = {
  jhu: ['jhu/confirmed_global.csv'],
  'yesterday.csv': ['jhu/confirmed_global_2020-04-23.csv'],
  'today.csv': ['jhu/confirmed_global_2020-04-24.csv'],
  owid: ['owid/owid-covid-data_2022-01-21.csv.gz'],
  'italy-vaccines': ['italy/summary_2021-06-03.csv', 'italy/doses_2021-05-04.csv.gz', 'italy/centres_2021-06-03.csv'],
  who: ['who/WHO-COVID-19-global-data_2023-12.csv.gz'],
};

const page = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8');
const commands = [...page.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) => block.match(/^[^#\n].*/gm));
const usesSample = (command) => / sample-(weekly|agency) /.test(command);

async function expectRows(command) {
  const [program, ...words] = command.split(' ').map((word) => word.replace(/^'(.*)'$/, '$1'));
  const args = words.flatMap((word) => FILES[word]?.map((path) => reference(`data/${path}`)) ?? word);
  // A publisher's source that has no saved copy would be downloaded.
  expect([program, usesSample(command) || Object.hasOwn(FILES, words[2])]).toEqual(['epistream', true]);

  const { code, stdout, stderr } = await epistream(args);
  expect(code, stderr).toBe(0);
  expect(args.includes('json') ? JSON.parse(stdout).data : parse(stdout, { columns: true, to: 1 })).not.toEqual([]);
}

describe('recipes on the sample', () => {
  it.each(commands.filter(usesSample))('%s gives rows', expectRows);
});

describeWithReference('recipes on published files', () => {
  it.each(commands.filter((command) => !usesSample(command)))('%s gives rows', expectRows);
});
