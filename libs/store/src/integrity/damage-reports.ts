// Any service may find damage, but only the ingestor can tell whether the log allows a rebuild. These pass it on.
import { readAllJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { Store } from '../ports/store';
import { Transaction } from '../ports/transaction';
import type { DamageError } from './checksums';

export async function reportDamage(store: Store, { scope, finding }: DamageError): Promise<void> {
  const transaction = await Transaction.open(store, scopes.repairs);
  transaction.putJson(tables.damage, scope, finding);
  await transaction.commit();
}

/** By scope: what was found there. */
export function readDamageReports(store: Store): Promise<Map<string, string>> {
  return readAllJson<string>(store, scopes.repairs, tables.damage);
}
