import { BaseSequencer } from 'vitest/node';

/** The longest suites, which would otherwise be the last to end. */
const LONGEST = /chaos|damage|several-brokers|outages|redis-topologies|recovery|secure/;

/**
 * The suites on Kafka spend much of their time waiting, and the others computing. Spreading the first among the second
 * keeps the cores busy, and keeps several brokers from starting at once.
 */
export class MixingSequencer extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const isLong = ({ moduleId }) => LONGEST.test(moduleId);
    const onKafka = sorted.filter(({ project }) => project.name === 'kafka').sort((a, b) => isLong(b) - isLong(a));
    const others = sorted.filter((file) => !onKafka.includes(file));
    // Those on Kafka all start within the first part of the run, so that it ends on short files.
    const placed = [
      ...onKafka.map((file, i) => ({ file, place: (0.6 * i) / onKafka.length })),
      ...others.map((file, i) => ({ file, place: i / others.length })),
    ];
    return placed.sort((a, b) => a.place - b.place).map(({ file }) => file);
  }
}
