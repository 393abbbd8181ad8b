import { EventEmitter, once } from 'node:events';
import {
  formatDay,
  type Metric,
  stratumName,
  parseDay,
  pause,
  type Publication,
  range,
  sliceRun,
  UnavailableError,
} from '@epistream/model';
import { type Deployment, PARTITIONS, until } from '../kafka/support/deployment';
import { CASES, firstFile, nextFile } from '../kafka/support/files';
import { keyed } from '../kafka/support/outsider';
import { shuffled } from './faults';
import { Mistakes } from './mistakes';

/** One dataset is fed by files, and one by another producer's records. */
export const [FILED, STREAMED] = ['filed', 'streamed'];

function visits(age: string): Metric {
  const stratum = { metric: 'visits', labels: { age } };
  return { name: stratumName(stratum), kind: 'daily', period: 'week', measure: 'count', weekEnds: 'saturday', stratum };
}

/** The other producer also sends weekly counts by age, a weekly level and a monthly rate. */
export const STREAMED_METRICS: Metric[] = [
  ...CASES,
  visits('0-17'),
  visits('18+'),
  { name: 'beds', kind: 'daily', period: 'week', measure: 'level', weekEnds: 'saturday' },
  { name: 'positivity', kind: 'daily', period: 'month', measure: 'rate' },
];

/** A Wednesday, so a weekly record of this date must be set aside. */
export const OFF_PERIOD_DATE = '2025-03-05';

/** One try at an upload. Without `ingestion` its answer was lost, so it may or may not have been accepted. */
export interface Attempt {
  readonly file: Publication | string;
  readonly replace: boolean;
  ingestion?: number;
}

/** A paced file then takes about half a second, which keeps a burst in flight on the fastest machine. */
const DAYS_PER_SECOND = '120';
/** Lets the reader see complete results. */
const REST_MS = 150;
const PLACES = ['France', 'Japan', 'Kenya', 'Peru', 'Fiji', 'Canada/Yukon', 'Canada/Quebec', 'Korea, South'];
const FIRST_DAY = parseDay('2024-12-10');
const FIRST_SATURDAY = parseDay('2024-12-14');
const MONTH_ENDS = ['2024-11-30', '2024-12-31', '2025-01-31'];
const BROKEN_FILE = 'Province/State,Country/Region,Lat,Long,1/22/20\n,France,46,2,many\n';

/** Sends bursts of files and outside records, and remembers what it sent. */
export class Workload {
  /** By the name that the file was sent under. */
  readonly attempts = new Map<string, Attempt>();
  private readonly events = new EventEmitter();
  readonly mistakes: Mistakes;
  private file: Publication;
  private finishing = false;

  constructor(
    private readonly system: Deployment,
    seed: number,
    private readonly random: () => number,
    private readonly signal: AbortSignal,
  ) {
    this.file = firstFile(seed);
    this.mistakes = new Mistakes(system, seed, signal);
  }

  async next(event: 'accepted' | 'applied'): Promise<void> {
    await once(this.events, event, { signal: this.signal });
  }

  async run(): Promise<void> {
    await this.system.client.define(STREAMED, STREAMED_METRICS);
    await Promise.all([this.sendBursts(), this.makeMistakes()]);
  }

  private async makeMistakes(): Promise<void> {
    for (let round = 0; !this.finishing; round++) await this.mistakes.round(round);
  }

  private async sendBursts(): Promise<void> {
    for (let burst = 0; !this.finishing; burst++) {
      const [last] = await Promise.all([this.sendFiles(burst), this.sendRecords()]);
      const isApplied = async () => (await this.system.client.dataset(FILED)).ingestion >= last;
      await until(`ingestion ${last} is applied`, isApplied, this.signal);
      this.events.emit('applied');
      await pause(REST_MS);
    }
  }

  finish(): void {
    this.finishing = true;
  }

  private below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  /** First a paced file, which in the first burst replays all history. Then others queue up behind it. */
  private async sendFiles(burst: number): Promise<number> {
    await this.send(this.revised(), { pace: DAYS_PER_SECOND });
    this.events.emit('accepted');
    if (burst % 3 === 1) await this.send(BROKEN_FILE);
    if (this.random() < 0.5) return this.send(this.revised());
    return this.send(this.thinned(this.revised()), { replace: 'true' });
  }

  private revised(): Publication {
    return (this.file = nextFile(this.file, this.below(1e6)));
  }

  /** Lacks two locations and the first days of some others. The next file brings them back. */
  private thinned(file: Publication): Publication {
    const cut = (run) => sliceRun(run, run.start + this.below(3), Infinity);
    const locations = shuffled(file.locations, this.random)
      .slice(2)
      .map(({ location, reports }) => ({ location, reports: new Map([...reports].map(([m, run]) => [m, cut(run)])) }));
    return { ...file, locations };
  }

  private async send(file: Publication | string, options: { pace?: string; replace?: string } = {}): Promise<number> {
    const tryOnce = async () => {
      const name = `file-${this.attempts.size + 1}.csv`;
      const attempt: Attempt = { file, replace: options.replace !== undefined };
      this.attempts.set(name, attempt);
      return this.system.upload(FILED, file, { ...options, name }).then(
        ({ ingestion }) => (attempt.ingestion = ingestion),
        (error) => (error instanceof UnavailableError ? Promise.reject(error) : error),
      );
    };
    const outcome = await until('a file is accepted', tryOnce, this.signal);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  /** A date and values. Figures that are spread over days have fractions, so that none ties only on paper. */
  private report(place: number) {
    const [kind, figure] = [this.random(), 500 * this.random()];
    if (kind < 0.1) return { date: MONTH_ENDS[this.below(3)], values: { positivity: figure } };
    if (kind < 0.4) {
      const { name } = STREAMED_METRICS[1 + this.below(3)];
      return { date: formatDay(FIRST_SATURDAY + 7 * this.below(7)), values: { [name]: figure } };
    }
    const day = this.below(45);
    return { date: formatDay(FIRST_DAY + day), values: { cases: 100 * day * (place + 1) + this.below(100) } };
  }

  /** Days in any order, so some correct earlier ones. Some are on any partition with no key, and two are bad. */
  private async sendRecords(): Promise<void> {
    const { outsider } = this.system;
    const messages = range(0, 40).map(() => {
      const place = this.below(PLACES.length);
      const message = keyed({ dataset: STREAMED, location: PLACES[place], ...this.report(place) });
      return this.random() < 0.3 ? { value: message.value, partition: this.below(PARTITIONS) } : message;
    });
    messages.splice(this.below(40), 0, { value: 'no JSON', partition: this.below(PARTITIONS) });
    const offPeriod = { dataset: STREAMED, location: PLACES[0], date: OFF_PERIOD_DATE, values: { beds: 1 } };
    messages.splice(this.below(40), 0, keyed(offPeriod));
    await until('records are sent', () => outsider.send(messages).then(() => true), this.signal);
  }
}
