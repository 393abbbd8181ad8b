import { ChangeIntake, changeSink, ObservationIntake, type RecordIntake, type Topics } from '@epistream/adapters/kafka';
import type { Logger } from '@epistream/model';
import { DailyProcessor, type Rollup, RollupProcessor } from '@epistream/processors';
import type { Change, Observation, Processor } from '@epistream/store';
import { Backends } from '../backends';
import { HttpServer } from '../http/http-server';
import { Metrics } from '../metrics';
import type { Service } from '../service';
import { BatchTransport } from './batch.transport';
import { PROCESSOR, ProcessorController } from './processor.controller';

export interface StageParts {
  readonly topics: Topics;
  readonly partitions: number;
  readonly metrics: Metrics;
  readonly logger: Logger;
}

/** A processor with the topic that feeds it. */
export type Stage<Message> = (parts: StageParts) => { processor: Processor<Message>; intake: RecordIntake<Message> };

export const dailyStage: Stage<Observation> = ({ topics, partitions, metrics }) => ({
  processor: new DailyProcessor(partitions, changeSink(topics)),
  intake: new ObservationIntake(topics, partitions, {
    deadLetters: (count) => metrics.deadLetters.inc(count),
    forwarded: (count) => metrics.forwarded.inc(count),
  }),
});

export function rollupStage(rollup: Rollup): Stage<Change> {
  return ({ topics, partitions, logger }) => ({
    processor: new RollupProcessor(rollup, partitions),
    intake: new ChangeIntake(topics, logger),
  });
}

/** One replica of a stage's consumer group. */
export function processorService<Message>(stage: Stage<Message>): Service {
  return async (context) => {
    const { logger, signal } = context;
    const backends = new Backends(context);
    const { topics, store } = backends;
    const metrics = new Metrics(store, () => backends.log.lag());
    let running: { processor: Processor<Message>; transport: BatchTransport<Message> } | undefined;
    metrics.gauge('assigned_partitions', 'Partitions that this replica has', [], () => [
      [{}, running?.transport.consumer.assignedPartitions ?? 0],
    ]);
    const server = await HttpServer.listen(context, {
      metrics,
      controllers: [ProcessorController],
      providers: [{ provide: PROCESSOR, useValue: () => running!.processor }],
      vitals: {
        lastTickAt: () => running?.transport.consumer.lastTickAt ?? Date.now(),
        async assertReady() {
          await backends.log.probe();
          running?.transport.consumer.assertReady();
        },
      },
    });
    try {
      await backends.use(async ({ partitions }) => {
        const { processor, intake } = stage({ topics, partitions, metrics, logger });
        const onApplied = (records: number): void => metrics.records.inc(records);
        const transport = new BatchTransport(processor.name, { topics, store, intake, logger, onApplied });
        running = { processor, transport };
        await server.app.connectMicroservice({ strategy: transport }).listen();
        await transport.consumer.run(signal);
      });
    } finally {
      await server.close();
      await backends.close();
    }
  };
}
