// Services tell each other of trouble through the store, since the one that finds it is seldom the one that is asked.
import { readAllJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { Store } from '../ports/store';
import { Transaction } from '../ports/transaction';

/** `damage` asks the ingestor to have a scope rebuilt. `stalls` says why a partition's processor cannot go on. */
export type ReportKind = 'damage' | 'stalls';

/** By scope: what was found there. */
export function readReports(store: Store, kind: ReportKind): Promise<Map<string, string>> {
  return readAllJson<string>(store, scopes.repairs, tables[kind]);
}

/** Undefined withdraws a scope's report. It writes only what is new, and fails when another writes at the same time. */
export async function writeReports(
  store: Store,
  kind: ReportKind,
  reports: Iterable<readonly [scope: string, finding: string | undefined]>,
): Promise<void> {
  const standing = await readReports(store, kind);
  const news = [...reports].filter(([scope, finding]) => finding !== standing.get(scope));
  if (news.length === 0) return;
  const transaction = await Transaction.open(store, scopes.repairs);
  for (const [scope, finding] of news) {
    if (finding === undefined) transaction.put(tables[kind], scope, undefined);
    else transaction.putJson(tables[kind], scope, finding);
  }
  await transaction.commit();
}
