import type Kafkajs from 'kafkajs';
import { stopIdleSpinning } from './idle-spinning';
import { load } from './internals';
import { fetchWholeBatches, produceWholeBatches } from './whole-batches';

stopIdleSpinning();
produceWholeBatches();
fetchWholeBatches();

/** kafkajs for connections, metadata and groups. Records go through it in whole batches. */
export const kafkajs = load('kafkajs') as typeof Kafkajs;
export { batchesOf, messageFor } from './whole-batches';
