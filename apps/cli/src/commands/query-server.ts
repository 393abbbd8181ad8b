import type { RawOptions } from '@epistream/model';
import { noteIfGenerated, print } from '../terminal/output';
import { renderTable } from '../terminal/table';
import { connectTo } from './connect';

export async function queryServer(
  name: string,
  options: RawOptions,
  { server, dataset: named }: { readonly server: string | undefined; readonly dataset: string | undefined },
  format: 'csv' | 'json' | 'table',
): Promise<void> {
  const client = connectTo(server);
  const dataset = named ?? (await client.defaultDataset());
  const summary = await client.dataset(dataset);
  noteIfGenerated(summary);
  if (!summary.complete) process.stderr.write('note: a later ingestion is on its way\n');
  if (format === 'table') return print([renderTable(await client.query(dataset, name, options))]);
  return print(await client.stream(dataset, name, options, format));
}
