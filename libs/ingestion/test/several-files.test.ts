// A built-in source of several files, with its addresses changed to those of a publisher on loopback.
import { basename } from 'node:path';
import { Analysis } from '@epistream/analysis';
import { BUILT_IN_SOURCES } from '@epistream/files';
import { DownloadError, FileError, NotFoundError, UnavailableError } from '@epistream/model';
import { beforeEach, describe, expect, it } from 'vitest';
import { serveOnLoopback } from '../../../test/support/http';
import { parseSource } from '../src';
import { startQueue } from './queue';

const NAME = 'italy-vaccines';
const builtIn = BUILT_IN_SOURCES.find(({ name }) => name === NAME);
const FILES = builtIn.urls.map((url) => basename(url));
const [SUMMARY, DOSES, CENTRES] = FILES;
const GOOD = {
  [SUMMARY]: 'data,area,totale\n2021-01-01,LOM,6\n2021-01-02,LOM,10\n',
  [DOSES]: 'data,forn,area,eta,m,f\n2021-01-01,A,LOM,90+,2,4\n',
  [CENTRES]: 'area,denominazione_struttura\nLOM,A\nLOM,B\n',
};
const BAD_DOSES = GOOD[DOSES].replace(',4', ',many');
const NEXT_DAY = '2021-01-03,LOM,8\n';
const applied = (source) => ({ source, status: 'applied' });

/** By name, what the publisher has. It never answers for a file that is null. */
let files;
let requests;

beforeEach(async () => {
  [files, requests] = [{ ...GOOD }, 0];
  const origin = await serveOnLoopback((request, response) => {
    const body = files[basename(request.url)];
    requests++;
    if (body !== null) response.writeHead(body === undefined ? 404 : 200).end(body);
  });
  builtIn.urls = FILES.map((name) => `${origin}/${name}`);
  // Nothing may go on to the real publisher.
  expect(parseSource(NAME).urls).toEqual(builtIn.urls);
});

async function startIngestor(settings = {}) {
  const queue = await startQueue(settings);
  return {
    ...queue,
    ingestions: () => queue.ingestions(NAME),
    upload: (options = {}) => queue.intake.upload({ options: { source: NAME, ...options }, body: [], bytes: 0 }),
    follow: () => queue.follow([NAME]).round,
  };
}

describe('a one-shot analysis', () => {
  it.each([false, true])('takes every file into one dataset (replace: %s)', async (replace) => {
    const analysis = await Analysis.load([NAME], { replace });
    expect(analysis.ingestions).toMatchObject(FILES.map(applied));
    expect(analysis.dataset).toMatchObject({
      id: NAME,
      metrics: [{ name: 'doses' }, { name: 'female.90+' }, { name: 'male.90+' }],
    });
    expect((await analysis.query('monthly-means', { per: 'centres' })).data).toMatchObject([{ sum: 16, mean: 4 }]);
  });

  it.each(FILES)('names %s when it is refused', async (name) => {
    files[name] = '<html>Moved</html>';
    await expect(Analysis.load([NAME])).rejects.toThrow(`${name}: `);
  });
});

describe("a client's request", () => {
  it('makes an ingestion of each file, and is given the last', async () => {
    const { upload, ingestions } = await startIngestor();
    expect(await upload()).toMatchObject({ dataset: NAME, ingestion: 3, source: CENTRES });
    await expect.poll(ingestions).toMatchObject(FILES.map(applied));
  });

  it('ingests no file unless all could be downloaded', async () => {
    const { upload, ingestions } = await startIngestor();
    delete files[CENTRES];
    await expect(upload()).rejects.toThrow(DownloadError);
    expect(await ingestions()).toEqual([]);
  });

  it('hears of a refusal that comes before the last file, and goes no further', async () => {
    const { upload, ingestions } = await startIngestor();
    files[DOSES] = BAD_DOSES;
    const refusal = await upload().catch((error) => error);
    expect(refusal).toBeInstanceOf(FileError);
    expect(refusal).toMatchObject({ message: expect.stringMatching(`^${DOSES}: line 2`), position: { line: 2 } });
    expect(await ingestions()).toMatchObject([applied(SUMMARY), { source: DOSES, status: 'failed' }]);
  });

  it('names a file that does not fit the dataset', async () => {
    const { upload, intake } = await startIngestor();
    await intake.define(NAME, [{ name: 'doses', kind: 'cumulative' }]);
    await expect(upload()).rejects.toThrow(`${SUMMARY}: "doses" is a daily running total`);
  });

  it('leaves the name in the refusal of the last file', async () => {
    const { upload, ingestions } = await startIngestor();
    files[CENTRES] = '';
    await upload();
    await expect.poll(async () => (await ingestions())[2].error?.detail).toMatch(`${CENTRES}: `);
  });

  it('gives up on a silent publisher after the time-out', async () => {
    const { upload } = await startIngestor({ downloadTimeoutMs: 50 });
    files[SUMMARY] = null;
    await expect(upload()).rejects.toThrow('nothing came for 0.05 s');
  });

  it('gives up a download when the ingestor stops', async () => {
    const { upload, stop } = await startIngestor();
    files[SUMMARY] = null;
    const answer = upload().catch((error) => error);
    await expect.poll(() => requests).toBe(1);
    await stop();
    expect(await answer).toBeInstanceOf(UnavailableError);
  });

  it.each([
    ['a deletion', ({ intake }) => intake.delete(NAME), NotFoundError, 'deleted meanwhile'],
    ['a shutdown', ({ stop }) => stop(), UnavailableError, 'the files after it were not taken'],
  ])('goes no further after %s', async (_, interrupt, kind, cause) => {
    const queue = await startIngestor();
    const answer = queue.upload({ pace: '0.01' }).catch((error) => error);
    await expect.poll(queue.ingestions).toHaveLength(1);
    await interrupt(queue);
    expect(await answer).toBeInstanceOf(kind);
    expect((await answer).message).toContain(cause);
  });
});

describe('a schedule', () => {
  it('ingests again only the file that has changed', async () => {
    const { follow, ingestions } = await startIngestor();
    const round = follow();
    await round();
    files[SUMMARY] += NEXT_DAY;
    expect(await round()).toMatchObject({ dataset: NAME, failures: 0 });
    expect(await ingestions()).toMatchObject([...FILES.map(applied), { ...applied(SUMMARY), added: 1 }]);
  });

  it('names a refused file, and counts the source as failing until that one is mended', async () => {
    const { follow, ingestions } = await startIngestor();
    files[DOSES] = BAD_DOSES;
    const round = follow();
    const failing = { error: expect.stringContaining(`${DOSES}: line 2, column 6`), lastSuccessAt: null };
    expect(await round()).toMatchObject(failing);
    expect(await ingestions()).toHaveLength(3);

    files[SUMMARY] += NEXT_DAY;
    expect(await round()).toMatchObject(failing);
    expect(await ingestions()).toContainEqual(expect.objectContaining({ ...applied(SUMMARY), added: 1 }));

    files[DOSES] = GOOD[DOSES];
    expect(await round()).toMatchObject({ failures: 0, error: null });
    expect(await ingestions()).toContainEqual(expect.objectContaining({ ...applied(DOSES), added: 2 }));
  });
});
