// Whatever files and corrections come, what the processors maintain equals what is worked out again from the cells.
import {
  ALL_DAYS,
  calendarPeriodAround,
  EMPTY_RUN,
  isSummarised,
  parseDay,
  planSeries,
  range,
  resolveSeries,
  sliceRun,
  StrataIndex,
  stratumName,
  termsInPlace,
  trimRun,
  UNNAMED_PLACES,
  yearSpan,
} from '@epistream/model';
import { DatasetHead } from '../../ingestion/src/publishing/dataset-head';
import { addReports, deriveValues, SUMMARISERS, WeekTable } from '@epistream/statistics';
import { readDefining, readVersionMetadata, Snapshot, yearsOf } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { DATASET, Pipeline } from '../../../test/support/pipeline';

const FIRST_DAY = parseDay('2021-10-03');
const PLACES = ['Chile', 'Kenya', 'Norway', 'Peru', 'Spain'];
const AGES = ['0-4', '5-14', '0-14', '15+'];
const DIMENSIONS = [
  {
    name: 'age',
    kind: 'parts',
    bands: {
      '0-4': { from: 0, below: 5 },
      '5-14': { from: 5, below: 15 },
      '0-14': { from: 0, below: 15 },
      '15+': { from: 15 },
    },
  },
  { name: 'disease', kind: 'alternatives', default: 'flu' },
];
const count = { cumulative: false, measure: 'count' };
const schemaOf = (meaning, places = UNNAMED_PLACES) => ({
  places,
  dimensions: DIMENSIONS,
  metrics: [{ name: 'cases', ...meaning }],
});

function diceOf(seed) {
  let state = seed * 7919;
  return (sides) => (state = (state * 48271) % 2147483647) % sides;
}

const endOf = (day, period) =>
  period === 'day'
    ? day
    : period === 'week'
      ? day - ((day - FIRST_DAY) % 7)
      : calendarPeriodAround(day, period).end - 1;

function fileOf(roll, meaning) {
  const schema = schemaOf(meaning);
  const metrics = ['flu', 'mumps'].flatMap((disease) =>
    AGES.filter((age) => age === '15+' || roll(4) > 0).map((age) => {
      const stratum = { metric: 'cases', labels: { age, disease } };
      return resolveSeries(schema, { name: stratumName(stratum), kind: 'daily', stratum });
    }),
  );
  const [start, days] = [FIRST_DAY + roll(800), 1 + roll(roll(2) ? 10 : 300)];
  const runOf = () => {
    const values = new Float64Array(days + 380).fill(NaN);
    for (const day of range(start, start + days))
      if (roll(5) > 0) values[endOf(day, meaning.period) - start + 7] = roll(90) / 3;
    return trimRun({ start: start - 7, values });
  };
  const locations = PLACES.filter((_, i) => i === 0 || roll(4) > 0).map((id) => ({
    location: { id, country: id },
    reports: new Map(metrics.filter(() => roll(4) > 0).map(({ name }) => [name, runOf()])),
  }));
  return { dataset: DATASET, schema, metrics, locations, warnings: [] };
}

async function define(pipeline, messagesOf) {
  await pipeline.append(messagesOf(await DatasetHead.read(pipeline.store, DATASET, pipeline.partitions)));
  await pipeline.closeIngestion();
}
const correct = (pipeline, schema, change = 'correction') =>
  define(pipeline, (head) => head.settingSchema(schema, change));

async function reportsOf(snapshot, metric, locations) {
  const runs = [];
  for await (const chunk of snapshot.reports(metric, locations)) runs.push(...chunk.map(([, run]) => run));
  return runs;
}

function weekRows(summary) {
  const table = new WeekTable('monday');
  if (summary) table.add('', summary);
  return table.rows();
}

const plain = ({ start, values }) => (values.length > 0 ? [start, ...values] : []);

/** Gives how many sums it has checked. */
async function expectMaintained(pipeline) {
  const { daily, applied } = await pipeline.status();
  const snapshot = new Snapshot(daily, applied.daily);
  const { schema, metrics, sums } = snapshot.metadata;
  const locations = await snapshot.locations(false);
  const parts = [];
  for await (const chunk of snapshot.reportsOfMany(metrics, locations, ALL_DAYS))
    parts.push(...chunk.map(([, own]) => own));

  const index = new StrataIndex(
    schema,
    metrics.map((metric) => ({ ...metric, cells: 1 })),
  );
  let checked = 0;
  for (const disease of index.labelsOf('cases', 'disease')) {
    const { sum } = planSeries(index, 'cases', new Map([['disease', [disease]]]));
    const stored = snapshot.storedSum(sum);
    if (!stored) continue;
    const added = parts.map((own) =>
      addReports(
        termsInPlace(sum, ({ name }) => own.has(name)).map(({ name }) => own.get(name)),
        stored,
      ),
    );
    expect((await reportsOf(snapshot, stored, locations)).map(plain)).toEqual(added.map(plain));
    checked++;
  }
  expect(checked).toBe(sums.length);

  for (const metric of [...metrics, ...sums].filter(isSummarised)) {
    const values = (await reportsOf(snapshot, metric, locations)).map((run) => deriveValues(run, metric));
    const years = [2020, ...yearsOf(metric), 2024];
    for (const kind of ['months', 'trend', 'weeks']) {
      const shown = kind === 'weeks' ? weekRows : (summary) => summary && [...summary];
      const expected = years.map((year) =>
        values.map((run) => {
          const days = trimRun(sliceRun(run ?? EMPTY_RUN, yearSpan(year).start, yearSpan(year).end));
          return shown(days.values.length > 0 ? SUMMARISERS[kind](days) : undefined);
        }),
      );
      const stored = await snapshot.summaries(kind, metric.name, years, locations);
      expect(
        stored.map((year) => year.map(shown)),
        `${kind} of ${metric.name}`,
      ).toEqual(expected);
    }
  }
  // The same answers again, where nothing that the rollups have made may be used.
  const status = { ...(await pipeline.status()) };
  const bare = { ...applied.daily, sums: [], metrics: metrics.map((metric) => ({ ...metric, summarised: false })) };
  status.applied = { daily: bare, weekly: bare, monthly: bare, signals: bare };
  for (const query of ['monthly-means', 'weekly-stats', 'clusters']) {
    expect((await pipeline.query(query)).data, query).toEqual((await pipeline.query(query, {}, status)).data);
  }
  return checked;
}

describe('stored sums, summaries and results', () => {
  const periods = ['day', 'week', 'month', 'quarter', 'year'];
  it.each(range(0, Number(process.env.EPISTREAM_TEST_SEEDS ?? 5)))(
    'follow files and corrections in history %i',
    async (seed) => {
      const roll = diceOf(seed + 1);
      const pipeline = new Pipeline(1 + (seed % 3));
      const period = periods[seed % periods.length];
      const meanings = [
        count,
        { ...count, cumulative: true },
        { ...count, cumulative: true, restarts: '07-01' },
        { ...count, measure: 'level' },
      ];
      let meaning = { ...meanings[seed % 3], period };
      let sums = 0;
      for (const step of range(0, 9)) {
        if (step % 3 === 2) {
          meaning = { ...meanings[roll(meanings.length)], period };
          const places = { ...UNNAMED_PLACES, aggregates: { Peru: roll(2) === 0 } };
          await correct(pipeline, schemaOf(meaning, places));
        } else {
          expect(await pipeline.ingest(fileOf(roll, meaning), { replace: roll(5) === 0 })).toMatchObject({
            status: 'applied',
          });
        }
        sums += await expectMaintained(pipeline);
      }
      expect(pipeline.deadLetters).toEqual([]);
      expect(sums).toBeGreaterThan(0);
    },
  );
});

function weeks(values, meaning = { ...count, period: 'week' }) {
  const schema = { places: UNNAMED_PLACES, dimensions: [], metrics: [{ name: 'beds', ...meaning }] };
  const run = { start: parseDay('2024-01-07'), values: new Float64Array(7 * values.length - 6).fill(NaN) };
  values.forEach((value, i) => (run.values[7 * i] = value));
  return {
    dataset: DATASET,
    schema,
    metrics: [resolveSeries(schema, { name: 'beds', kind: 'daily' })],
    locations: [{ location: { id: 'Peru', country: 'Peru' }, reports: new Map([['beds', run]]) }],
    warnings: [],
  };
}

describe('a new schema', () => {
  const level = { period: 'week', cumulative: false, measure: 'level' };
  const january = async (pipeline, options = {}) =>
    (await pipeline.query('series', { every: 'month', ...options })).data[0].value;

  it('holds for the whole history when it is a correction', async () => {
    const pipeline = new Pipeline();
    await pipeline.ingest(weeks([10, 20]));
    await pipeline.ingest(weeks([10, 20, 60]));
    expect([await january(pipeline), await january(pipeline, { 'as-of': 1 })]).toEqual([90, 30]);
    await correct(pipeline, weeks([0], level).schema);
    expect([await january(pipeline), await january(pipeline, { 'as-of': 1 })]).toEqual([30, 15]);
    expect((await pipeline.query('monthly-means')).data[0].mean).toBe(30);
  });

  it('leaves earlier versions their meaning when it is a replacement, and so do later corrections', async () => {
    const pipeline = new Pipeline();
    await pipeline.ingest(weeks([10, 20]));
    await correct(pipeline, weeks([0], level).schema, 'replacement');
    await correct(pipeline, weeks([0], { ...level, measure: 'rate' }).schema);
    const versions = await readVersionMetadata((await pipeline.status()).daily, [1, 2, 3]);
    expect(versions.map(({ metrics }) => metrics[0].measure)).toEqual(['count', 'rate', 'rate']);
  });

  it.each([
    [{ cumulative: false, mayBe: 'cumulative' }, { cumulative: true }, 'looks like a running total'],
    [{ cumulative: true, mayBe: 'count' }, { cumulative: false }, 'was loaded as a running total'],
    [{ cumulative: false, mayBe: 'level' }, { measure: 'level' }, 'looks like a level'],
  ])('settles the doubt in %j when it says %j', async (doubted, correction, text) => {
    const meaning = { period: 'week', measure: 'count', ...doubted };
    const pipeline = new Pipeline(1);
    const notes = async () => (await pipeline.query('series')).meta.notes.join();
    await pipeline.ingest(weeks([10, 20], meaning));
    expect(await notes()).toContain(text);
    await correct(pipeline, weeks([0], { ...meaning, ...correction }).schema);
    expect(await notes()).not.toContain('looks like');
  });

  it('is not undone by a later file', async () => {
    const pipeline = new Pipeline();
    await pipeline.ingest(weeks([10], { ...count, period: 'week', title: 'bed' }));
    await correct(pipeline, weeks([0], { ...count, period: 'week', title: 'beds in use' }).schema);
    await pipeline.ingest(weeks([10, 20], { ...count, period: 'week', title: 'bed' }));
    expect((await pipeline.status()).applied.daily.schema.metrics[0].title).toBe('beds in use');
  });
});

it('sends only the month and the weeks of a new day', async () => {
  const day = (date, values) => ({
    ...weeks([0], { ...count, period: 'day' }),
    locations: [
      { location: { id: 'Peru', country: 'Peru' }, reports: new Map([['beds', { start: parseDay(date), values }]]) },
    ],
  });
  const pipeline = new Pipeline(1);
  await pipeline.ingest(day('2024-01-01', new Float64Array(350).fill(3)));
  await pipeline.ingest(day('2024-12-16', Float64Array.of(5)));
  const [{ start, values }] = pipeline.changes[0].at(-1).values[0].rows;
  expect([start, values.length]).toEqual([parseDay('2024-12-01'), 31]);
});

describe("another producer's schema with dimensions", () => {
  async function declared() {
    const pipeline = new Pipeline();
    const schema = schemaOf({ ...count, period: 'day' });
    await pipeline.ingest({ dataset: DATASET, schema, metrics: [], admitsStrata: true, locations: [], warnings: [] });
    return pipeline;
  }

  it('lets each record declare its stratum, on whichever partition it falls', async () => {
    const pipeline = await declared();
    PLACES.forEach((place, i) =>
      pipeline.report(place, `cases[age=${i % 2 ? '0-14' : '15+'},disease=flu]`, '2024-01-02', 10 ** i),
    );
    pipeline.report('Chile', 'cases[age=0-14,disease=flu]', '2024-01-02', 2);
    await pipeline.closeIngestion();
    expect((await pipeline.query('monthly-means', { by: 'world' })).data[0].sum).toBe(11_113);
    expect((await pipeline.query('monthly-means')).data.map(({ sum }) => sum)).toEqual([3, 10, 100, 1000, 10_000]);
    const names = (await readDefining((await pipeline.status()).daily)).flatMap(({ message }) => message.metrics ?? []);
    expect(new Set(names.map(({ name }) => name)).size).toBe(2);
  });

  it.each(['deaths[age=15+]', 'cases[sex=f]', 'cases[age=15+,diseas=flu]', 'cases[disease=flu,age=15+]'])(
    'sets aside a record of %s',
    async (name) => {
      const pipeline = await declared();
      pipeline.report('Chile', name, '2024-01-02', 1);
      await pipeline.closeIngestion();
      expect(pipeline.deadLetters).toEqual([expect.stringContaining('as metric[age=…,disease=…]')]);
    },
  );
});
