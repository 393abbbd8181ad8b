// Argument: BROKER. Counts new records without parsing them. A request is answered once that many more have come.
import { WakeSignal } from '@epistream/model';
import { answerRequests } from './answer-requests';
import { kafka, TOPIC } from './bare-kafka';

const wakeSignal = new WakeSignal();
let unclaimed = 0;

const consumer = kafka.consumer({ groupId: `bare-${process.pid}`, maxWaitTimeInMs: 1000 });
consumer.on(consumer.events.CRASH, ({ payload }) => {
  console.error(payload.error);
  process.exit(1);
});
consumer.on(consumer.events.FETCH, wakeSignal.notify);
await consumer.connect();
await consumer.subscribe({ topics: [TOPIC] });
await consumer.run({
  autoCommit: false,
  eachBatch({ batch }) {
    unclaimed += batch.messages.length;
    wakeSignal.notify();
    return Promise.resolve();
  },
});
// Only after its first fetch is its place at the end of the topic fixed.
await wakeSignal.wait(Infinity);

answerRequests(async (records: number) => {
  while (unclaimed < records) await wakeSignal.wait(Infinity);
  unclaimed -= records;
  return records;
});
