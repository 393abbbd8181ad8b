import { beforeDeadline, byProcessor, WakeSignal, type ProcessorName, PROCESSORS, sumOf } from '@epistream/model';
import { type Addressed, type ObservationLog, readOffsets, readReports, scopes, type Store } from '@epistream/store';
import { LogError, replaced } from './log-checks';
import { toRecords } from './observation-records';
import type { Topics } from './topics';

const POLL_MS = 500;
const PROMPT_MS = 3000;
/** A wait that lasts this long may be for records that the log no longer has. */
const DOUBT_AFTER_MS = 5000;

/** A server that has frozen keeps its connections open, and the clients would wait far longer than a probe may. */
function promptly<Result>(server: 'Kafka' | 'Redis', asking: Promise<Result>): Promise<Result> {
  return beforeDeadline(asking, PROMPT_MS, `${server} is unavailable: it does not answer`);
}

/** The public topic, as the ingestor sees it. */
export class KafkaLog implements ObservationLog {
  constructor(
    private readonly topics: Topics,
    private readonly store: Store,
    readonly partitions: number,
  ) {}

  append(messages: readonly Addressed[]): Promise<void> {
    return this.topics.sender.send(this.topics.observations, toRecords(messages));
  }

  async settle(signal: AbortSignal): Promise<void> {
    const { observations } = this.topics;
    const [before] = await Promise.all([this.offsetsOf('daily'), this.topics.audit()]);
    const sent = [...this.unapplied];
    // Another producer's open transaction hides what was sent after it from the bounds.
    const ends = (await this.topics.bounds(observations)).map(({ end }, i) => Math.max(end, sent[i] ?? 0));
    const ahead = before.findIndex((stored, i) => stored > (ends[i] ?? 0));
    if (ahead >= 0) throw replaced(observations, ahead);
    if (ends.some((end, i) => (before[i] ?? 0) < end)) await this.awaitOffsets(ends, signal);
  }

  async settleOwn(signal: AbortSignal): Promise<void> {
    const { unapplied } = this;
    const ends = [...unapplied];
    await this.awaitOffsets(ends, signal);
    // Were the topic cut short later, nothing would ever reach these offsets again.
    ends.forEach((end, partition) => end === unapplied[partition] && (unapplied[partition] = 0));
  }

  async probe(): Promise<void> {
    const kafka = Promise.all([this.topics.probe(), this.topics.audit()]);
    await Promise.all([promptly('Kafka', kafka), promptly('Redis', this.store.head(scopes.format))]);
  }

  async stall(): Promise<string | undefined> {
    const reports = await promptly('Redis', readReports(this.store, 'stalls'));
    const [first] = [...reports].filter(([scope]) => scopes.processorOf(scope) !== 'signals').sort();
    return first && `${scopes.processorOf(first[0])} cannot go on: ${first[1]}`;
  }

  async lag(): Promise<Record<ProcessorName, number>> {
    const { topics } = this;
    const [observations, changes] = await promptly(
      'Kafka',
      // Records that an open transaction hides have yet to be read too.
      Promise.all([topics.reader.ends(topics.observations), topics.bounds(topics.changes)]),
    );
    const lags = PROCESSORS.map(async (processor) => {
      const bounds = processor === 'daily' ? observations.map((end) => ({ start: 0, end })) : changes;
      const offsets = await promptly('Redis', this.offsetsOf(processor, bounds.length));
      return sumOf(bounds.entries(), ([i, { start, end }]) => Math.max(0, end - Math.max(start, offsets[i] ?? 0)));
    });
    const found = await Promise.all(lags);
    return byProcessor((processor) => found[PROCESSORS.indexOf(processor)]!);
  }

  /** By partition: the offset after this process's last record, until it is known to be applied. */
  private get unapplied(): number[] {
    return this.topics.sender.reached.get(this.topics.observations) ?? [];
  }

  /** Follows the commits of only one partition that is behind at a time. */
  private async awaitOffsets(ends: readonly (number | undefined)[], signal: AbortSignal): Promise<void> {
    const wakeSignal = new WakeSignal();
    let awaited: string | undefined;
    const stopWatching = this.store.watch((committed) => committed === (awaited ?? committed) && wakeSignal.notify());
    try {
      for (let doubtAt = Date.now() + DOUBT_AFTER_MS; ;) {
        if (Date.now() > doubtAt) {
          await this.assertHolds(ends);
          doubtAt = Date.now() + DOUBT_AFTER_MS;
        }
        awaited = undefined;
        const behind = (await this.offsetsOf('daily', ends.length)).findLastIndex(
          (offset, i) => offset < (ends[i] ?? 0),
        );
        if (behind < 0) return;
        awaited = scopes.partition('daily', behind);
        await wakeSignal.wait(POLL_MS, signal);
        signal.throwIfAborted();
      }
    } finally {
      stopWatching();
    }
  }

  private async assertHolds(ends: readonly (number | undefined)[]): Promise<void> {
    const { observations, reader } = this.topics;
    const short = (await reader.ends(observations)).findIndex((end, partition) => end < (ends[partition] ?? 0));
    if (short < 0) return;
    const remedy = 'Restart the ingestor, and once its queue is empty, ingest the files that were in it again';
    throw new LogError(observations, short, 'has lost records that it had just acknowledged', remedy);
  }

  /** The topic may have been given more partitions than are in use. Their records are all sent on. */
  private offsetsOf(processor: ProcessorName, partitions: number = this.partitions): Promise<number[]> {
    return readOffsets(this.store, scopes.partitions(processor, partitions));
  }
}
