import type Kafkajs from 'kafkajs';
import { registerCodecs } from './codecs';
import { load } from './internals';
import { mendKafkajs } from './mends';
import { speedUpKafkajs } from './speedups';

speedUpKafkajs();
mendKafkajs();

/** kafkajs with its faults mended, its producer sped up, and every standard codec. */
export const kafkajs = load('kafkajs') as typeof Kafkajs;
registerCodecs(kafkajs);
