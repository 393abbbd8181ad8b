import { type Logger, WakeSignal } from '@epistream/model';
import type { Channel, Outbox, Store } from '@epistream/store';
import { Attempts } from './attempts';
import { deliver } from './delivery';

const RETRY_POLL_MS = 1000;

/** Takes outboxes to one channel. Each channel has its own, so one that is down holds up nothing else. */
export class Courier<Announced> {
  private readonly due = new Set<string>();
  private readonly wakeSignal = new WakeSignal();

  constructor(
    private readonly channel: Channel<Announced>,
    private readonly outboxOf: (dataset: string) => Outbox<Announced>,
  ) {}

  /** The dataset's outbox may hold something that the channel has not had. */
  notify(dataset: string): void {
    this.due.add(dataset);
    this.wakeSignal.notify();
  }

  /** Resolves after the signal. */
  async run(store: Store, owns: (dataset: string) => boolean, logger: Logger, signal: AbortSignal): Promise<void> {
    const { channel, due } = this;
    const attempts = new Attempts(channel.name, logger, signal);
    while (!signal.aborted) {
      for (const dataset of [...due]) {
        due.delete(dataset);
        const send = (): Promise<void> => deliver(store, dataset, this.outboxOf(dataset), channel, () => owns(dataset));
        if (owns(dataset) && !(await attempts.make(dataset, send))) due.add(dataset);
      }
      await this.wakeSignal.wait(due.size > 0 ? RETRY_POLL_MS : Infinity, signal);
    }
  }
}
