import { formatCount } from '@epistream/model';
import { peer } from '../batch';
import { inputOfSize } from '../inputs';
import { elapsedMs, interleave } from '../measure';
import { startPeer } from '../peer-process';
import { type Part, type Row, versus } from '../report';
import { PARTITIONS, type Stack, withStack } from '../stack';
import { checkSameTables } from '../tables';

async function compare(stack: Stack, size: number, rounds: number): Promise<Row[]> {
  const input = await inputOfSize(size);
  const producer = await startPeer<void, number>('bare-producer.ts', stack.brokers, String(PARTITIONS), input.path);
  const consumer = await startPeer<number, number>('bare-consumer.ts', stack.brokers);
  const spark = await peer('PySpark', input);

  // These untimed runs are the warm-up too.
  const { dataset, added } = await stack.ingest(input.path);
  const sent = await consumer.ask(await producer.ask());
  if (sent !== added) throw new Error(`bare kafkajs moved ${sent} records, and epistream ${added}`);

  const bare = { run: () => elapsedMs(() => Promise.all([consumer.ask(sent), producer.ask()])) };
  const times = await interleave({ ours: stack.replay(input), bare, spark }, { rounds, warmUp: false });
  producer.stop();
  consumer.stop();
  await checkSameTables('PySpark', stack.tables(dataset), spark.tables);

  const about = { input: input.name, records: formatCount(sent) };
  return [
    { ...about, against: 'bare kafkajs', ...versus(times.ours, times.bare, ['at most', 2]) },
    { ...about, against: 'PySpark batch', ...versus(times.ours, times.spark, ['at most', 0.5]) },
  ];
}

export const replay: Part = {
  title: 'a whole file on Kafka, upload to applied',
  run: ({ rounds, sizes }) =>
    withStack(async (stack) => {
      const rows: Row[] = [];
      await stack.warmUp();
      for (const size of sizes) rows.push(...(await compare(stack, size, rounds)));
      return rows;
    }),
};
