import type { RawOptions, ResultMeta } from '@epistream/model';
import { note, noteIfGenerated, printNotes } from '../terminal/output';
import type { ResultForms } from '../terminal/result';
import { connectTo } from './connect';

export async function queryServer(
  name: string,
  options: RawOptions,
  { server, dataset: named }: { readonly server: string | undefined; readonly dataset: string | undefined },
): Promise<ResultForms> {
  const client = connectTo(server);
  const dataset = named ?? (await client.defaultDataset());
  const summary = await client.dataset(dataset);
  noteIfGenerated(summary);
  if (!summary.complete) note('a later ingestion is on its way');
  return {
    whole: async () => {
      const result = await client.query(dataset, name, options);
      // A gateway of the first release sends no notes.
      printNotes((result.meta as Partial<ResultMeta>).notes ?? [], result.meta.next);
      return result;
    },
    stream: (format) => client.stream(dataset, name, options, format, printNotes),
  };
}
