import { range } from '@epistream/model';
import { QUERIES } from '@epistream/queries';
import { describe, expect, it } from 'vitest';
import { dailyFigures, given, together, totals } from '../../../test/support/pipeline';

/** Two metrics over a new year. Each edition revises some cells of most locations. */
function edition(number: number, locations = 5) {
  const figures = (place) => range(0, 6).map((day) => 10 * day + ((place + day) % 3 === 0 ? number : 0));
  const ids = range(0, locations).map((place) => [`Kenya/P${place}`, place] as const);
  const [cases, doses] = [totals, dailyFigures].map((file) =>
    together(...ids.map(([id, place]) => file(id, '2020-12-29', figures(place)))),
  );
  return {
    ...together(doses, cases),
    locations: cases.locations.map(({ location, reports }, i) => ({
      location,
      reports: new Map([...reports, ...doses.locations[i].reports]),
    })),
  };
}

async function allPages(pipeline, query, options, between = async () => {}) {
  const pages = [await pipeline.query(query, options)];
  while (pages.at(-1).meta.next) {
    await between();
    pages.push(await pipeline.query(query, { ...options, cursor: pages.at(-1).meta.next }));
  }
  return pages;
}

describe('paging', () => {
  it('gives every query the same rows in pages as whole', async () => {
    const pipeline = await given(edition(1), edition(2), edition(2), edition(3));
    for (const { name } of QUERIES.filter(({ name }) => !['compare', 'hubverse', 'rt'].includes(name))) {
      const options = { metric: name === 'revisions' ? undefined : 'cases' };
      const whole = await pipeline.query(name, options);
      expect(whole.meta).not.toHaveProperty('next');
      const pages = await allPages(pipeline, name, { ...options, limit: 3 });
      expect(pages.flatMap(({ data }) => data)).toEqual(whole.data);
      expect(pages).toHaveLength(Math.ceil(whole.data.length / 3) || 1);
    }
  });

  it('resumes revisions among more locations than are read at once', async () => {
    const pipeline = await given(edition(1, 300), edition(2, 300), edition(3, 300));
    const { data } = await pipeline.query('revisions');
    expect(data).toHaveLength(2 * 300 * 4);
    expect((await allPages(pipeline, 'revisions', { limit: 349 })).flatMap((page) => page.data)).toEqual(data);
  });

  it('stays in the version of the first page', async () => {
    const pipeline = await given(edition(1));
    const { data } = await pipeline.query('daily');
    let number = 1;
    const pages = await allPages(pipeline, 'daily', { limit: 12 }, () => pipeline.ingest(edition(++number)));
    expect(pages.flatMap((page) => page.data)).toEqual(data);
    expect(pages.map(({ meta }) => [meta.ingestion, meta.complete])).toEqual([
      [1, true],
      [1, false],
      [1, false],
    ]);
  });

  it('gives all the rest for a cursor with no limit', async () => {
    const pipeline = await given(edition(1), edition(2));
    const cursor = (await pipeline.query('revisions', { limit: 3 })).meta.next;
    expect(await pipeline.rows('revisions', { cursor })).toEqual((await pipeline.rows('revisions')).slice(3));
  });

  it('refuses a cursor that is malformed, for another question, or of a deleted dataset', async () => {
    const pipeline = await given(edition(1));
    const cursor = (await pipeline.query('daily', { limit: 3 })).meta.next;
    await expect(pipeline.query('daily', { cursor: 'next' })).rejects.toThrow(/the page before gave/);
    await expect(pipeline.query('daily', { cursor, by: 'world' })).rejects.toThrow(/other options/);
    await expect(pipeline.query('series', { cursor })).rejects.toThrow(/other options/);
    await pipeline.delete();
    await pipeline.ingest(edition(1));
    await expect(pipeline.query('daily', { cursor })).rejects.toThrow(/does not have the version/);
  });

  it('narrows revisions to one ingestion', async () => {
    const pipeline = await given(edition(1), edition(2), edition(2), edition(3));
    const all = await pipeline.rows('revisions');
    for (const ingestion of [1, 2, 3, 4]) {
      const pages = await allPages(pipeline, 'revisions', { ingestion, limit: 7 });
      const rows = pages.flatMap(({ data }) => data.map(Object.values));
      expect(rows).toEqual(all.filter(([number]) => number === ingestion));
      expect(rows).toHaveLength(ingestion % 2 === 0 ? 20 : 0);
    }
    await expect(pipeline.query('revisions', { ingestion: 5 })).rejects.toThrow(/the latest is 4/);
  });
});
