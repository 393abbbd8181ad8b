import type { Store } from '../ports/store';
import { bytesToJson } from './bytes';

export async function readJson<Value>(
  store: Store,
  scope: string,
  table: string,
  field: string,
): Promise<Value | undefined> {
  const [bytes] = await store.read(scope, table, [field]);
  return bytes && bytesToJson<Value>(bytes);
}

export async function readAllJson<Value>(store: Store, scope: string, table: string): Promise<Map<string, Value>> {
  const rows = await store.readAll(scope, table);
  return new Map([...rows].map(([field, bytes]) => [field, bytesToJson<Value>(bytes)]));
}
