import { getOrCreate } from '@epistream/model';
import type { Commit, Store } from '@epistream/store';
import { Notices } from '../notices';

type Table = Map<string, Uint8Array>;

/** The store of one-shot commands. */
export class MemoryStore implements Store {
  private readonly heads = new Map<string, string>();
  private readonly scopes = new Map<string, Map<string, Table>>();
  private readonly notices = new Notices();

  head(scope: string): Promise<string | undefined> {
    return Promise.resolve(this.heads.get(scope));
  }

  read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const rows = this.scopes.get(scope)?.get(table);
    return Promise.resolve(fields.map((field) => rows?.get(field)));
  }

  readAll(scope: string, table: string): Promise<Table> {
    return Promise.resolve(new Map(this.scopes.get(scope)?.get(table)));
  }

  fields(scope: string, table: string): Promise<string[]> {
    return Promise.resolve([...(this.scopes.get(scope)?.get(table)?.keys() ?? [])]);
  }

  commit(scope: string, { expectedHead, head, drops, writes }: Commit): Promise<boolean> {
    if (this.heads.get(scope) !== expectedHead) return Promise.resolve(false);
    const tables = getOrCreate(this.scopes, scope, () => new Map<string, Table>());
    for (const table of drops) tables.delete(table);
    for (const [table, written] of writes) {
      const rows = getOrCreate(tables, table, (): Table => new Map());
      written.forEach((bytes, field) => (bytes ? rows.set(field, bytes) : rows.delete(field)));
    }
    this.heads.set(scope, head);
    this.notices.tell(scope);
    return Promise.resolve(true);
  }

  watch(listener: (scope: string) => void): () => void {
    return this.notices.listen(listener);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}

export { OverlayStore } from './overlay.store';
