// Arguments: BROKER PARTITIONS FILE. On each request, sends the file's records and answers with their number.
import { readFileSync } from 'node:fs';
import { formatDay, groupBy, pause, range } from '@epistream/model';
import { partitionOf, recordKey } from '@epistream/store';
import { parse } from 'csv-parse/sync';
import kafkajs, { type Message } from 'kafkajs';
import { JHU } from '../shape';
import { answerRequests } from './answer-requests';
import { kafka, TOPIC } from './bare-kafka';

/** For each partition in every request. kafkajs slows with the square of a batch, and small ones waste round trips. */
const BATCH_RECORDS = 500;
const DATASET = 'd1';

const partitions = Number(process.argv[3]);
const [header, ...lines] = parse(readFileSync(process.argv[4]!));
const dates = range(0, header!.length - 4).map((day) => formatDay(JHU.start + day));
const rows = lines.map(([province, country, , , ...totals]) => {
  const location = province ? `${country}/${province}` : country!;
  return {
    partition: partitionOf(DATASET, location, partitions),
    key: Buffer.from(recordKey(DATASET, location)),
    opening: `{"dataset":"${DATASET}","location":${JSON.stringify(location)},"date":"`,
    totals: Float64Array.from(totals, Number),
  };
});

function* batchesOf(own: typeof rows): Generator<Message[], undefined> {
  let batch: Message[] = [];
  for (const { partition, key, opening, totals } of own) {
    for (let day = 0; day < totals.length; day++) {
      const value = `${opening}${dates[day]}","values":{"cases":${totals[day]}}}`;
      if (batch.push({ partition, key, value }) < BATCH_RECORDS) continue;
      yield batch;
      batch = [];
    }
  }
  yield batch;
}

const admin = kafka.admin();
await admin.connect();
if (!(await admin.listTopics()).includes(TOPIC)) {
  await admin.createTopics({ topics: [{ topic: TOPIC, numPartitions: partitions }], waitForLeaders: false });
}
// A new topic is unknown for a moment.
while (!(await admin.fetchTopicOffsets(TOPIC).catch(() => undefined))) await pause(50);
await admin.disconnect();

const producer = kafka.producer({ idempotent: true, createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
await producer.connect();

answerRequests(async () => {
  const feeds = [...groupBy(rows, ({ partition }) => partition).values()].map(batchesOf);
  const nextRequest = (): Message[] => feeds.flatMap((feed) => feed.next().value ?? []);
  let sent = 0;
  for (let messages = nextRequest(); messages.length > 0; messages = nextRequest()) {
    await producer.send({ topic: TOPIC, messages, acks: -1 });
    sent += messages.length;
  }
  return sent;
});
