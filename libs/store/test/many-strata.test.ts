import { MemoryStore } from '@epistream/adapters/memory';
import { parseDay, range, stratumName, sumOf } from '@epistream/model';
import { expect, it } from 'vitest';
import { DATASET, Pipeline } from '../../../test/support/pipeline';
import { impliedSchema, readVersionMetadata, Snapshot } from '../src';

const FIRST_DAY = parseDay('2023-12-01');

/** Counts the fields that are asked for, and the bytes that are written. */
class CountingStore extends MemoryStore {
  fieldsRead = 0;
  bytesWritten = 0;

  read(scope, table, fields) {
    this.fieldsRead += fields.length;
    return super.read(scope, table, fields);
  }

  commit(scope, commit) {
    for (const rows of commit.writes.values()) this.bytesWritten += sumOf(rows.values(), (bytes) => bytes?.length ?? 0);
    return super.commit(scope, commit);
  }
}

const seriesOf = (code) => {
  const stratum = { metric: 'cases', labels: { code: `c${code}` } };
  return { name: stratumName(stratum), kind: 'daily', period: 'day', measure: 'count', stratum };
};

/** Each code has one cell on that day, in a place of its own among 300. */
function fileOf(codes, day) {
  const locations = range(0, Math.min(300, Math.max(...codes) + 1)).map((place) => ({
    location: { id: `P${place}`, country: `P${place}` },
    reports: new Map(
      codes
        .filter((code) => code % 300 === place)
        .map((code) => [seriesOf(code).name, { start: FIRST_DAY + day, values: Float64Array.of(code) }]),
    ),
  }));
  return { dataset: DATASET, metrics: codes.map(seriesOf), locations, warnings: [] };
}

it('reads and writes at a cost that follows the cells, however many strata there are', async () => {
  const store = new CountingStore();
  const pipeline = new Pipeline(2, store);
  await pipeline.ingest(fileOf(range(0, 1200), 0));
  await pipeline.ingest(fileOf(range(0, 1200), 40));
  store.bytesWritten = 0;
  pipeline.report('P7', seriesOf(907).name, '2024-01-11', 1);
  await pipeline.closeIngestion();
  expect(store.bytesWritten).toBeLessThan(30_000);

  const { daily, applied } = await pipeline.status();
  const snapshot = new Snapshot(daily, applied.daily);
  const locations = await snapshot.inStoredOrder(await snapshot.locations(false));
  store.fieldsRead = 0;
  let total = 0;
  for await (const chunk of snapshot.reportsOfMany(applied.daily.metrics, locations)) {
    for (const [, runs] of chunk) total += sumOf(runs.values(), ({ values }) => sumOf(values, (value) => value || 0));
  }
  expect(total).toBe(1199 * 1200 + 1);
  // Each of the 2,400 logs has two fields. Asking every page for every stratum would take ten times as many.
  expect(store.fieldsRead).toBeLessThan(5200);
});

it('refuses a file whose schema, or whose facts of one place, would not fit in a record', async () => {
  const pipeline = new Pipeline(1);
  const file = fileOf([0], 0);
  const populations = range(0, 20_000).map((age) => ({ size: 1, year: 2024, labels: { age: String(age) } }));
  const crowded = {
    ...file,
    locations: [{ ...file.locations[0], location: { id: 'P0', country: 'P0', populations } }],
  };
  expect((await pipeline.ingest(crowded)).error.detail).toContain('the populations and the shape of "P0" would take');
  const schema = {
    ...impliedSchema(file.metrics),
    dimensions: [{ name: 'code', kind: 'parts', unknown: ['x'.repeat(600_000)] }],
  };
  expect((await pipeline.ingest({ ...file, schema })).error.detail).toContain("the dataset's schema would take");
});

it('knows how much each stratum held at every version', async () => {
  const pipeline = new Pipeline(1);
  const cells = new Map();
  const expected = [];
  for (const day of range(0, 40)) {
    const codes = range(0, day < 3 ? 5 : 60).filter((code) => (code + day) % 3 > 0);
    await pipeline.ingest(fileOf(codes, day));
    for (const { name } of codes.map(seriesOf)) cells.set(name, [(cells.get(name)?.[0] ?? 0) + 1, FIRST_DAY + day]);
    expected.push(new Map(cells));
  }
  const versions = await readVersionMetadata((await pipeline.status()).daily, range(1, 41));
  const found = versions.map(
    ({ metrics }) => new Map(metrics.map(({ name, cells, lastDay }) => [name, [cells, lastDay]])),
  );
  expect(found).toEqual(expected);
});
