import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { getJson, listenForEvents, send, upload } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { startServer } from '../../../test/support/serve';

let server;
const at = (path) => `${server.url}/v1/datasets/${path}`;
const post = (dataset, body, options, headers) => upload(server.url, dataset, body, options, headers);
const totals = async (dataset, more = '') =>
  (await getJson(at(`${dataset}/daily?${more}`))).data.map(({ total }) => total);

beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

describe('an upload', () => {
  it('is accepted at once, and applied soon after', async () => {
    const accepted = await post('later', gzipSync(seriesFile({ Peru: [1, 2] })), 'name=a.csv.gz');
    expect(accepted).toMatchObject({ status: 202, json: { ingestion: 1, status: 'running', source: 'a.csv.gz' } });
    await expect
      .poll(() => getJson(server.url + accepted.headers.location))
      .toMatchObject({ status: 'applied', added: 2 });
  });

  it.each(['text/csv', 'text/plain', 'application/json', 'application/x-www-form-urlencoded'])(
    'may claim to be %s',
    async (type) => {
      expect((await post('typed', seriesFile({ Peru: [1] }), 'wait=true', { 'content-type': type })).status).toBe(200);
    },
  );

  it('counts what it changes, warns of what it lacks, and leaves earlier answers to be had', async () => {
    await post('counted', seriesFile({ Peru: [1, 2], Burma: [4, 5] }));
    const newer = seriesFile({ Peru: [1, 3, 6], Mali: [4, 5, 6] });
    expect((await post('counted', newer)).json).toMatchObject({
      ...{ ingestion: 2, status: 'applied', added: 4, revised: 1, withdrawn: 0, unchanged: 1 },
      warnings: [expect.stringContaining('Burma')],
    });
    expect((await post('counted', newer, 'wait=true&replace=true')).json).toMatchObject({
      added: 0,
      revised: 0,
      withdrawn: 2,
      unchanged: 6,
      warnings: [],
    });
    expect(await totals('counted')).toEqual([4, 5, 6, 1, 3, 6]);
    expect(await totals('counted', 'as-of=1')).toEqual([4, 5, 1, 2]);
    expect((await getJson(at('counted/ingestions'))).data.map(({ ingestion }) => ingestion)).toEqual([1, 2, 3]);
  });

  it('goes to the dataset of its layout when none is named', async () => {
    const response = await send(`${server.url}/v1/ingestions?wait=true&as=deaths`, {
      method: 'POST',
      body: seriesFile({ Peru: [1] }),
    });
    expect(response.json.dataset).toBe('jhu');
    expect((await getJson(at('jhu'))).metrics).toMatchObject([{ name: 'deaths' }]);
  });

  it('applies in the order accepted when several come at once', async () => {
    const responses = await Promise.all([1, 2, 3, 4, 5, 6].map((n) => post('raced', seriesFile({ Peru: [n] }))));
    const byNumber = responses.map(({ json }, i) => [json.ingestion, i + 1]).sort();
    expect(byNumber.map(([number]) => number)).toEqual([1, 2, 3, 4, 5, 6]);
    for (const [number, total] of byNumber) expect(await totals('raced', `as-of=${number}`)).toEqual([total]);
    const { data: page } = await getJson(at('raced/ingestions?limit=2&before=6'));
    expect(page.map(({ ingestion }) => ingestion)).toEqual([4, 5]);
  });
});

describe('a bad file', () => {
  const good = seriesFile({ Peru: [1, 2], Chad: [3, 4] });
  it.each([
    [
      'text in a count',
      seriesFile({ Peru: [7, 8], Chad: [9, 'many'] }),
      { line: 3, column: 6, detail: expect.stringContaining('many') },
    ],
    ['a row cut short', seriesFile({ Peru: [7, 8], Chad: [9] }), { line: 3 }],
    ['a wrong header', 'a,b\n1,2\n', { line: 1 }],
    ['no bytes', '', { detail: expect.stringContaining('empty') }],
    [
      'a date before 1900',
      seriesFile({ Peru: [1] }).replace('4/1/20', '4/21/1850'),
      { detail: expect.stringContaining('outside 1900 to 2099') },
    ],
  ])('with %s is refused whole, with its cause', async (name, file, problem) => {
    const dataset = name.replaceAll(' ', '-');
    await post(dataset, good);
    expect(await post(dataset, file)).toMatchObject({ status: 422, json: { ...problem, ingestion: 2 } });
    expect(await getJson(at(`${dataset}/ingestions/2`))).toMatchObject({ status: 'failed', error: problem });
    expect(await getJson(at(`${dataset}/daily`))).toMatchObject({ meta: { ingestion: 1, complete: true } });
    expect(await totals(dataset)).toEqual([3, 4, 1, 2]);
  });

  it.each([
    ['a table', Buffer.from(good)],
    ['a table of several chunks', Buffer.from(good + ',Fiji,0,0,1,2\n'.repeat(100_000))],
    ['a gzip file', gzipSync(good)],
  ])('that curl -d has made of %s is refused with the flag to use', async (_, file) => {
    const curl = (body) => post('stripped', body, 'wait=true', { 'content-type': 'application/x-www-form-urlencoded' });
    expect(await curl(file.filter((byte) => !Buffer.from('\r\n\0').includes(byte)))).toMatchObject({
      status: 422,
      json: { detail: expect.stringContaining('--data-binary') },
    });
    expect((await curl(file)).status).toBe(200);
  });

  it('makes no dataset, though its refusal can be read', async () => {
    await post('never', 'nonsense');
    expect((await send(at('never'))).status).toBe(404);
    expect((await getJson(at('never/ingestions'))).data).toMatchObject([{ status: 'failed' }]);
  });

  it.each([
    ['Bad%20Name', 'wait=true', {}, 'not a dataset id'],
    ['ok', 'wiat=true', {}, 'did you mean "wait"?'],
    ['ok', 'date=yesterday', {}, 'YYYY-MM-DD'],
    ['ok', 'source=sample', {}, 'not both'],
    ['ok', '', { 'content-type': 'multipart/form-data; boundary=x' }, '--data-binary'],
  ])('is not taken at all for dataset %s with %s', async (dataset, options, headers, cause) => {
    expect(await post(dataset, good, options, headers)).toMatchObject({
      status: 400,
      json: { detail: expect.stringContaining(cause) },
    });
  });
});

it('defines metrics for other producers, and never changes their kind', async () => {
  const define = (body) => send(at('defined'), { method: 'PUT', body: JSON.stringify(body) });
  expect((await define({ metrics: [{ name: 'beds', kind: 'daily' }] })).json).toMatchObject({ status: 'applied' });
  expect((await getJson(at('defined'))).metrics).toMatchObject([{ name: 'beds', kind: 'daily', cells: 0 }]);
  expect((await getJson(at('defined/monthly-means'))).data).toEqual([]);
  expect((await define({ metrics: [{ name: 'beds', kind: 'cumulative' }] })).status).toBe(422);
  for (const body of [null, {}, { metrics: [null] }, { metrics: [{ name: 'a', kind: 'weekly' }] }]) {
    expect((await define(body)).status).toBe(400);
  }
});

it('warns of a file that rewrites nearly everything, or belongs to another dataset', async () => {
  const rising = (step) => seriesFile({ Peru: Array.from({ length: 1100 }, (_, day) => step * (day + 1)) });
  await post('owid', rising(10));
  expect((await post('owid', rising(1))).json.warnings).toEqual([
    expect.stringContaining('for the dataset jhu was mixed into owid'),
    expect.stringContaining('rewrites the settled history of cases'),
  ]);
});

it('keeps generated figures out of a dataset of published ones', async () => {
  await post('real', seriesFile({ Peru: [1] }));
  expect((await post('real', '', 'source=sample:5x5&wait=true')).json.detail).toContain('generated');
});

describe('a paced replay', () => {
  it('streams its progress, never claims to be complete on the way, and ends as one ingestion', async () => {
    const { events, close } = await listenForEvents(server.url);
    onTestFinished(close);
    const days = Array.from({ length: 30 }, (_, i) => i * i);
    expect((await post('paced', seriesFile({ Peru: days }), 'pace=20&wait=true')).json).toMatchObject({
      ingestion: 1,
      added: 30,
    });
    const named = (name) =>
      events
        .filter((event) => event.name === name)
        .map(({ data }) => data)
        .filter(({ id, dataset = id }) => dataset === 'paced');
    await expect.poll(() => named('applied')).toMatchObject([{ dataset: 'paced', ingestion: 1 }]);
    const steps = named('dataset').filter(({ lastDate }) => lastDate && lastDate < '2020-04-30');
    expect(steps.length).toBeGreaterThan(0);
    expect(steps.filter(({ complete }) => complete)).toEqual([]);
    expect(named('progress').length).toBeGreaterThan(0);
    expect(await totals('paced')).toEqual(days);
  });

  it('holds up no other dataset, and is ended by deletion, after which the name starts afresh', async () => {
    const { events, close } = await listenForEvents(server.url);
    onTestFinished(close);
    const waiting = post('slow', seriesFile({ Peru: [1, 2, 3] }), 'pace=0.01&wait=true');
    await expect
      .poll(() => getJson(at('slow/daily')))
      .toMatchObject({ meta: { complete: false }, data: [{ total: 1 }] });
    expect((await post('other', seriesFile({ Peru: [1] }))).status).toBe(200);
    expect((await send(at('slow'), { method: 'DELETE' })).status).toBe(204);
    expect([(await waiting).status, (await send(at('slow'))).status]).toEqual([404, 404]);
    await expect.poll(() => events).toContainEqual({ name: 'deleted', data: { dataset: 'slow' } });
    expect((await post('slow', seriesFile({ Chad: [7] }))).json).toMatchObject({ ingestion: 1, added: 1 });
    expect(await totals('slow')).toEqual([7]);
  });
});
