import { type InputError, refusalError } from '@epistream/model';
import { readDatasetStatus, readIngestionEntries, type Store } from '@epistream/store';

/** How a job ended. An interrupted one goes on at the next start; `deleted` means that its dataset was. */
export type Outcome =
  | { readonly status: 'published' | 'interrupted' | 'deleted' }
  | { readonly status: 'refused'; readonly refusal: InputError };

/** For a job that has ended, from a store that has caught up with the log. Only a deletion removes its entry. */
export async function readOutcome(store: Store, partitions: number, dataset: string, job: string): Promise<Outcome> {
  const status = await readDatasetStatus(store, { partitions, queue: [], sources: [] }, dataset);
  const entries = status ? await readIngestionEntries(status) : [];
  const entry = entries.find((other) => other.job === job);
  if (!entry) return { status: 'deleted' };
  return entry.error ? { status: 'refused', refusal: refusalError(entry.error) } : { status: 'published' };
}
