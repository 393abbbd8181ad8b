import { summarise } from '@epistream/store';
import { describe, expect, it, vi } from 'vitest';
import { given } from '../../../test/support/pipeline';
import { strataFile } from './support';

/** Each label of one column has the next power of ten, so a figure shows which were added. */
const byLabel = (column, labels) => strataFile(labels.map((label, i) => [{ [column]: label }, 10 ** i]));

async function ask(file, options = {}) {
  const { data, meta } = await (await given(file)).query('series', options);
  return { value: data[0].value, notes: meta.notes, meta };
}

describe("the file's own total", () => {
  it.each([
    ['age', 'total'],
    ['Altersgruppe', '00+'],
    ['age_group', 'All ages'],
    ['sex', 'Both sexes'],
    ['Geschlecht', 'Gesamt'],
    ['race', 'All races'],
    ['pathogen', 'all'],
  ])('is used, with no note, when %s has %s', async (column, total) => {
    expect(await ask(byLabel(column, ['0-4', total, '5+']))).toMatchObject({ value: 10, notes: [] });
  });

  it('is the one that goes on after it is relabelled, with a note on the other', async () => {
    const weeks = [strataFile([[{ age: 'All' }, 5]]), strataFile([[{ age: 'Overall' }, 8]], { date: '2024-01-14' })];
    const { data, meta } = await (await given(...weeks)).query('series');
    expect(data.map(({ date, value }) => [date, value])).toEqual([['2024-01-14', 8]]);
    expect(meta.notes).toEqual(['the total over age is "Overall", and figures labelled "All" are left out']);
  });

  it('is not a label that merely begins with the word', async () => {
    expect((await ask(byLabel('indicator', ['Admissions', 'Total deaths']))).value).toBe(1);
  });

  it('is found for each sex apart', async () => {
    const strata = [
      [{ sex: 'f', age: 'all' }, 1],
      [{ sex: 'f', age: '0-4' }, 10],
      [{ sex: 'm', age: '0-4' }, 100],
      [{ sex: 'm', age: '5+' }, 1000],
    ];
    expect((await ask(strataFile(strata))).value).toBe(1101);
  });
});

describe('with no total', () => {
  it.each([
    [['0-14', '15-64', '65+', 'Unknown'], 1111],
    [['A00..04', 'A05..79', 'A80+', 'unbekannt'], 1111],
    [['Y_LT5', 'Y5-64', 'Y_GE65'], 111],
    [['0-5', '5-10', '10+'], 111],
    [['<1', '1-4', '5 to 17', '18 and over'], 1111],
    [['0-5 months', '6-23 months', '2-4 years', '>=5 years'], 1111],
    [['adults', 'children'], 11],
  ])('the ages %j are all added', async (labels, sum) => {
    const { value, notes } = await ask(byLabel('age', labels));
    expect([value, notes]).toEqual([sum, [expect.stringContaining('has no total over age')]]);
  });

  it.each([
    [['0-17', '18-64', '65+', '18+'], 1001, '"18-64"; "65+"'],
    [['0-4', '5-64', '65+', '85+'], 111, '"85+"'],
    [['<1', '0-4', '5+'], 110, '"<1"'],
    [['0-17', '18+', 'Adults'], 11, '"Adults"'],
    [['0-17', '18+', ''], 11, '""'],
  ])('of the ages %j nobody is counted twice', async (labels, sum, omitted) => {
    const { value, notes } = await ask(byLabel('age', labels));
    expect([value, notes[1]]).toEqual([sum, expect.stringContaining(`may overlap the others: ${omitted}`)]);
  });

  it.each(['pathogen', 'stage', 'coverage'])('the first %s is chosen, with a note', async (column) => {
    expect(await ask(byLabel(column, ['b', 'a']))).toMatchObject({
      value: 10,
      notes: [`this is "m" for ${column}=a alone; option where chooses another: "b"`],
    });
  });

  it('a sum that lacks a suppressed figure says so', async () => {
    const pipeline = await given(
      byLabel('age', ['0-17', '18+']),
      strataFile([[{ age: '18+' }, 5]], { date: '2024-01-14' }),
    );
    expect((await pipeline.query('series')).meta.notes).toContainEqual(expect.stringContaining('may be too low'));
  });

  it('a count is chosen before a rate, and the ages of a rate are not added', async () => {
    const rate = { measure: 'rate' };
    const file = strataFile([
      [{ target: 'a', age: '0-4' }, 1, rate],
      [{ target: 'a', age: '5+' }, 10, rate],
      [{ target: 'b', age: '0-4' }, 100],
      [{ target: 'b', age: '5+' }, 1000],
    ]);
    expect(await ask(file)).toMatchObject({ value: 1100, meta: { measure: 'count' } });
    expect(await ask(file, { where: 'target=a' })).toMatchObject({
      value: 1,
      meta: { measure: 'rate', options: { metric: 'm' } },
      notes: [expect.stringContaining('for age=0-4 alone')],
    });
  });
});

describe('where', () => {
  const ages = byLabel('Age', ['0-4', '5-64', '65+', 'total']);

  it('ignores case, adds the ages that it names, and shows them in meta', async () => {
    expect(await ask(ages, { where: ['age=65+', 'AGE=0-4'] })).toMatchObject({
      value: 101,
      notes: [],
      meta: { strata: [{ column: 'Age', values: ['0-4', '65+'] }] },
    });
  });

  it.each([
    ['Age', 'must be COLUMN=VALUE'],
    ['sex=f', 'unknown stratum column "sex"; there are "Age"'],
    ['Age=5', 'no stratum has "5" as its Age; there are "0-4"; "5-64"; "65+"; "total"'],
  ])('refuses %s', async (where, message) => {
    await expect(ask(ages, { where })).rejects.toThrow(message);
  });

  it("divides by a stratum's own population, or says that it has none", async () => {
    const strata = [
      [{ age: '0-4' }, 10, { population: 'young' }],
      [{ age: '5+' }, 30, { population: 'old' }],
      [{ age: 'unknown' }, 10],
    ];
    const attributes = { young: 100, old: 900, population: 5000 };
    const perHead = { per: 'population', scale: 100 };
    expect((await ask(strataFile(strata, { attributes }), perHead)).value).toBe(5);
    expect((await ask(strataFile(strata, { attributes }), { ...perHead, where: 'age=0-4' })).value).toBe(10);
    const without = strataFile(
      strata.map(([labels, figure]) => [labels, figure]),
      { attributes },
    );
    expect(await ask(without, { ...perHead, where: 'age=0-4' })).toMatchObject({
      value: null,
      notes: [expect.stringContaining('so there is no rate')],
    });
  });
});

describe('a dataset with strata', () => {
  it('is described with each metric once', async () => {
    const { metrics } = summarise(await (await given(byLabel('age', ['5+', '0-4']))).status());
    expect(metrics).toMatchObject([
      {
        ...{ name: 'm', period: 'week', measure: 'count', weekEnds: 'sunday', cells: 2, lastDate: '2024-01-07' },
        strata: [{ column: 'age', values: ['0-4', '5+'] }],
        stored: [{ name: 'm[age=5+]' }, { name: 'm[age=0-4]' }],
      },
    ]);
  });

  it('answers for its total from the maintained results', async () => {
    const pipeline = await given(byLabel('age', ['0-4', 'all']));
    const read = vi.spyOn(pipeline.store, 'read');
    expect(await pipeline.rows('monthly-means')).toEqual([['Kenya', '2024-01', 7, 10, 10 / 7]]);
    const tables = read.mock.calls.map(([, table]) => table);
    expect([tables.includes('results'), tables.some((table) => table.includes('/reports/'))]).toEqual([true, false]);
  });

  it('may have more strata than the limit on metrics, but not without end', async () => {
    const many = (count) => strataFile(Array.from({ length: count }, (_, i) => [{ site: `s${i}` }, i]));
    const pipeline = await given(many(250));
    expect((await pipeline.rows('series', { where: 'site=s249' }))[0][2]).toBe(249);
    expect((await pipeline.ingest(many(100_001))).error.detail).toContain('100,001 strata in all');
  });
});
