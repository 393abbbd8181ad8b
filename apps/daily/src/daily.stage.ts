import { changeSink, ObservationIntake } from '@epistream/adapters/kafka';
import { DailyProcessor } from '@epistream/processors';
import { Backends, Metrics, type OpenStage, Stage } from '@epistream/service';
import type { Observation } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';

/** Puts the daily processor between the topic of observations and that of changes. */
@Injectable()
export class DailyStage extends Stage<Observation> {
  constructor(
    @Inject(Backends) private readonly backends: Backends,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {
    super();
  }

  protected create(partitions: number): OpenStage<Observation> {
    const { topics } = this.backends;
    return {
      processor: new DailyProcessor(partitions, changeSink(topics)),
      intake: new ObservationIntake(topics, partitions, {
        deadLetters: (count) => this.metrics.deadLetters.inc(count),
        forwarded: (count) => this.metrics.forwarded.inc(count),
      }),
    };
  }
}
