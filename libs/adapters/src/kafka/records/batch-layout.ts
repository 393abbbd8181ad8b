// Where things are in a batch of records: https://kafka.apache.org/documentation/#recordbatch

/** `length` counts the bytes that follow it, and `crc` covers all from `attributes` on. */
export const AT = {
  baseOffset: 0,
  length: 8,
  version: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTime: 27,
  lastTime: 35,
  producerId: 43,
  producerEpoch: 51,
  firstSequence: 53,
  count: 57,
  records: 61,
} as const;

export const AFTER_LENGTH = AT.length + 4;
export const BATCH_VERSION = 2;
export const ATTRIBUTES = { codec: 0x07, transactional: 0x10, control: 0x20 } as const;
