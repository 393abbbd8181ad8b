import { DirectLog } from '@epistream/adapters/direct';
import { MemoryStore } from '@epistream/adapters/memory';
import { readIngestions, readIngestorStatus, readStatuses } from '@epistream/store';
import { expect, onTestFinished } from 'vitest';
import { silent } from '../../../test/support/logger';
import { scratchFolder } from '../../../test/support/serve';
import { Ingestor, LocalIntake, parseSource, Schedule } from '../src';

/** An ingestor in this process, which runs until the test ends. `restart` gives another on the same state. */
export async function startQueue({
  store = new MemoryStore(),
  folder = scratchFolder(),
  downloadTimeoutMs = 600_000,
} = {}) {
  const [log, abort] = [new DirectLog(store), new AbortController()];
  /** Why jobs had to be tried again. */
  const causes = [];
  const logger = { ...silent, warn: ({ cause }, message) => message === 'waiting to try again' && causes.push(cause) };
  const ingestor = new Ingestor({ store, log, folder, logger, shared: false });
  const intake = new LocalIntake(ingestor, log, downloadTimeoutMs);
  const running = [ingestor.run(abort.signal)];
  const stop = async () => void (abort.abort(), await Promise.all(running));
  onTestFinished(stop);
  await ingestor.whenReady(abort.signal);
  const statuses = async () => readStatuses(store, await readIngestorStatus(store));
  return {
    ...{ ingestor, intake, log, folder, causes, stop, statuses },
    restart: () => stop().then(() => startQueue({ store, folder })),
    send: (dataset, text, options = {}) => intake.upload({ dataset, options, body: [Buffer.from(text)], bytes: 0 }),
    drained: () => expect.poll(() => ingestor.queued).toBe(0),
    async ingestions(dataset) {
      const status = (await statuses()).get(dataset);
      return status ? readIngestions(status) : [];
    },
    /** `round` waits for a whole fetch more of each source, and then gives the first one's status. */
    follow(sources, options = {}) {
      const feeds = { sources: sources.map(parseSource), options, fromCommandLine: false };
      const timing = { firstRetryMs: 20, idleTimeoutMs: 60_000, staleAfterMs: Infinity };
      let fetches = 0;
      const nextRun = (after) => (fetches++, after + 20);
      const schedule = new Schedule({ ...feeds, ...timing, nextRun }, { ingestor, folder, logger: silent });
      running.push(schedule.run(abort.signal));
      const round = async () => {
        const before = fetches;
        await expect.poll(() => fetches).toBeGreaterThanOrEqual(before + 2 * sources.length);
        return schedule.statuses[0];
      };
      return { round, schedule };
    },
  };
}
