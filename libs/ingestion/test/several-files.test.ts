// A built-in source of several files, with its addresses changed to those of a publisher on loopback.
import { basename } from 'node:path';
import { DirectLog } from '@epistream/adapters/direct';
import { MemoryStore } from '@epistream/adapters/memory';
import { Analysis } from '@epistream/analysis';
import { BUILT_IN_SOURCES } from '@epistream/files';
import { DownloadError } from '@epistream/model';
import { readBoard, readIngestions, readStatuses } from '@epistream/processors';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { serveOnLoopback } from '../../../test/support/http';
import { silent } from '../../../test/support/logger';
import { scratchFolder } from '../../../test/support/serve';
import { Ingestor, LocalIntake, parseSource, Schedule } from '../src';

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

/** By name, what the publisher has. */
let files;

beforeEach(async () => {
  files = { ...GOOD };
  const origin = await serveOnLoopback((request, response) => {
    const body = files[basename(request.url)];
    response.writeHead(body === undefined ? 404 : 200).end(body);
  });
  builtIn.urls = FILES.map((name) => `${origin}/${name}`);
  // Nothing may go on to the real publisher.
  expect(parseSource(NAME).urls).toEqual(builtIn.urls);
});

/** An ingestor that runs until the test ends. */
async function startIngestor() {
  const [store, folder, stop] = [new MemoryStore(), scratchFolder(), new AbortController()];
  const log = new DirectLog(store);
  const ingestor = new Ingestor({ store, log, folder, logger: silent, shared: false });
  const running = [ingestor.run(stop.signal)];
  onTestFinished(() => (stop.abort(), Promise.all(running)));
  await ingestor.whenReady(stop.signal);
  return {
    async ingestions() {
      const status = (await readStatuses(store, await readBoard(store))).get(NAME);
      return status ? readIngestions(status) : [];
    },
    upload: () => new LocalIntake(ingestor, log).upload({ options: { source: NAME }, body: [], bytes: 0 }),
    /** Gives a function that waits for a whole fetch more, and then gives the source's status. */
    follow() {
      const feeds = { sources: [parseSource(NAME)], options: {}, fromCommandLine: false };
      const timing = { firstRetryMs: 20, idleTimeoutMs: 60_000, staleAfterMs: Infinity };
      let rounds = 0;
      const nextRun = (after) => (rounds++, after + 20);
      const schedule = new Schedule({ ...feeds, ...timing, nextRun }, { ingestor, folder, logger: silent });
      running.push(schedule.run(stop.signal));
      return async () => {
        const before = rounds;
        await expect.poll(() => rounds).toBeGreaterThan(before + 1);
        return schedule.statuses[0];
      };
    },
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
    await expect(upload()).rejects.toThrow('"many" is not a number');
    expect(await ingestions()).toMatchObject([applied(SUMMARY), { source: DOSES, status: 'failed' }]);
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
