import { parseDay, range } from '@epistream/model';
import {
  daysOfYears,
  LocationIndex,
  PartitionedDataset,
  partitionOf,
  readDailyStates,
  ReportReader,
} from '@epistream/store';
import { afterEach, beforeEach, expect, it } from 'vitest';

/** What every log must do. `open` gives `{ log, store, close }` with several partitions and a daily processor at work. */
export function logContract(open) {
  let log, store, close, dataset;
  let datasets = 0;
  const signal = new AbortController().signal;
  const toAll = (message) =>
    range(0, log.partitions).map((partition) => ({ partition, message: { ...message, dataset } }));
  const reports = (location, date, values) => ({
    partition: partitionOf(dataset, location, log.partitions),
    message: {
      type: 'reports',
      dataset,
      location,
      runs: new Map([['cases', { start: parseDay(date), values: Float64Array.from(values) }]]),
    },
  });
  const stored = async (location) => {
    const daily = new PartitionedDataset(store, 'daily', dataset, log.partitions);
    const reader = new ReportReader(await LocationIndex.read(daily), 'cases', daysOfYears([2020, 2040]), Infinity);
    return [...(await reader.reports([location]))[0].values];
  };

  beforeEach(async () => {
    ({ log, store, close } = await open());
    dataset = `set-${++datasets}`;
    await log.append(toAll({ type: 'metrics', metrics: [{ name: 'cases', kind: 'cumulative' }], generated: true }));
  });
  afterEach(() => close?.());

  it('has stored all that was appended once it has settled', async () => {
    const values = [1, NaN, -2.5, 1e15, 0.1 + 0.2];
    await log.append([reports('France', '2020-12-30', values), reports('Côte "d’Ivoire"\\', '2021-01-01', [7])]);
    await log.settle(signal);
    expect([await stored('France'), await stored('Côte "d’Ivoire"\\')]).toEqual([values, [7]]);
    expect((await log.lag()).daily).toBe(0);
  });

  it('keeps the order of appends that overlap, so the later report of a cell wins', async () => {
    await Promise.all(range(1, 9).map((n) => log.append([reports('Peru', '2020-05-01', Array(4000 - n).fill(n))])));
    await log.settleOwn(signal);
    expect(await stored('Peru')).toEqual([...Array(3992).fill(8), 7, 6, 5, 4, 3, 2, 1]);
  });

  it('closes a version on every partition at a barrier, once however often it comes', async () => {
    const barrier = toAll({ type: 'marker', marker: { version: 1, closes: 'step', job: 'a' } });
    await log.append([
      reports('Chad', '2020-05-01', [1, 2]),
      ...barrier,
      reports('Chad', '2020-05-03', [3]),
      ...barrier,
    ]);
    await log.settle(signal);
    const states = (await readDailyStates(store, log.partitions)).get(dataset);
    expect(states.map(({ version }) => version)).toEqual(Array(log.partitions).fill(1));
    expect(states.reduce((sum, { received }) => sum + received, 0)).toBe(1);
  });
}
