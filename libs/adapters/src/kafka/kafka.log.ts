import { beforeDeadline, byProcessor, WakeSignal, type ProcessorName, PROCESSORS, sumOf } from '@epistream/model';
import { type Addressed, type ObservationLog, readOffsets, scopes, type Store } from '@epistream/store';
import { toRecords } from './observation-records';
import { assertWithinLog } from './partition-feed';
import type { Topics } from './topics';

const POLL_MS = 500;
const PROMPT_MS = 3000;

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
    const before = await this.offsetsOf('daily');
    const sent = [...this.unapplied];
    // Another producer's open transaction hides what was sent after it from the bounds.
    const ends = (await this.topics.bounds(observations)).map(({ end }, i) => Math.max(end, sent[i] ?? 0));
    before.forEach((stored, i) => assertWithinLog(observations, stored, ends[i]!));
    if (ends.some((end, i) => before[i]! < end)) await this.awaitOffsets(ends, signal);
  }

  async settleOwn(signal: AbortSignal): Promise<void> {
    const { unapplied } = this;
    const ends = [...unapplied];
    await this.awaitOffsets(ends, signal);
    // Were the topic cut short later, nothing would ever reach these offsets again.
    ends.forEach((end, partition) => end === unapplied[partition] && (unapplied[partition] = 0));
  }

  async probe(): Promise<void> {
    await Promise.all([promptly('Kafka', this.topics.probe()), promptly('Redis', this.store.head(scopes.format))]);
  }

  async lag(): Promise<Record<ProcessorName, number>> {
    const { topics } = this;
    const [observations, changes] = await promptly(
      'Kafka',
      Promise.all([topics.bounds(topics.observations), topics.bounds(topics.changes)]),
    );
    const lags = PROCESSORS.map(async (processor) => {
      const offsets = await promptly('Redis', this.offsetsOf(processor));
      const bounds = processor === 'daily' ? observations : changes;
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
      for (;;) {
        awaited = undefined;
        const behind = (await this.offsetsOf('daily')).findLastIndex((offset, i) => offset < (ends[i] ?? 0));
        if (behind < 0) return;
        awaited = scopes.partition('daily', behind);
        await wakeSignal.wait(POLL_MS, signal);
        signal.throwIfAborted();
      }
    } finally {
      stopWatching();
    }
  }

  private offsetsOf(processor: ProcessorName): Promise<number[]> {
    return readOffsets(this.store, scopes.partitions(processor, this.partitions));
  }
}
