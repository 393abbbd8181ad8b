import { beforeAll, expect, it } from 'vitest';
import { Pipeline } from '../../../test/support/pipeline';
import { fileOf, WEEKLY } from './support';

const pipeline = new Pipeline(2);
const summary = async (options = {}) => (await pipeline.query('revision-summary', options)).data;

beforeAll(async () => {
  const [a, b] = ['2024-01-07', '2024-01-14'];
  await pipeline.ingest(fileOf(WEEKLY, { Kenya: { [a]: 10, [b]: 20 }, Peru: { [a]: 50, [b]: 60 } }));
  await pipeline.ingest(fileOf(WEEKLY, { Kenya: { [a]: 9, [b]: 27 }, Peru: { [a]: 50, [b]: 62 } }));
  await pipeline.ingest(fileOf(WEEKLY, { Kenya: { [a]: 9, [b]: 28 }, Peru: { [b]: 62 } }), { replace: true });
});

it('counts what each ingestion changed, and gives its largest change', async () => {
  expect(await summary()).toMatchObject([
    { ingestion: 1, changes: 0, locations: 0, location: null, first: null },
    { ingestion: 2, changes: 3, up: 2, down: 1, withdrawn: 0, locations: 2, location: 'Kenya', old: 20, new: 27 },
    {
      ingestion: 3,
      changes: 2,
      up: 1,
      down: 0,
      withdrawn: 1,
      location: 'Peru',
      date: '2024-01-07',
      old: 50,
      new: null,
    },
  ]);
});

it('ranks locations by their largest change', async () => {
  expect(await summary({ by: 'location' })).toMatchObject([
    { location: 'Peru', ingestion: 3, changes: 2 },
    { location: 'Kenya', ingestion: 2, changes: 3, first: '2024-01-07', last: '2024-01-14' },
  ]);
});

it.each([
  [{}, 5],
  [{ since: 2 }, 2],
  [{ since: 1, 'as-of': 2 }, 3],
  [{ since: 3 }, 0],
  [{ from: '2024-01-10' }, 3],
  [{ location: 'Kenya' }, 3],
])('counts the very rows that revisions lists, with %o', async (options, changes) => {
  expect(await summary({ ...options, by: 'dataset' })).toMatchObject([{ changes }]);
  expect((await pipeline.query('revisions', options)).data).toHaveLength(changes);
});
