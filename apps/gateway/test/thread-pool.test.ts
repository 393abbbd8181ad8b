import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SharedWork } from '../src/results/shared-work';
import { ThreadPool } from '../src/results/thread-pool';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Each task resolves to the second at which it ended. */
function poolOfClocks() {
  const began = Date.now();
  const started = [];
  const pool = new ThreadPool(() => ({ interrupt: undefined }));
  const run = (kind, seconds, signal = new AbortController().signal) =>
    pool.run(kind, signal, (thread) => {
      started.push(kind);
      return new Promise((resolve, reject) => {
        thread.interrupt = reject;
        setTimeout(() => resolve((Date.now() - began) / 1000), seconds * 1000);
      });
    });
  return { run, started };
}

async function outcomes(tasks) {
  const settled = Promise.allSettled(tasks);
  await vi.runAllTimersAsync();
  return (await settled).map(({ value, reason }) => value ?? reason);
}

it('lets a short task pass long ones, which keep their order and run once', async () => {
  const { run, started } = poolOfClocks();
  const tasks = [...Array.from({ length: 6 }, () => run('backtest', 10)), run('rt', 0.2)];
  expect(await outcomes(tasks)).toEqual([10, 10, 20, 20, 30, 30, 0.45]);
  expect(started).toHaveLength(7);
});

it('stops a long task that had passed, when another wants to, and finishes it later', async () => {
  const { run, started } = poolOfClocks();
  const ends = await outcomes([run('a', 10), run('b', 10), run('c', 10), run('rt', 0.2)]);
  expect(ends[3]).toBeLessThan(1.5);
  expect(ends[2]).toBeLessThanOrEqual(20);
  expect(started).toEqual(['a', 'b', 'c', 'rt', 'c']);
});

it('drops and stops tasks that are no longer wanted', async () => {
  const { run, started } = poolOfClocks();
  const left = new AbortController();
  const tasks = [...Array.from({ length: 6 }, () => run('backtest', 10, left.signal)), run('backtest', 10)];
  left.abort('left');
  expect(await outcomes(tasks)).toEqual([...Array(6).fill('left'), 11]);
  expect(started).toHaveLength(3);
});

it('abandons shared work only when the last who wants it has left', () => {
  const shared = new SharedWork();
  const clients = [new AbortController(), new AbortController(), new AbortController()];
  const signals = [];
  const join = ({ signal }) =>
    void shared.join('key', signal, (abandoned) => new Promise(() => signals.push(abandoned)));
  clients.slice(0, 2).forEach(join);
  clients[0].abort();
  expect(signals.map(({ aborted }) => aborted)).toEqual([false]);
  clients[1].abort();
  join(clients[2]);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
});
