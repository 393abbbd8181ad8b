import { LIMITS, range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { seriesFile } from '../../../test/support/series-file';
import { startQueue } from './queue';

const FILE = seriesFile({ Peru: [1, 2] });
const SLOWLY = { pace: '0.01' };

async function fill({ send }, count) {
  for (let i = 0; i < count; i++) await send('slow', FILE, SLOWLY);
}

/** Its body must not be touched. */
function sendUnread({ intake }, dataset, options = {}) {
  const body = { [Symbol.asyncIterator]: () => expect.unreachable('the body was read') };
  return intake.upload({ dataset, options, body, bytes: 0 });
}

describe('a full queue', () => {
  it('refuses a file before storing it, and takes a deletion', async () => {
    const queue = await startQueue();
    await fill(queue, LIMITS.queuedIngestions);
    for (const dataset of ['other', undefined]) await expect(sendUnread(queue, dataset)).rejects.toThrow('are waiting');
    await queue.intake.delete('slow');
    await queue.drained();
    expect(await queue.statuses()).toEqual(new Map());
  });

  it('refuses a file whose place was taken while it came in', async () => {
    const queue = await startQueue();
    await fill(queue, LIMITS.queuedIngestions - 1);
    async function* body() {
      await fill(queue, 1);
      yield Buffer.from(FILE);
    }
    await expect(queue.intake.upload({ dataset: 'a', options: {}, body: body(), bytes: 0 })).rejects.toThrow(
      'are waiting',
    );
  });
});

it('gives the places of names that only got refused files to new datasets, and never that of one with data', async () => {
  let queue = await startQueue();
  const send = async (dataset, text) => {
    const { ingestion } = await queue.send(dataset, text);
    await expect.poll(() => queue.ingestor.queued, { interval: 1 }).toBe(0);
    return ingestion;
  };
  await send('mixed', FILE);
  await send('mixed', 'nonsense');
  for (const i of range(3, LIMITS.datasets)) await send(`kept-${i}`, FILE);
  for (const i of range(0, 4)) await send(`refused-${i}`, 'nonsense');
  expect((await queue.statuses()).size).toBe(LIMITS.datasets);
  expect(await queue.ingestions('refused-3')).toMatchObject([{ status: 'failed' }]);

  queue = await queue.restart();
  for (const dataset of ['new', 'newer']) expect(await send(dataset, FILE)).toBe(1);
  await expect(sendUnread(queue, 'newest')).rejects.toThrow('the limit is 200 datasets');
  const names = [...(await queue.statuses()).keys()];
  expect(names).toHaveLength(LIMITS.datasets);
  expect(names.filter((name) => !name.startsWith('kept-'))).toEqual(['mixed', 'new', 'newer']);
});

it('replays only so many datasets at once, and lets other files go ahead', async () => {
  const queue = await startQueue();
  for (const i of range(0, LIMITS.pacedDatasets)) await queue.send(`paced-${i}`, FILE, SLOWLY);
  await expect(sendUnread(queue, 'more', SLOWLY)).rejects.toThrow('4 paced replays at once');
  await expect(queue.send(undefined, FILE, SLOWLY)).rejects.toThrow('4 paced replays at once');
  expect(await queue.follow(['sample:2x2'], SLOWLY).round()).toMatchObject({
    error: expect.stringContaining('4 paced replays at once'),
  });
  expect(await queue.send('paced-0', FILE, SLOWLY)).toMatchObject({ ingestion: 2 });
  await queue.send('more', FILE);
  await expect.poll(() => queue.ingestions('more')).toMatchObject([{ status: 'applied' }]);

  await queue.intake.delete('paced-0');
  await expect.poll(() => queue.ingestions('sample')).toMatchObject([{ status: 'running' }]);
});
