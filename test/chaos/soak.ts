// A year in the life of an agency's server, as fast as it will go.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { formatDay, messageOf, parseDay, pause, range, seededRandom, sumOf, UnavailableError } from '@epistream/model';
import pLimit from 'p-limit';
import { median } from 'simple-statistics';
import { usedCpuMs } from '../../bench/usage';
import { deploy, type Deployment, SERVICES, until, withRedis } from '../kafka/support/deployment';
import { keyed } from '../kafka/support/outsider';
import { WEEKLY_OPTIONS } from '../support/outbreak';

export interface SoakSize {
  readonly datasets: number;
  readonly weeks: number;
  readonly seed: number;
}

/** What was measured over one stretch of weeks. */
interface Stretch {
  readonly weeks: string;
  readonly ingestions: number;
  readonly medianMs: number;
  readonly cpuMs: number;
  readonly dataBytes: number;
  readonly signalBytes: number;
  /** By service: the median of its resident memory at the end of each week. */
  readonly memory: readonly number[];
}

const PLACES = range(0, 20).map((place) => `district ${place}`);
const FIRST_WEEK_END = parseDay('2023-01-07');
/** Each dataset starts with this much history, so that the signals have work to do from the first week. */
const EARLIER_WEEKS = 104;
/** A file gives the new week, and revises those before it. */
const WEEKS_A_FILE = 3;
const FILES_AT_ONCE = 3;
const LIVE = 'live';
const RECORD_EVERY_MS = 250;
const READ_EVERY_MS = 100;
const READS = ['series', 'monthly-means', 'weekly-stats', 'situation', 'trends'];
/** The last stretch may cost this much more than the one before it. Its datasets are a tenth longer. */
const MAX_GROWTH = 1.3;

/** One dataset's files, and the figures that it should hold after them. */
class Source {
  private readonly counts = new Map<string, number>();

  constructor(
    readonly dataset: string,
    private readonly random: () => number,
  ) {}

  get total(): number {
    return sumOf(this.counts.values(), (count) => count);
  }

  file(week: number): string {
    const last = EARLIER_WEEKS + week;
    const rows = range(week === 0 ? 0 : last + 1 - WEEKS_A_FILE, last + 1).flatMap((own) =>
      PLACES.map((place) => {
        const cell = `${place},${formatDay(FIRST_WEEK_END + 7 * own)}`;
        this.counts.set(cell, Math.round(60 + 40 * Math.cos((2 * Math.PI * own) / 52) + 20 * this.random()));
        return `${cell},${this.counts.get(cell)}\n`;
      }),
    );
    return `location,date,cases\n${rows.join('')}`;
  }
}

/** A file that is sent twice changes nothing the second time, so an outage is met by sending it again. */
function ingest({ client }: Deployment, dataset: string, body: string) {
  return until(`${dataset} takes a file`, () =>
    client.upload({ dataset, body, options: { ...WEEKLY_OPTIONS, wait: true } }),
  );
}

async function undoMistake(system: Deployment, { dataset }: Source, file: string): Promise<void> {
  const { ingestion } = await ingest(system, dataset, file.replace(/\d$/gm, '$&00'));
  await system.client.undo(dataset, ingestion, { wait: true });
}

/** Gives the number of records, each of which is one case in a cell of its own. */
async function produce({ outsider }: Deployment, done: AbortSignal): Promise<number> {
  let sent = 0;
  for (; !done.aborted; sent++, await pause(RECORD_EVERY_MS)) {
    const date = formatDay(FIRST_WEEK_END + Math.floor(sent / PLACES.length));
    const record = { dataset: LIVE, location: PLACES[sent % PLACES.length], date, values: { cases: 1 } };
    await until('a record is sent', () => outsider.send([keyed(record)]));
  }
  return sent;
}

/** Gives the number of answers. Only an outage may stand in for one. */
async function read({ client }: Deployment, random: () => number, done: AbortSignal): Promise<number> {
  const pick = (items) => items[Math.floor(random() * items.length)];
  let answers = 0;
  for (; !done.aborted; await pause(READ_EVERY_MS)) {
    try {
      await client.query(pick(await client.datasets()).id, pick(READS));
      answers++;
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
    }
  }
  return answers;
}

function residentBytes({ pid }): number {
  return 1024 * Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

/** The signals' findings and announcements follow the season, so they are counted apart from the data. */
function storedBytes(redisUrl: string, { namespace }: Deployment): Promise<Pick<Stretch, 'dataBytes' | 'signalBytes'>> {
  return withRedis(redisUrl, async (redis) => {
    const keys = await redis.keys(`{${namespace}:*`);
    const sizes = await Promise.all(keys.map((key) => redis.memory('USAGE', key, 'SAMPLES', 0)));
    const signalBytes = sumOf(keys.keys(), (i) => (/:(results:signals|watch):/.test(keys[i]) ? sizes[i] : 0));
    return { dataBytes: sumOf(sizes, Number) - signalBytes, signalBytes };
  });
}

/** The year has three stretches. Every service is killed in the first alone, since a restart would hide a leak. */
async function liveThroughYear(
  redisUrl: string,
  system: Deployment,
  sources: Source[],
  weeks: number,
): Promise<Stretch[]> {
  const cpuMs = async () => sumOf(await Promise.all(SERVICES.map((name) => usedCpuMs(system[name]))), Number);
  const limit = pLimit(FILES_AT_ONCE);
  const stretches: Stretch[] = [];
  for (const stretch of range(0, 3)) {
    const own = range(Math.round((stretch * weeks) / 3), Math.round(((stretch + 1) * weeks) / 3));
    const [times, memory, cpuBefore] = [[], [], await cpuMs()];
    for (const week of own) {
      const files = sources.map((source) => source.file(week));
      const sending = limit.map(sources, async ({ dataset }, i) => {
        const began = performance.now();
        await ingest(system, dataset, files[i]);
        times.push(performance.now() - began);
      });
      const victims = stretch === 0 ? SERVICES.filter((_, i) => i % own.length === week) : [];
      await Promise.all([sending, ...victims.map((name) => system[name].kill().then(system[name].start))]);
      for (const name of victims) await system[name].ready();
      await undoMistake(system, sources[week % sources.length], files[week % sources.length]);
      memory.push(SERVICES.map((name) => residentBytes(system[name])));
    }
    stretches.push({
      weeks: `${own[0] + 1}-${own.at(-1) + 1}`,
      ingestions: times.length,
      medianMs: median(times),
      // A process that was killed takes its count with it.
      cpuMs: stretch === 0 ? NaN : ((await cpuMs()) - cpuBefore) / times.length,
      ...(await storedBytes(redisUrl, system)),
      memory: SERVICES.map((_, i) => median(memory.map((sizes) => sizes[i]))),
    });
  }
  return stretches;
}

/** Prints the stretches side by side. True when every measure has levelled off. */
function report(stretches: readonly Stretch[]): boolean {
  const added = stretches.map(({ dataBytes, ingestions }, i) => (dataBytes - stretches[i - 1]?.dataBytes) / ingestions);
  const measures: [name: string, figures: number[], isJudged: boolean][] = [
    // The machine's other work decides too much of this one.
    ['time for a file, median ms', stretches.map(({ medianMs }) => medianMs), false],
    ['CPU for a file, ms', stretches.map(({ cpuMs }) => cpuMs), true],
    ['Redis, signals, MB', stretches.map(({ signalBytes }) => signalBytes / 1e6), false],
    ['Redis, data, MB', stretches.map(({ dataBytes }) => dataBytes / 1e6), false],
    ['data added for a file, kB', added.map((bytes) => bytes / 1e3), true],
    ...SERVICES.map((name, i) => [`${name}, resident MB`, stretches.map(({ memory }) => memory[i] / 1e6), true]),
  ];
  const row = (name, cells, verdict = '') =>
    console.log(`${name.padEnd(30)}${cells.map((cell) => cell.padStart(9)).join('')}  ${verdict}`.trimEnd());
  row(
    'weeks',
    stretches.map(({ weeks }) => weeks),
  );
  const grows = ([, [, before, last], isJudged]) => isJudged && last > MAX_GROWTH * before;
  for (const measure of measures) {
    const [name, figures, isJudged] = measure;
    const verdict = grows(measure) ? 'GROWS' : 'level';
    row(
      name,
      figures.map((figure) => (Number.isNaN(figure) ? '' : figure.toFixed(1))),
      isJudged ? verdict : '',
    );
  }
  return !measures.some(grows);
}

/** Throws on a wrong total or a process that dies by itself. True when every cost has levelled off. It needs Linux. */
export async function soak(backends, { datasets, weeks, seed }: SoakSize): Promise<boolean> {
  let onDeath;
  const death = new Promise<never>((_, reject) => (onDeath = reject));
  const system = await deploy(backends, { onDeath, env: { EPISTREAM_PARTITIONS: '8' } });
  const sources = range(0, datasets).map((i) => new Source(`disease-${i}`, seededRandom(1000 * seed + i)));
  const totalOf = async (dataset) =>
    sumOf((await system.client.query(dataset, 'trends', { top: 'all' })).data, ({ sum }) => sum);
  const done = new AbortController();
  async function run(): Promise<boolean> {
    await system.client.applied(await system.client.define(LIVE, [{ name: 'cases', kind: 'daily' }]));
    const [stretches, records, answers] = await Promise.all([
      liveThroughYear(backends.redisUrl, system, sources, weeks).finally(() => done.abort()),
      produce(system, done.signal),
      read(system, seededRandom(seed), done.signal),
    ]);
    for (const { dataset, total } of sources) assert.equal(await totalOf(dataset), total, `the total of ${dataset}`);
    await until(`all ${records} records show`, async () => (await totalOf(LIVE)) === records);
    const files = sumOf(stretches, ({ ingestions }) => ingestions);
    console.log(`${files} files, ${weeks} undos, ${records} records and ${answers} answers; every total is right.\n`);
    return report(stretches);
  }
  try {
    return await Promise.race([run(), death]);
  } catch (cause) {
    throw new Error(`${system.logs()}\n\nThe soak failed: ${messageOf(cause)}`, { cause });
  } finally {
    done.abort();
    await system.remove();
  }
}
