import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UnavailableError } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/serve';
import { seriesFile } from '../../../test/support/series-file';
import { startQueue } from './queue';

const FILE = seriesFile({ Peru: [1, 2] });
const BAD_FILE = seriesFile({ Peru: [1, 'many'] });

/** Makes a method of the log unavailable for its next calls. */
function breakLog({ log }, method, times = Infinity) {
  log[method] = () => {
    if (--times === 0) delete log[method];
    return Promise.reject(new UnavailableError('the log is down'));
  };
}

/** Of the only job in the queue. */
function pathOf({ folder }, extension) {
  const name = readdirSync(join(folder, 'queue')).find((other) => other.endsWith('.json'));
  return join(folder, 'queue', name.replace(/json$/, extension));
}

function saved(text) {
  const path = join(scratchFolder(), 'cases.csv');
  writeFileSync(path, text);
  return path;
}

describe('a file that was found sound', () => {
  it.each([false, true])('waits out a fault in reading it again (after a restart: %s)', async (restart) => {
    let queue = await startQueue();
    breakLog(queue, 'append');
    await queue.send('a', FILE);
    await expect.poll(() => queue.causes).toContain('the log is down');
    const data = pathOf(queue, 'data');
    const away = join(queue.folder, 'away');
    renameSync(data, away);
    if (restart) queue = await queue.restart();
    delete queue.log.append;
    await expect.poll(() => queue.causes.join()).toContain('cannot be read again');
    renameSync(away, data);
    await queue.drained();
    expect(await queue.ingestions('a')).toMatchObject([{ status: 'applied', added: 2 }]);
    await expect.poll(() => readdirSync(join(queue.folder, 'queue'))).toEqual([]);
  });
});

describe('the count of fatal reads', () => {
  const refused = (cause) => ({ status: 'failed', error: { detail: expect.stringContaining(cause) } });

  async function restartedWithMark(mark) {
    const queue = await startQueue();
    breakLog(queue, 'settle');
    await queue.send('a', FILE);
    await queue.stop();
    writeFileSync(pathOf(queue, 'reads'), mark);
    return queue.restart();
  }

  it.each([
    ['5', refused('ended 5 times')],
    ['4', { status: 'applied' }],
    ['', { status: 'applied' }],
    ['\0\0', { status: 'applied' }],
  ])('decides what becomes of a file when it is %j', async (mark, ingestion) => {
    const queue = await restartedWithMark(mark);
    await expect.poll(() => queue.ingestions('a')).toMatchObject([ingestion]);
  });

  it('leaves out reads that the process outlived', async () => {
    const queue = await startQueue();
    breakLog(queue, 'settle');
    await queue.send('a', BAD_FILE);
    await expect.poll(() => queue.causes).toContain('the log is down');
    writeFileSync(pathOf(queue, 'reads'), '4');
    breakLog(queue, 'append', 2);
    delete queue.log.settle;
    await expect.poll(() => queue.ingestions('a')).toMatchObject([refused('"many" is not a number')]);
  });
});

describe('a schedule', () => {
  const failing = { error: expect.stringContaining('"many"'), lastSuccessAt: null, lastChangeAt: null };

  it.each([
    ['refused', BAD_FILE, failing],
    ['published', FILE, { error: null, lastChangeAt: expect.any(String) }],
  ])('hears that a file was %s after a restart, and does not send it again', async (_, text, status) => {
    const path = saved(text);
    for (const endsFirst of [false, true]) {
      const first = await startQueue();
      breakLog(first, 'settle');
      first.follow([path]);
      await expect.poll(() => first.ingestor.queued).toBe(1);
      const second = await first.restart();
      if (endsFirst) await second.drained();
      expect(await second.follow([path]).round()).toMatchObject(status);
      expect(await second.ingestions('jhu')).toHaveLength(1);
    }
  });

  it('hears of a refusal that was written by an attempt which then failed', async () => {
    const queue = await startQueue();
    breakLog(queue, 'settleOwn', 1);
    expect(await queue.follow([saved(BAD_FILE)]).round()).toMatchObject(failing);
  });

  it('counts a file that a deletion overtook as no change, and leaves the dataset deleted', async () => {
    const queue = await startQueue();
    const { round } = queue.follow([saved(FILE)], { pace: '0.01' });
    await expect.poll(() => queue.ingestor.queued).toBe(1);
    await queue.intake.delete('jhu');
    expect(await round()).toMatchObject({ error: null, lastChangeAt: null });
    expect(await queue.ingestions('jhu')).toEqual([]);
  });
});
