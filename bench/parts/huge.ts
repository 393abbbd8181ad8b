import { join } from 'node:path';
import { oneShot } from '../batch';
import { generated } from '../inputs';
import { elapsedMs } from '../measure';
import { figure, type Part } from '../report';
import { withStack } from '../stack';
import { checkSameTables } from '../tables';
import { diskBytes, megabytes, peakMemoryRows, redisBytes } from '../usage';

const DATASET = 'huge';

export const huge: Part = {
  title: 'one very large replay into a new stack',
  defaults: { scale: 100 },
  async run({ scale }) {
    const input = await generated({ locations: scale });
    const command = oneShot(input);
    const commandMs = await command.run();
    return withStack(async (stack) => {
      const replayMs = await elapsedMs(() => stack.ingest(input.path, DATASET));
      const resultsMs = await elapsedMs(() => stack.defaultResults(DATASET));
      const { cells } = await stack.client.dataset(DATASET);
      await checkSameTables('the Kafka stack', command.tables, stack.tables(DATASET));
      return [
        { measure: `records, at ${input.name}`, figure: figure(cells) },
        { measure: 'upload to applied', figure: figure(replayMs / 1000, ' s') },
        { measure: 'records a second', figure: figure(cells / (replayMs / 1000)) },
        { measure: 'first fetch of the default results', figure: figure(resultsMs, ' ms') },
        ...(await peakMemoryRows(stack)),
        { measure: 'Redis, memory', figure: megabytes(await redisBytes(stack)) },
        { measure: 'Redis, disk', figure: megabytes(await diskBytes(join(stack.folder, 'redis'))) },
        { measure: 'Kafka, disk', figure: megabytes(await diskBytes(join(stack.folder, 'kafka'))) },
        { measure: '`epistream analyze`, which gave the same tables', figure: figure(commandMs / 1000, ' s') },
      ];
    });
  },
};
