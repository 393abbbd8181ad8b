import { stat } from 'node:fs/promises';
import { generated, type Input } from '../inputs';
import { owidInput } from '../owid-input';
import { figure, judge, type Part, type Row } from '../report';
import { withStack } from '../stack';
import { megabytes, peakMemoryRows, redisBytes } from '../usage';

/** On a stack of its own, since a peak is never forgotten. */
function measure({ name, path }: Input): Promise<Row[]> {
  return withStack(async (stack) => {
    const emptyBytes = await redisBytes(stack);
    const { dataset, added } = await stack.ingest(path);
    await stack.defaultResults(dataset);
    const perCell = figure(((await redisBytes(stack)) - emptyBytes) / added, ' bytes');
    const rows: Row[] = [
      { measure: 'file', figure: megabytes((await stat(path)).size) },
      { measure: 'cells stored', figure: figure(added) },
      ...(await peakMemoryRows(stack, 512)),
      { measure: 'Redis, a cell', figure: perCell, target: judge(perCell, ['under', 40]) },
    ];
    return rows.map((row) => ({ input: name, ...row }));
  });
}

export const memory: Part = {
  title: 'one file into a new stack, then its default results',
  async run({ scale }) {
    return [...(await measure(await generated({ locations: scale }))), ...(await measure(await owidInput(scale / 10)))];
  },
};
