import type Kafkajs from 'kafkajs';
import { keepBrokerWords } from './broker-words';
import { stopIdleSpinning } from './idle-spinning';
import { load } from './internals';
import { fetchWholeBatches, produceWholeBatches } from './whole-batches';

stopIdleSpinning();
keepBrokerWords();
produceWholeBatches();
fetchWholeBatches();

/** kafkajs for connections, metadata and groups. Records go through it in whole batches. */
export const kafkajs = load('kafkajs') as typeof Kafkajs;
export { createCluster } from './cluster';
export { batchesOf, failedFetches, messageFor } from './whole-batches';
