import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatDay, parseDay } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { temporaryFolder } from '../../../test/support/serve';
import { days, timeSeries } from './support/data';

/** The lines of each of so many weeks, of which the last ends on 12 January 2025. `back` counts from that one. */
const weeks = (count, lines) =>
  days(count, (week) =>
    [lines(count - 1 - week)]
      .flat()
      .map((line) => `${formatDay(parseDay('2025-01-12') - 7 * (count - 1 - week))},${line}\n`),
  )
    .flat()
    .join('');

describe('what a bulletin says', () => {
  let folder;
  beforeAll(() => void (folder = temporaryFolder()));
  afterAll(() => rm(folder, { recursive: true, force: true }));

  const saved = async (name, text) => {
    await writeFile(join(folder, name), text);
    return join(folder, name);
  };
  /** All that the file holds besides its script and styles. */
  const written = async (command, ...args) => {
    const [out, file] =
      command === 'analyze' ? [folder, join(folder, 'report.html')] : Array(2).fill(join(folder, 'bulletin.html'));
    const { code, stderr } = await epistream([command, ...args, '--out', out]);
    expect(code, stderr).toBe(0);
    const [, json] = /id="report-data">(.*?)<\/script>/s.exec(await readFile(file, 'utf8'));
    const report = JSON.parse(json);
    const figure = (id) => report.sections[0].figures.find((one) => one.id === id);
    return {
      ...report,
      json,
      figure,
      text: [...report.findings, ...report.attention.items].map(({ text }) => text).join('\n'),
    };
  };

  it('keeps apart the files of several diseases that have the same columns', async () => {
    const files = Object.entries({ flu: 300, covid: 200, rsv: 100 }).map(([name, cases]) =>
      saved(`${name}.csv`, `week_ending,district,cases\n${weeks(12, () => [`Northfield,${cases}`, 'Eastmere,20'])}`),
    );
    const { title, overview, warnings } = await written('bulletin', ...(await Promise.all(files)));
    expect(title).toBe('Influenza, COVID-19 and RSV');
    expect(overview.rows.map(({ latest }) => latest.text)).toEqual(['320', '220', '120']);
    expect(warnings[0]).toContain('end on 12 Jan 2025');
  });

  it('lists every disease, and gives a section to the one that is rising', async () => {
    const diseases = ['Botulism', 'Listeriosis', 'Measles', 'Mumps', 'Pertussis', 'Typhoid'];
    const cases = (disease, back) =>
      disease === 'Pertussis' && back < 4 ? 640 / 2 ** back : 40 + ((back + disease.length) % 3);
    const file = await saved(
      'notified.csv',
      `week_ending,disease,cases\n${weeks(30, (back) => diseases.map((one) => `${one},${cases(one, back)}`))}`,
    );
    const rules = await saved(
      'rules.json',
      JSON.stringify({ rules: [{ name: 'Whooping', where: ['disease=Pertussis'], 'at-least': 500 }] }),
    );
    const { overview, sections, text } = await written('bulletin', file, '--rules', rules);
    expect(overview.rows.map(({ name }) => name.text).sort()).toEqual(diseases);
    expect(sections.map(({ title }) => title)).toEqual(['Pertussis, cases']);
    expect(text).toMatch(/^640 in the week to 12 Jan 2025, against 320 the week before\. The trend is rising/);
    expect(text).toContain('Whooping');
  });

  it('leads with the publisher’s national row, and else says that a sum is one', async () => {
    const file = (national) =>
      `week_ending,state,admissions\n${weeks(12, (back) => [...(back >= national ? ['US,1000'] : []), 'Texas,500', 'Ohio,300', 'Utah,150'])}`;
    expect((await written('bulletin', await saved('us.csv', file(0)))).text).toMatch(
      /^1,000 in the week to 12 Jan 2025/,
    );
    expect((await written('bulletin', await saved('us.csv', file(3)))).text).toMatch(/^950 in US \(sum of 3 states/);
  });

  it('names the one age group that rates with no total are shown for', async () => {
    const file = `week_ending,age,rate_per_100k\n${weeks(12, (back) => [`0-4,${30.5 + (back % 2)}`, '5-64,2.5', '65+,9.5'])}`;
    const { findings, dateline, figure } = await written('bulletin', await saved('rsv.csv', file));
    expect(findings[0]).toMatchObject({
      subject: expect.stringMatching(/^RSV, .*, age: 0-4$/),
      text: expect.stringMatching(/^30\.5 per 100,000 in the week/),
    });
    expect(dateline[0]).toMatch(/^Week of/);
    expect(figure('ages').drawing.lines.map(({ name }) => name)).toEqual(['0-4', '5-64', '65+']);
  });

  it('goes by the countries that it is confined to', async () => {
    const file = await saved(
      'world.csv',
      timeSeries({ Peru: days(30, () => 9), Chile: days(30, () => 4), Fiji: days(30, () => 2) }),
    );
    const { dateline, overview } = await written('bulletin', file, '--country', 'PE', '--country', 'CL');
    expect([dateline[0], overview.rows[0].latest.text]).toEqual(['Chile and Peru', '91']);
  });

  it('says when fewer places are behind the latest figure', async () => {
    const file = `week_ending,district,cases\n${weeks(12, (back) => ['Northfield,45', 'Eastmere,35', ...(back > 0 ? ['Southgate,20'] : [])])}`;
    expect((await written('bulletin', await saved('late.csv', file))).text).toContain(
      'against 100 the week before, when 3 districts reported and not 2',
    );
  });

  it('holds no small count anywhere, nor one that subtraction would give', async () => {
    // Eastmere's last week is 1 + 2. Southgate, at 7,311 + 0, is the next smallest, and is withheld beside it.
    const counts = (back) => ({
      Northfield: [0, 9040],
      Westbrook: [back === 0 ? 0 : 30, 8020],
      Southgate: [0, 7311],
      Eastmere: back === 0 ? [1, 2] : [20, 20],
    });
    const lines = (back) =>
      Object.entries(counts(back)).flatMap(([district, [young, old]]) => [
        `${district},0-14,${young}`,
        `${district},15+,${old}`,
      ]);
    const file = await saved('small.csv', `week_ending,district,age,cases\n${weeks(30, lines)}`);
    const open = await written('bulletin', file);
    expect(open.json).toMatch(/\b7311\b/);

    const { figure, overview, json } = await written('bulletin', file, '--suppress', '5');
    expect(overview.rows[0].latest.text).toBe('24,374');
    const places = figure('standings').statuses.rows.map(({ name, value, curve }) => [name, value, curve.at(-1)]);
    expect(places.slice(2)).toEqual([
      ['Eastmere', null, null],
      ['Southgate', null, null],
    ]);
    expect(
      figure('standings')
        .table.rows.slice(2)
        .flat()
        .filter((cell) => typeof cell === 'number'),
    ).toEqual([]);
    expect(figure('ages').drawing.lines.map(({ points }) => points.at(-1)[1])).toEqual([null, null]);
    expect(json, 'the older group, which is the total less 1').not.toMatch(/24,?373\b/);
  });

  it('gives a weekly file of one place no clusters, and names a file of vintages once', async () => {
    const rows = days(6, (vintage) => weeks(20, (back) => `2025-02-0${vintage + 1},${50 + back + vintage}`));
    const file = await saved('admissions.csv', `week_ending,as_of,admissions\n${rows.join('')}`);
    const { sections, credits } = await written('analyze', file, '--report');
    expect(sections.map(({ id }) => id)).toEqual(['topic-1', 'monthly']);
    expect(String(credits).match(/admissions\.csv/g)).toHaveLength(1);
  });

  it.each([
    [[], 'give a source'],
    [['sample:3x20', '--suppress', '1'], 'suppress'],
    [['sample:3x20', '--metric', 'casez'], 'did you mean "cases"'],
    [['sample:3x20', '--out', 'no/such/folder/week.html'], 'there is no folder'],
  ])('is refused for %j, with the cause', async (args, cause) => {
    expect(await epistream(['bulletin', ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });
});
