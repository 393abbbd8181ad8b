import { getOrCreate } from '@epistream/model';
import type { Commit, Store } from '@epistream/store';

/** What has been written over one table. An undefined value hides a field of the store beneath. */
interface Overlay {
  readonly isDropped: boolean;
  readonly rows: Map<string, Uint8Array | undefined>;
}

/** Reads another store, and keeps all that is written to it in memory. The store beneath never changes. */
export class OverlayStore implements Store {
  private readonly heads = new Map<string, Promise<string | undefined>>();
  private readonly scopes = new Map<string, Map<string, Overlay>>();

  constructor(private readonly beneath: Store) {}

  head(scope: string): Promise<string | undefined> {
    return getOrCreate(this.heads, scope, () => this.beneath.head(scope));
  }

  async read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const overlay = this.scopes.get(scope)?.get(table);
    const found = overlay?.isDropped ? [] : await this.beneath.read(scope, table, fields);
    return fields.map((field, i) => (overlay?.rows.has(field) ? overlay.rows.get(field) : found[i]));
  }

  async readAll(scope: string, table: string): Promise<Map<string, Uint8Array>> {
    const overlay = this.scopes.get(scope)?.get(table);
    const found = new Map(overlay?.isDropped ? [] : await this.beneath.readAll(scope, table));
    overlay?.rows.forEach((bytes, field) => (bytes ? found.set(field, bytes) : found.delete(field)));
    return found;
  }

  async fields(scope: string, table: string): Promise<string[]> {
    return [...(await this.readAll(scope, table)).keys()];
  }

  async commit(scope: string, { expectedHead, head, drops, writes }: Commit): Promise<boolean> {
    if ((await this.head(scope)) !== expectedHead) return false;
    const tables = getOrCreate(this.scopes, scope, () => new Map<string, Overlay>());
    for (const table of drops) tables.set(table, { isDropped: true, rows: new Map() });
    for (const [table, written] of writes) {
      const { rows } = getOrCreate(tables, table, (): Overlay => ({ isDropped: false, rows: new Map() }));
      written.forEach((bytes, field) => rows.set(field, bytes));
    }
    this.heads.set(scope, Promise.resolve(head));
    return true;
  }

  /** Nobody else can see its commits, so there is nothing to tell. */
  watch(): () => void {
    return () => undefined;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
