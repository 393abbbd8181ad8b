// kafkajs as published, apart from one fault. It shares no code with the adapter, so that tuning that cannot move this.
import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';

interface RequestQueue {
  readonly pending: readonly unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

// An idle connection would otherwise poll its empty queue every millisecond (tulios/kafkajs#1556).
const queue = (createRequire(import.meta.url)('kafkajs/src/network/requestQueue') as { prototype: RequestQueue })
  .prototype;
const { scheduleCheckPendingRequests } = queue;
queue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
};

export const TOPIC = 'bare.observations';
export const kafka = new kafkajs.Kafka({ brokers: [process.argv[2]!], logLevel: kafkajs.logLevel.NOTHING });
