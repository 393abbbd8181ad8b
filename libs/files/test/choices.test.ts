import { expect, it } from 'vitest';
import { inspectFile } from '../src';
import { fileOf, optionsOf, SERIES, zipOf } from './support';

const inspect = (content, raw = {}) => inspectFile(fileOf(content), optionsOf(raw));
const flagsOffered = ({ doubts }) => doubts.flatMap(({ choices }) => choices.map(({ flags }) => flags));

it('offers each table of an archive as a choice', async () => {
  const text = SERIES.join('\n');
  const inspection = await inspect(zipOf({ 'cases.csv': text, 'deaths.csv': text }));
  expect(flagsOffered(inspection)).toEqual([{ entry: ['cases.csv'] }, { entry: ['deaths.csv'] }]);
});

it('offers to read a cell that is no number as a blank, unless its row is about a person', async () => {
  const table = ['country,date,size', 'Peru,2024-01-01,4', 'Peru,2024-01-02,Ana Ruiz', 'Peru,2024-01-03,6'];
  expect(flagsOffered(await inspect(table, { count: 'size' }))).toEqual([{ blank: ['Ana Ruiz'] }]);

  const ofPeople = await inspect(table, { 'count-rows': 'true', attribute: 'size' });
  expect(ofPeople.refusal).toMatch(/^line 3, column 3/);
  expect(JSON.stringify(ofPeople)).not.toContain('Ana');
});
