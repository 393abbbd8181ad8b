import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FileError, parseDay, range, UnavailableError } from '@epistream/model';
import { describeDataset } from '@epistream/queries';
import { LocationIndex, readIngestions } from '@epistream/store';
import { beforeAll, describe, expect, it } from 'vitest';
import { DATASET, dailyFigures, Pipeline, together, totals } from '../../../test/support/pipeline';
import { scratchFolder } from '../../../test/support/serve';
import { importArchive, verifyArchive, writeArchive } from '../src/archive';
import { DatasetHead } from '../src/publishing/dataset-head';
import { startQueue } from './queue';

const READING = { header: ['day', 'place', 'doses'], flags: { count: ['doses'] }, summary: 'daily counts of doses' };
const QUERIES = ['daily', 'revisions', 'locations', 'monthly-means', 'weekly-stats', 'trends'];

/** A history with one of everything: a refusal, vintages, a replay, a removal, its return, and outside records. */
async function eventfulPipeline() {
  const pipeline = new Pipeline(3);
  const refuse = () => pipeline.ingest(undefined, { read: () => Promise.reject(new FileError('bad', { line: 2 })) });
  const doses = (...figures) => dailyFigures('Peru', '2020-12-30', figures);
  const vintage = (date, file) => ({ published: parseDay(date), locations: () => file.locations });
  await refuse();
  const vintages = [vintage('2021-01-01', doses(1, 2)), vintage('2021-01-03', doses(null, 0.1, 3))];
  await pipeline.ingest({ ...doses(1, 0.1, 3), vintages, reading: READING }, { title: 'Doses', credit: 'Nobody' });
  const chad = (population, ...figures) => totals('Chad', '2020-12-31', figures, { attributes: { population } });
  await pipeline.ingest(together(chad(10, 5, null, 9), totals('Mali', '2021-01-01', [7, 8])), { daysPerSecond: 1000 });
  await pipeline.ingest(chad(11, 5, 6), { replace: true });
  pipeline.report('Mali', 'cases', '2021-01-05', 20);
  pipeline.report('Fiji', 'doses', '2021-01-05', -1);
  await pipeline.closeIngestion();
  await refuse();
  return pipeline;
}

/** All that a user can see of the dataset, after each of its ingestions. */
async function everyAnswer(pipeline) {
  const status = await pipeline.status();
  const head = await DatasetHead.read(pipeline.store, DATASET, pipeline.partitions);
  const answers = [await readIngestions(status), (await head.outline(await LocationIndex.read(head.daily))).readings];
  for (const asOf of [undefined, '2021-01-02', ...range(2, status.lastIngestion + 1)]) {
    const { metrics, ...summary } = await describeDataset(status, { 'as-of': asOf });
    answers.push(summary, metrics);
    for (const query of QUERIES) {
      for (const { name: metric } of metrics) answers.push(await pipeline.query(query, { 'as-of': asOf, metric }));
    }
  }
  return answers;
}

function saved(bytes) {
  const path = join(scratchFolder(), 'archive');
  writeFileSync(path, bytes);
  return path;
}

async function importInto(pipeline, path) {
  const label = { job: 'import', ingestion: 1, source: 'archive', acceptedAt: '2030-01-01T00:00:00.000Z' };
  const attempt = { dataset: DATASET, label, signal: new AbortController().signal, async assertIntact() {} };
  await importArchive(pipeline.store, pipeline, attempt, { path, ingestions: 7, onProgress() {} });
  expect(pipeline.deadLetters).toEqual([]);
  return pipeline;
}

let original, archive;
beforeAll(async () => {
  const pipeline = await eventfulPipeline();
  [original, archive] = [await everyAnswer(pipeline), await buffer(writeArchive(await pipeline.status()))];
});

it('gives the same answer as of every ingestion, on another number of partitions', async () => {
  const path = saved(archive);
  expect(await verifyArchive(path)).toMatchObject({ dataset: DATASET, ingestions: 7 });
  expect(await everyAnswer(await importInto(new Pipeline(2), path))).toEqual(original);
  expect(original[1]).toEqual([READING]);
});

it('reads the archive that its first version wrote', async () => {
  const path = new URL('../../../test/formats/archive-1.gz', import.meta.url);
  const pipeline = await importInto(new Pipeline(1), saved(readFileSync(path)));
  expect(await pipeline.rows('revisions')).toEqual(await (await eventfulPipeline()).rows('revisions'));
});

it('goes on after the ingestor has died part of the way through', async () => {
  const path = saved(archive);
  const whole = await importInto(new Pipeline(2), path);
  const summaryOf = async (pipeline) => [
    await readIngestions(await pipeline.status()),
    await pipeline.rows('revisions'),
  ];
  for (let dieAt = 0; dieAt < whole.observations.flat().length; dieAt += 3) {
    const pipeline = new Pipeline(2);
    let sent = 0;
    pipeline.append = async (messages) => {
      for (const message of messages) {
        if (sent++ === dieAt) throw new UnavailableError('killed');
        await Pipeline.prototype.append.call(pipeline, [message]);
      }
    };
    await expect(importInto(pipeline, path)).rejects.toThrow('killed');
    const [ingestions, revisions] = await summaryOf(await importInto(pipeline, path));
    const [expected, expectedRevisions] = await summaryOf(whole);
    // Outside records have no count of their own, so those that were sent twice count as unchanged.
    expect(ingestions).toMatchObject(expected.map(({ unchanged, ...rest }) => rest));
    expect(revisions).toEqual(expectedRevisions);
  }
});

describe('a damaged archive', () => {
  const edited = (edit) => gzipSync(edit(gunzipSync(archive).toString()));
  const resigned = (edit) =>
    edited((text) => {
      const body = edit(text.replace(/.*\n$/, ''));
      return `${body}${JSON.stringify({ type: 'end', sha256: createHash('sha256').update(body).digest('hex') })}\n`;
    });

  it('is refused wherever it is cut, and whichever byte of its content is flipped', async () => {
    const GZIP_HEADER_BYTES = 10;
    for (let at = GZIP_HEADER_BYTES; at < archive.length; at += 13) {
      await expect(verifyArchive(saved(archive.subarray(0, at)))).rejects.toThrow(FileError);
      await expect(verifyArchive(saved(archive.with(at, archive[at] ^ 0xff)))).rejects.toThrow(FileError);
    }
  });

  it.each([
    ['a changed figure', () => edited((text) => text.replace('[20]', '[21]')), 'checksum does not match'],
    ['no end', () => edited((text) => text.replace(/.*\n$/, '')), 'it has no end'],
    [
      'an unknown metric',
      () => resigned((text) => text.replace('"metric":"doses"', '"metric":"x"')),
      'not been declared',
    ],
    ['a lost ingestion', () => resigned((text) => text.replace(/.*"ingestion":1,.*\n/, '')), 'ingestion 1 is missing'],
    [
      'a spoilt statement',
      () => resigned((text) => text.replace('"text":"', '"text":"AAAA')),
      'statement is malformed',
    ],
    ['a later version', () => resigned((text) => text.replace('"version":2', '"version":3')), 'upgrade epistream'],
    ['a table in its place', () => Buffer.from('date,cases\n'), 'no archive that epistream export wrote'],
  ])('with %s leaves no trace', async (_, make, cause) => {
    const { intake, statuses, folder } = await startQueue();
    await expect(intake.import({ options: {}, body: [make()], bytes: 0 })).rejects.toThrow(cause);
    expect((await statuses()).size).toBe(0);
    expect(['queue', 'incoming'].flatMap((name) => readdirSync(join(folder, name)))).toEqual([]);
  });
});

it('never joins a dataset that exists, and lets later files follow its numbers', async () => {
  const { intake, send, drained, ingestions } = await startQueue();
  const upload = { options: {}, body: [archive], bytes: 0 };
  await intake.import(upload);
  await expect(intake.import(upload)).rejects.toThrow('dataset test exists');
  expect(await send(DATASET, 'Province/State,Country/Region,Lat,Long,1/9/21\n,Chad,1,2,30\n')).toMatchObject({
    ingestion: 8,
  });
  await drained();
  expect((await ingestions(DATASET)).at(-1)).toMatchObject({ ingestion: 8, status: 'applied', added: 1 });
});
